"""What is on hand, at any number of locations."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds import shared
from fccpmm.files.factory.kinds.shared import IN_UNITS, KEY
from fccpmm.files.tables.declared_columns import Column

_PLACE = r"(?:\?|location|default|plant|line)"
_ON_HAND = "onhand|stock|unrestricted|counted|balance|available"


def _recognise(match: Match) -> Fit:
    if not match.has("item", "quantity"):
        return None
    placed = match.has_any("location", "lot")
    if not match.says("quantity", _ON_HAND):
        is_one_count = len(set(match.cells("date"))) <= 1 and not match.mentions("due|delivery|order|period|week|month")
        return "clean" if placed and is_one_count else "likely"
    items = match.cells("item")
    is_catalogue = match.mentions("price|cost|lead|bom") and len(set(items)) == len(items) and not placed
    return "likely" if is_catalogue or match.mentions("sales price") else "clean"


STOCK = Kind(
    "stock",
    {
        "item": shared.ITEM,
        "description": shared.DESCRIPTION,
        "quantity": Column(
            "measure",
            (
                *shared.ON_HAND,
                f"(?:total |current )?qty{IN_UNITS}|unit|piece",
                f"(?:{_PLACE} )*(?:qty )?(?:onhand|in stock)(?: {_PLACE})*",
                "total",
            ),
            required=True,
        ),
        "location": Column("keyword", (f"(?:storage |stock )?location{KEY}", f"plant{KEY}")),
        "lot": Column("name", (f"lot{KEY}",)),
        "unit": shared.UNIT,
        "status": Column("name", ("(?:stock |lot )?status|stock type",)),
        "date": Column("period", ("(?:stock |counted )?date|as",)),
        "cost": Column("figure", ("(?:standard|unit|average) cost|cost (?:rate|per unit|price)",)),
    },
    hint="stock|onhand|counted|balance",
    recognise=_recognise,
    adds=("quantity",),
)
