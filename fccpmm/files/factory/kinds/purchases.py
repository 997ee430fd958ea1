"""Open purchases: what is still to arrive, and when."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds import shared
from fccpmm.files.factory.kinds.shared import IN_UNITS, KEY
from fccpmm.files.tables.declared_columns import Column

_LINE = "(?:(?:order )?line )?"


def _recognise(match: Match) -> Fit:
    if not (match.has("item") and match.has_any("ordered", "open")):
        return None
    is_bought = match.has_any("supplier", "received") or match.says("document", "purchase")
    if is_bought and (match.has_any("due", "received") or match.says("document", "order|document")):
        return "clean"
    return "likely" if match.has_any("due", "ordered_on") else None


PURCHASES = Kind(
    "purchases",
    {
        "item": shared.ITEM,
        "description": shared.DESCRIPTION,
        "open": Column(
            "measure",
            (
                f"{_LINE}(?:qty )?open(?: order)?(?: qty)?{IN_UNITS}|(?:qty )?on order(?: qty)?",
                "(?:qty )?(?:still )?to be received(?: qty)?|(?:qty )?balance(?: qty| due)?|qty due|due qty",
            ),
        ),
        "received": Column(
            "measure", (f"{_LINE}(?:total )?(?:qty )?received(?: received)?(?: qty| to date)?{IN_UNITS}|receipt qty",)
        ),
        "cancelled": Column("measure", ("qty inactive|inactive qty",)),
        "ordered": Column(
            "measure",
            (
                f"{_LINE}(?:(?:purchase )?(?:order|rel|release) qty|ordered(?: qty)?|qty order(?:ed)?){IN_UNITS}",
                f"{_LINE}(?:{shared.THING} )?qty{IN_UNITS}",
                "qty to receipt|unit|piece",
            ),
        ),
        "due": Column(
            "period",
            (
                f"{_LINE}(?:date )?(?:due|planned)(?: due)?(?: receipt| delivery)(?: date)?",
                f"{_LINE}(?:date )?(?:est |estimated )?(?:due(?: due)?|delivery|receipt)(?: by| on)?(?: date| week)?",
                f"{_LINE}(?:date )?(?:required|requested|planned)(?: delivery| receipt)?(?: by)?(?: date)?",
            ),
        ),
        "ordered_on": Column(
            "period",
            ("(?:purchase )?(?:order|document) date|date order(?:ed)?|ordered (?:on|date)", "date|week|period"),
        ),
        "document": Column(
            "name", (f"(?:purchase order|purchase document|purchase){KEY}", f"(?:order|document){KEY}", "no|id")
        ),
        "supplier": Column("name", (f"(?:\\? from )?supplier{KEY}", r"supplier \? plant")),
        "status": shared.STATUS,
        "closed": Column("name", (r"(?:line )?inactive(?: \?)?|(?:line )?closed|delivery closed",)),
        "is_open": Column("name", ("open(?: line| release| order)?",)),
        "unit": Column("name", (*shared.PURCHASE_UNIT.aliases, *shared.UNIT.aliases)),
        "conversion": shared.CONVERSION,
    },
    hint="purchase|receipt",
    recognise=_recognise,
    may_be={"due": "", "received": "received|receipt"},
    flags=("is_open",),
)
