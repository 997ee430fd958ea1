"""A case's order history as two sheets of its workbook. Periods are the case's: 0 is the one just before the plan."""

from functools import lru_cache
from typing import Annotated, TypeVar

from pydantic import PlainValidator

from fccpmm.calendar.labels import standard_label
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core.case_state import Period
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import OrderKey
from fccpmm.core.schema import Record, Units, within
from fccpmm.files.source import Source
from fccpmm.files.tables.declared_columns import Column, DeclaredTable
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.opening import sheets_of
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.records import Records
from fccpmm.files.tables.sheets import may_have_sheets
from fccpmm.files.tables.table import Table

HISTORY, OVERRULES = "Order history", "Overruled ranges"
SHEET_ROWS = 1_048_576
_NAMES = {"retailer": Column("name"), "product": Column("name"), "period": Column("figure", required=True)}
_TABLES = {
    HISTORY: DeclaredTable(HISTORY, _NAMES | {"label": Column("name"), "units": Column("figure")}, own_form=True),
    OVERRULES: DeclaredTable(OVERRULES, _NAMES | dict.fromkeys(Triangle._fields, Column("figure")), own_form=True),
}
Row = TypeVar("Row", bound=Record)


class _Past(Record):
    """With no units, its period is unknown."""

    retailer: str = ""
    product: str = ""
    period: Annotated[int, PlainValidator(within(-limits.PAST_PERIODS, 0, whole=True))]
    label: str = ""
    units: Units | None = None


class _Overrule(Record):
    retailer: str
    product: str = ""
    period: Period
    low: Units
    likely: Units
    high: Units


def history_sheets(history: OrderHistory) -> dict[str, list[list[object]]]:
    """The rows of each sheet, its header first."""
    calendar = history.calendar
    labels = {t: calendar and standard_label(calendar, t) for t in range(1, history.periods + 1)}
    past: list[list[object]] = [
        [*key, t - history.periods, labels[t], n] for key, units in history.series.items() for t, n in units.items()
    ]
    past += [[None, None, t - history.periods, labels[t], None] for t in sorted(history.unknown)]
    if len(past) >= SHEET_ROWS:
        raise InputError(f"The history takes {len(past):,} rows, and a sheet holds {SHEET_ROWS:,}. Give a shorter one.")
    own: list[list[object]] = [[k.retailer, k.product, k.period, *three] for k, three in history.overrules.items()]
    return {name: [[*_TABLES[name].columns], *rows] for name, rows in ((HISTORY, past), (OVERRULES, own))}


def _rows(sheet: Table | None, name: str, kind: type[Row]) -> list[Row]:
    if not sheet:
        return []
    if not (header := _TABLES[name].header_in(sheet)):
        raise InputError(f"{sheet.name}: it needs the header {', '.join(_TABLES[name].columns)}.")
    log, faults, rows = Log(), Faults(), []
    records = Records(sheet, _TABLES[name], header, TableOptions(), log, lambda _: True)
    log.raise_without_flags()
    for row, record in records:
        with faults.gathering(f"{sheet.place(row)}: "):
            rows.append(kind.of(record))
        faults.stop_if_enough()
    faults.raise_any()
    return rows


@lru_cache(maxsize=1)  # Reading a case asks several times.
def history_in_workbook(source: Source, calendar: Calendar | None) -> OrderHistory | None:
    """None if it has no such sheet, or that is empty. `calendar` is that of the workbook's own case."""
    sheets = sheets_of(source) if may_have_sheets(source, HISTORY) else {}
    if not (past := _rows(sheets.get(HISTORY), HISTORY, _Past)):
        return None
    periods = 1 - min(row.period for row in past)
    ordered: list[dict[SeriesKey, int]] = [{} for _ in range(periods)]
    for row in (row for row in past if row.units):
        if not row.retailer:
            raise InputError(f"{sheets[HISTORY].name}: the units of period {row.period} need a retailer.")
        own, key = ordered[periods + row.period - 1], SeriesKey(row.retailer, row.product)
        own[key] = own.get(key, 0) + (row.units or 0)
    unknown = frozenset(periods + row.period for row in past if row.units is None and not ordered[row.period - 1])
    keys = {SeriesKey(row.retailer, row.product): dict[int, int]() for row in past if row.units}  # in the sheet's order
    history = OrderHistory(keys, 0, calendar and calendar.after(-periods), unknown).extended(*ordered)
    overrules = _rows(sheets.get(OVERRULES), OVERRULES, _Overrule)
    return history.overruled(
        {OrderKey(o.retailer, o.period, o.product): Triangle(o.low, o.likely, o.high) for o in overrules}
    )
