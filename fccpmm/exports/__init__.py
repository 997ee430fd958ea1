"""A result as a file: JSON, CSV, a workbook or a report."""
