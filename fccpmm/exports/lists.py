"""The lists to act on, as CSV files."""

import codecs
import io
import unicodedata
import zipfile
from typing import TYPE_CHECKING

from fccpmm.exports.table_rows import table_csv

if TYPE_CHECKING:
    import pandas as pd

LISTS = ("production", "buying", "confirmations")
LONGEST_STEM, LONGEST_STEM_BYTES = 60, 200


def confirmation_name(retailer: str) -> str:
    """A file name that every system takes, whatever the retailer is called."""
    # Marks such as the vowel signs of Hindi and Thai are no letters to a regular expression.
    kept = (each if each == "_" or unicodedata.category(each)[0] in "LMN" else " " for each in retailer)
    name = "-".join(["confirmation", *"".join(kept).split()])[:LONGEST_STEM]
    return name.encode()[:LONGEST_STEM_BYTES].decode(errors="ignore")


def marked(table: "pd.DataFrame", mark: str) -> "pd.DataFrame":
    """With a last column that says what the list is worth, such as 'Draft' or the time of its release."""
    return table.assign(status=mark) if mark else table


def confirmation_for(retailer: str, confirmations: "pd.DataFrame", mark: str = "") -> bytes:
    """One retailer's rows, as CSV."""
    return table_csv(marked(confirmations[confirmations["retailer"] == retailer], mark))


def lists_zip(tables: dict[str, "pd.DataFrame"], mark: str = "") -> bytes:
    """The production list, the purchase list and each retailer's confirmation, from a result's tables."""
    tables = {name: marked(tables[name], mark) for name in LISTS}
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
