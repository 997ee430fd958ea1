"""Frozen data and exact arithmetic. No solver, no files, no pages."""
