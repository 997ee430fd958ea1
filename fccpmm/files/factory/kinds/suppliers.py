"""Who supplies each part, and on what terms."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds import shared
from fccpmm.files.factory.kinds.shared import PER_UNIT
from fccpmm.files.tables.declared_columns import Column


def _recognise(match: Match) -> Fit:
    has_terms = match.has_any("supplier", "lead_time", "multiple") or match.says("minimum", "min order")
    if not (match.has("item") and has_terms):
        return None
    if match.says("minimum", "^qty$") and (match.mentions("location|date") or not match.has("cost")):
        return "likely"
    if match.mentions("sales (?:price|rate)|onhand|^stock$|in stock|^(?:production )?bom no$"):
        return "likely"
    items = match.cells("item")
    priced_twice = match.mentions("^(?:unit )?price$") and match.mentions("^(?:unit |standard )?cost(?: price)?$")
    if (priced_twice or match.mentions("standard cost")) and len(set(items)) == len(items):
        return "likely"
    # With no supplier named, it is an item table if it describes its items as well.
    return "clean" if match.has("supplier") or not match.has_any("description", "unit") else "likely"


SUPPLIERS = Kind(
    "suppliers",
    {
        "item": shared.ITEM,
        "description": shared.DESCRIPTION,
        "preferred": Column("name", ("default(?: supplier)?|default source",)),
        **shared.TERMS,
        "minimum": Column(
            "measure", (*shared.TERMS["minimum"].aliases, "min(?: qty)?|qty(?: from| break)?|(?:from|break) qty")
        ),
        "priority": Column("figure", ("(?:supplier )?priority",)),
        "price_unit": shared.PRICE_UNIT,
        "cost": Column(
            "figure",
            (
                f"(?:(?:net|unit|base|standard|purchase|supplier|direct|default|pack) )*(?:price|cost){PER_UNIT}",
                "(?:price sales )?rate|cost price",
                *shared.COST,
            ),
        ),
        "currency": Column("name", ("currency(?: no| id)?",)),
        "unit": Column("name", (*shared.PURCHASE_UNIT.aliases, *shared.UNIT.aliases)),
        "conversion": shared.CONVERSION,
        "active": shared.ACTIVE,
        "inactive": shared.INACTIVE,
        "valid_from": shared.VALID_FROM,
        "valid_to": shared.VALID_TO,
    },
    hint="supplier",
    recognise=_recognise,
    may_be={"cost": "price|cost", "lead_time": "lead|delivery", "minimum": "min"},
    flags=("preferred", "active", "inactive"),
)
