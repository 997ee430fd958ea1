"""The item table: the names and codes by which the other tables join, with prices, costs and units."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds import shared
from fccpmm.files.factory.kinds.shared import THING
from fccpmm.files.tables.declared_columns import Column

KEYS = ("code", "name", "id")


def _recognise(match: Match) -> Fit:
    if not match.has_any(*KEYS):
        return None
    if match.has_any("price", "cost", "on_hand", "lead_time"):
        return "likely" if match.mentions("^(?:order )?qty$") else "clean"
    if sum(map(match.has, (*KEYS, "description", "unit", "bill", "routing"))) < 2:
        return None
    names = match.cells(next(filter(match.has, KEYS)))
    return "likely" if match.mentions("qty|location") or len(set(names)) < len(names) else "clean"


ITEMS = Kind(
    "items",
    {
        "code": Column("name", (f"{THING}(?: item)? no(?: no| item)?|no {THING}", f"(?:default )?no|{THING}")),
        "id": Column("name", (f"{THING} id", "id")),
        "name": Column("name", (f"{THING} name|name", f"{THING}|component", "display name")),
        "description": Column("name", (f"(?:{THING} )?description|display name",)),
        "bill": Column("name", ("(?:production |default )?bom(?: no| id)?",)),
        "routing": Column("name", ("routing (?:no|id)",)),
        "purchase_unit": shared.PURCHASE_UNIT,
        "unit": shared.UNIT,
        "conversion": shared.CONVERSION,
        "price_unit": shared.PRICE_UNIT,
        "cost": Column("figure", (*shared.COST, "standard price")),
        "price": Column(
            "figure",
            (
                "(?:default |standard |unit )?sales(?: unit)? (?:price|rate)(?: per unit)?",
                f"(?:unit |base |{THING} )?price(?: per unit)?|standard rate",
            ),
        ),
        "on_hand": Column("measure", shared.ON_HAND),
        **shared.TERMS,
    },
    hint="item|product|material|part",
    may_be={"cost": "cost", "lead_time": "lead"},
    recognise=_recognise,
)
