"""Open purchases replace all that the factory had on its way."""

import re
from collections import defaultdict
from datetime import timedelta
from fractions import Fraction
from itertools import accumulate, pairwise
from math import floor

from fccpmm.calendar.dates import Moment
from fccpmm.core import limits
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.orders.columns.topics import is_no, standing_of
from fccpmm.files.tables.table import words_in

# What has been shipped is closed for whoever sold it, and still to come for whoever bought it.
_COMING = re.compile(
    r"part|teil|not (?:yet )?(?:rec|deliv)|to receive|pending receipt|awaiting (?:rec|deliv)|transit|shipped|spatched"
    r"|^sent$|issued|ordered|^purchase(?: order)?$|bestell|placed|submitted|delayed|authori[sz]ed|expected|unreceived"
)
_NOT_COMING = re.compile(
    r"receiv|to bill|pending bill|locked|draft|rfq|quot|propos|planned|requisition|approval|to approve|bid|anfrage"
)
_OF_THE_DOCUMENT = ("document", "supplier", "status", "due", "ordered_on")
ZERO = Fraction(0)


def _is_coming(status: str) -> bool | None:
    words, standing = words_in(status), standing_of(status)
    if standing == "cancelled":
        return False
    if _COMING.search(words) and not re.match(r"closed|rfq|not ordered", words):
        return True
    if _NOT_COMING.search(words) or standing in ("closed", "no order"):
        return False
    return True if standing or not words else None


def _keep_the_open(export: Export) -> None:
    for above, line in pairwise(export.lines):
        if above.text("document") and not line.text("document"):
            line.cells = {key: above.cells[key] for key in _OF_THE_DOCUMENT if key in above.cells} | line.cells
    export.leave_out(lambda line: not is_no(line.text("closed")) or line.flag("is_open") is False, "closed or deleted")
    statuses, over = export.texts("status"), []
    for status in statuses:
        key, coming = f"status.{status}", _is_coming(status)
        if said := export.answer(key, among=("open", "closed")):
            coming = said == "open"
        elif coming is None and statuses[1:]:
            doubt = f"are the purchases marked {quoted(status)} still to arrive?"
            export.ask_which(doubt, key, {"open": "yes", "closed": "no"})
        over += [status] if coming is False else []
    export.leave_out(lambda line: line.text("status") in over, f"marked {listing(map(quoted, over))}")


def _still_to_come(draft: Draft, line: Line, item: Item) -> Fraction:
    key = "open" if "open" in line.cells or not line.export.has("ordered") else "ordered"
    if not (amount := line.amount(key, signed=True)):
        return ZERO
    gone = (line.figure("received") or 0) + (line.figure("cancelled") or 0)
    units = max(ZERO, amount.figure - (gone if key == "ordered" else 0))
    unit = amount.unit or line.text("unit")
    if units and not unit and item.text("purchase_unit") not in ("", item.unit):
        line.export.tell("it names no unit, so quantities are in the item table's unit for buying.")
    return units and units * (draft.conversion.bought_in(item, unit, line, needed=True) or 1)


def _period(draft: Draft, line: Line, lead_time: int) -> int:
    """With no date of its own, it takes its lead time from when it was ordered, or else from now."""
    timing, export, key = draft.timing, line.export, "due" if line.text("due") else "ordered_on"
    is_due = key == "due" or not (export.has("due") or export.says(key, "order|ordered|document"))
    wait = 0 if is_due else min(lead_time, limits.PERIODS)
    if (named := timing.period_named(line.text(key), is_week=export.says(key, "week"))) is not None:
        return named + wait

    def arrival(moment: Moment) -> int:
        later = moment._replace(day=moment.day + timedelta(float(wait * timing.days)))
        return max(1, timing.period_of(later))

    period = line.by_date(key, arrival)
    if not (is_due and period):
        export.tell("a purchase with no date of arrival is expected one lead time after it was ordered, or from now.")
    return period or 1 + lead_time


def _whole_units(by_period: dict[int, Fraction]) -> list[int]:
    """What rounding down leaves over counts with the next arrival."""
    totals = accumulate(by_period.get(period, ZERO) for period in range(1, max(by_period, default=0) + 1))
    return [later - earlier for earlier, later in pairwise([0, *map(floor, totals)])]


def lay_purchases(draft: Draft) -> None:
    if not (tables := draft.of_kind("purchases")):
        return
    arrivals: dict[Item, dict[int, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    made, lines, place = [], 0, listing(each.name for each in tables)
    for export in tables:
        with draft.log.gathering():
            export.require("the quantity ordered", "ordered", "open")
        _keep_the_open(export)
        pairs = list(draft.joined(export))
        export.tell_of_empty((line for line, _ in pairs), "open", "ordered")
        for line, item in pairs:
            if item not in draft.materials:
                made.append(item.name)
            elif units := _still_to_come(draft, line, item):
                material, lines = draft.materials[item], lines + 1
                arrivals[item][min(limits.PERIODS + 1, max(1, _period(draft, line, material["lead_time"])))] += units
                if line.text("supplier"):
                    material.setdefault("supplier", line.text("supplier"))
    if any(each.lines for each in tables) and not any(draft.catalogue.in_column(each, "item") for each in tables):
        draft.log.decide(place, "it lists none of the factory's items, so nothing on its way is changed.")
        return
    dropped = [item.name for item, entry in draft.materials.items() if any(entry["expected"]) and item not in arrivals]
    for item, entry in draft.materials.items():
        entry["expected"] = _whole_units(arrivals[item])
    draft.log.notices.append(f"{place}: {count(lines, 'line')} still to arrive. What is overdue comes in period 1.")
    draft.log.name_all(place, dropped, "it has no open purchase of these, so none is on its way any more")
    draft.log.name_all(place, made, "these are made and not bought, so their purchases are left out")
