"""The table of what differed from the plan: what, name, retailer, period, quantity."""

import re
from collections.abc import Iterable

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.text import quoted
from fccpmm.files.csv_text import unguarded
from fccpmm.files.factory_tables import Row, cell_text, filled, is_empty
from fccpmm.files.source import Source
from fccpmm.files.tables.delimited import split_rows
from fccpmm.files.tables.sheets import is_workbook, read_sheets
from fccpmm.weeks.actuals import Actual, Placed

THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def actuals_in(rows: Iterable[tuple[str, Row]]) -> list[Placed]:
    """Each row comes with the words that say where it stands."""
    faults, actuals = Faults(), []
    for where, row in rows:
        with faults.gathering(where):
            if cells := {str(key).strip().lower(): cell for key, cell in filled(row).items()}:
                texts = {key: cell if key == "quantity" else cell_text(cell) for key, cell in cells.items()}
                actuals.append((where, Actual.of(texts)))
    faults.raise_any()
    return actuals


def read_actuals(source: Source) -> list[Placed]:
    rows: list[list[object]]
    if is_workbook(source):
        sheets = {name.lower(): rows for name, rows in read_sheets(source).items()}
        rows, delimiter = sheets.get("actuals") or next(iter(sheets.values()), []), ","
    else:
        texts, delimiter = split_rows(source.name, source.text()[0], lambda _: None)
        rows = [[unguarded(str(cell)) for cell in row] for row in texts]
    headers = ([str(cell).strip().lower() for cell in row] for row in rows)
    top, header = next(((n, each) for n, each in enumerate(headers, 1) if {"what", "quantity"} <= {*each}), (0, []))
    if not header:
        raise InputError(f"{source.name}: it needs the header {','.join(Actual.model_fields)}.")
    faults, records = Faults(), []
    for number, row in enumerate(rows[top:], top + 1):
        where, cells = f"{source.name}, row {number}: ", dict(zip(header, row, strict=False))
        if not all(map(is_empty, row[len(header) :])):
            faults.append(f"{where}it has more cells than the header. Write 1200, not 1,200.")
        elif delimiter != "," and THOUSANDS_OR_DECIMALS.fullmatch(str(cells.get("quantity"))):
            faults.append(
                f"{where}{quoted(cells['quantity'])} could be thousands or decimals. Add a 0, or drop the point."
            )
        else:
            records.append((where, {key: cell for key, cell in cells.items() if key in Actual.model_fields}))
    with faults.gathering():
        actuals = actuals_in(records)
    faults.raise_any()
    return actuals
