"""A DataFrame as plain rows, and as CSV."""

from typing import TYPE_CHECKING

from fccpmm.files.csv_text import csv_text

if TYPE_CHECKING:
    import pandas as pd


def table_rows(table: "pd.DataFrame") -> list[list[object]]:
    """The header and the rows, with None for what is missing."""
    return [list(table.columns), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def table_csv(table: "pd.DataFrame") -> bytes:
    return csv_text(table_rows(table)).encode()
