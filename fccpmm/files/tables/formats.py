"""What a file's own cells show of how it is written, to hold against answers that were given for another file."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from fccpmm.calendar.dates import DATE_ORDERS, DateOrder, parse_moment
from fccpmm.files.source import Source
from fccpmm.files.tables.numbers import readings_of, without_currency
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.sheets import is_workbook
from fccpmm.files.tables.table import Table

_DATE = re.compile(r"\d\d?([./-])\d\d?\1\d\d(?:\d\d)?\b")
_SEPARATED = re.compile(r"[-(]?\d[\d ']*[.,][\d.,]*\d[-)]?")
Way = TypeVar("Way")
MOST_FIGURES = 20_000


class Formats(NamedTuple):
    """The decimal marks and the date orders of which some cell leaves no doubt. `style` is the punctuation."""

    decimal: set[str]
    dates: set[DateOrder]
    style: str


def formats_in(tables: Sequence[Table]) -> Formats:
    texts = [
        cell for cell in set().union(*(chain.from_iterable(each.rows) for each in tables)) if isinstance(cell, str)
    ]
    separators = {found[1] for found in map(_DATE.match, texts) if found}
    style = "".join(sorted({table.delimiter for table in tables})) + " " + "".join(sorted(separators))
    return Formats(decimal_marks_in(texts), date_orders_in(texts), style)


def decimal_marks_in(texts: Iterable[str]) -> set[str]:
    """Those that some figure leaves no doubt of, as 0.5 and 1,234,567 do of the point."""
    bare = (str(without_currency(text.removesuffix("%"))) for text in texts if "." in text or "," in text)
    return _sure(list(readings_of(text)) for text in islice(filter(_SEPARATED.fullmatch, bare), MOST_FIGURES))


def date_orders_in(texts: Iterable[str]) -> set[DateOrder]:
    """Those that some date leaves no doubt of."""
    dates = {found[0] for found in map(_DATE.match, texts) if found}
    return _sure([order for order in DATE_ORDERS if parse_moment(text, order)] for text in dates)


def _sure(readings: Iterable[Sequence[Way]]) -> set[Way]:
    return {each[0] for each in readings if len(each) == 1}


def contradicts(formats: Formats, sources: Sequence[Source], options: TableOptions) -> bool:
    """Whether the cells show another decimal mark, date order or encoding than the options give."""
    given = ((options.decimal, formats.decimal), (options.dates, formats.dates))
    if any(answer and shown and answer not in shown for answer, shown in given):
        return True
    return bool(options.encoding) and not all(
        each.may_be_in(str(options.encoding)) for each in sources if not is_workbook(each)
    )
