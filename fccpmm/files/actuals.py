"""The table of what differed from the plan: what, name, retailer, period, quantity."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from fccpmm.core.errors import Faults, InputError
from fccpmm.files.factory.flat_tables import Row, cell_text, filled
from fccpmm.files.source import Source
from fccpmm.files.tables.declared_columns import Column, DeclaredTable
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.records import Records
from fccpmm.files.tables.table import Table, frame_rows, typed_table
from fccpmm.weeks.actuals import Actual, Placed

if TYPE_CHECKING:
    import pandas

ACTUALS = DeclaredTable(
    "actuals",
    {
        "what": Column("keyword", ("kind", "type"), required=True, may_be_empty=False),
        "name": Column("name", ("item", "product", "material", "sku", "article", "part")),
        "retailer": Column("name", ("customer", "client", "store")),
        "period": Column("period", ("week", "month", "date")),
        "quantity": Column("figure", ("qty", "units", "counted", "count"), required=True),
    },
)


class Actuals(NamedTuple):
    """`rows` can be gone through once. Each is checked only then, so that a faulty table is refused early."""

    rows: Iterable[Placed] = ()
    notices: Sequence[str] = ()


def actuals_in(rows: Iterable[tuple[str, Row]]) -> Iterator[Placed]:
    """Each row comes with the words that say where it stands. Raises InputError after the last, for all faulty ones."""
    faults = Faults()
    for where, row in rows:
        if cells := {str(key).strip().lower(): cell for key, cell in filled(row).items()}:
            actual = None
            with faults.gathering(where):
                actual = Actual.of({key: cell if key == "quantity" else cell_text(cell) for key, cell in cells.items()})
            faults.stop_if_enough()
            if actual:
                yield where, actual
    faults.raise_any()


def read_actuals(source: Source, options: TableOptions | None = None) -> Actuals:
    """The options are those of the order files, so here they settle only what this file leaves in doubt."""
    options = options or TableOptions()
    encoding = options.encoding if options.encoding and source.may_be_in(options.encoding) else None
    own, log = TableOptions(encoding=encoding, decimal=options.decimal, hidden=options.hidden), Log()
    tables = TableFiles([source]).tables(ACTUALS, own, log)
    if any(each.choices for each in log.questions):
        log.fault(f"{source.name}: name the sheet that is meant Actuals, and unhide it if it is hidden.")
        log.raise_without_flags()
    log.raise_any()
    return _read(tables[0], own, log)


def actuals_from_frame(frame: "pandas.DataFrame") -> Actuals:
    if frame.empty:
        return Actuals()
    return _read(typed_table("Actuals", frame_rows(frame)), TableOptions(), Log())


def _read(table: Table, options: TableOptions, log: Log) -> Actuals:
    if not (header := ACTUALS.header_in(table)):
        raise InputError(f"{table.name}: it needs the header {','.join(ACTUALS.columns)}.")
    with log.gathering():
        records = Records(table, ACTUALS, header, options, log)
    log.raise_any()
    return Actuals(actuals_in((f"{table.place(row)}: ", record) for row, record in records), log.notices)
