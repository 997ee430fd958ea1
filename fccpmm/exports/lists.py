"""The lists to act on, as CSV files."""

import codecs
import io
import re
import zipfile
from typing import TYPE_CHECKING

from fccpmm.exports.table_rows import table_csv

if TYPE_CHECKING:
    import pandas as pd

LONGEST_STEM = 60


def confirmation_name(retailer: str) -> str:
    """A file name that every system takes, whatever the retailer is called."""
    return "-".join(["confirmation", *re.findall(r"\w+", retailer)])[:LONGEST_STEM]


def confirmation_for(retailer: str, confirmations: "pd.DataFrame") -> bytes:
    return table_csv(confirmations[confirmations["retailer"] == retailer])


def lists_zip(tables: dict[str, "pd.DataFrame"]) -> bytes:
    files = {"production": table_csv(tables["production"]), "purchases": table_csv(tables["buying"])}
    taken: set[str] = set()
    for number, (retailer, rows) in enumerate(tables["confirmations"].groupby("retailer", sort=False), 1):
        name = confirmation_name(str(retailer))
        if name.casefold() in taken:
            name += f" ({number})"
        taken.add(name.casefold())
        files[name] = table_csv(rows)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(f"{name}.csv", codecs.BOM_UTF8 + data)  # The mark is for Excel.
    return buffer.getvalue()
