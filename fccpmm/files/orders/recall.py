"""Which of the answers given for earlier files hold for this one."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from fccpmm.core.orders import name_key
from fccpmm.files.orders.columns.detection import OrderTables, find_layout
from fccpmm.files.orders.columns.header_roles import PARTS
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.findings import Found
from fccpmm.files.tables.formats import contradicts, formats_in
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import BLANKS, is_quantity
from fccpmm.files.tables.opening import TableFiles
from fccpmm.files.tables.periods import any_when

# These answers are about how one sender writes. The others are about what the headers mean.
SENDERS_OWN: dict[str, Any] = {"decimal": None, "dates": None, "encoding": None, "hidden": None, "empty": {}}
MOST_SENDERS = 500  # names, by which a sender's next file is known
MOST_VALUES = 50  # a column with more lists products or the like, where new ones are no news
_FIGURES = {"quantity", "delivered", *PARTS}


class Remembered(NamedTuple):
    """`seen` has the values that there were to choose from, by column. `senders` is None in format 2."""

    options: ReadOptions
    seen: dict[str, list[str]]
    senders: list[str] | None = None
    style: str = ""

    def outdated(self, found: Found) -> list[str]:
        """The columns that now hold a value which the user has never decided on."""
        known = {header: set(map(name_key, values)) for header, values in self.seen.items()}
        now = {header: set(map(name_key, values.every)) for header, values in found.values.items()}
        return [header for header in known if now.get(header, set()) - known[header]]

    def shares_senders(self, found: Found) -> bool:
        ours, theirs = set(self.senders or ()), set(sorted(found.senders)[:MOST_SENDERS])
        return len(ours & theirs) * 2 >= min(len(ours), len(theirs)) > 0


def kind_of_file(files: TableFiles) -> str:
    """Its headers, less a grid's periods, which move on from week to week. Empty if there are none to go by.

    The clean form has no kind: it is always read as it stands.
    """
    log, options, clean = Log(), ReadOptions(), False
    for table in files.tables(OrderTables(), options, log):
        with log.gathering():
            clean |= find_layout(table, options, log, by_headers_alone=True).clean
    headers = {tuple(name_key(text) for text in each.headers if not any_when(text)) for each in log.found.glimpses}
    marks = sorted(headers) or [log.found.sheets]  # where the first question is which sheet to read
    return hashlib.sha256(json.dumps(marks).encode()).hexdigest() if any(marks) and not clean else ""


def with_answers(earlier: list[Remembered], files: TableFiles, options: ReadOptions, found: Found) -> list[Remembered]:
    """These answers first, in place of the same sender's. The start is left out, since it is another next week."""
    options = replace(options, start=None, case=None)
    own = [each for each in earlier if each.shares_senders(found) or (not each.senders and each.options == options)]
    before = next((each.seen for each in (*own, *earlier) if each.options.only == options.only), {})
    seen = {
        header: [*dict.fromkeys((*before.get(header, ()), *values.every))]
        for header, values in found.values.items()
        if header in options.only and len(values.every) <= MOST_VALUES
    }
    latest = Remembered(
        options, seen, sorted(found.senders)[:MOST_SENDERS], formats_in(files.every_table(OrderTables())).style
    )
    return [latest, *(each for each in earlier if each not in own)]


def answers_for(
    earlier: list[Remembered], files: TableFiles, found_with: Callable[[ReadOptions], Found]
) -> tuple[ReadOptions, bool]:
    """The options to read the files with, and whether they are as sure as if the user had just given them."""
    picky = [each for each in earlier if each.options != replace(each.options, **SENDERS_OWN)]
    formats = formats_in(files.every_table(OrderTables())) if picky else None

    def holds(each: Remembered) -> bool:
        if formats and each in picky:
            restyled = each.senders is not None and each.style != formats.style
            if restyled or contradicts(formats, files.sources, each.options):
                return False
        return each.senders is None or each.shares_senders(found_with(each.options))

    if own := next(filter(holds, earlier), None):
        remembered, options, sure = own, own.options, True
    else:
        remembered, options, sure = earlier[0], replace(earlier[0].options, **SENDERS_OWN), not picky
    if not (own and own.senders) and not _columns_agree(options, found_with(options)):
        return ReadOptions(), False
    outdated = remembered.outdated(found_with(options))
    only = {header: values for header, values in options.only.items() if header not in outdated}
    return replace(options, only=only), sure and not outdated


def _columns_agree(options: ReadOptions, found: Found) -> bool:
    """Whether the columns that were chosen for another sender hold units and periods here too."""
    for glimpse in found.glimpses:
        for column, role in glimpse.roles.items():
            cells = [row[column] for row in glimpse.rows.values() if column < len(row) and row[column] not in BLANKS]
            if not cells or not options.columns.get(role):
                continue
            if role == "period" and not any(map(any_when, cells)):
                return False
            if role in _FIGURES and not any(map(is_quantity, cells)):
                return False
            if role in _FIGURES and sum(map(_has_cents, cells)) * 2 > len(cells):
                return False
    return True


def _has_cents(text: str) -> bool:
    return bool(re.search(r"[.,](?!00)\d\d$", text))
