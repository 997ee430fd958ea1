"""Bills of materials. A line's parent is named beside it or above it, or follows from its level or its operation."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds import shared
from fccpmm.files.factory.kinds.shared import CODE, IN_UNITS, KEY, THING
from fccpmm.files.tables.declared_columns import Column
from fccpmm.files.tables.sample import determines

PARENT = "parent|assembly|finished|top|manufactured?|produced|output|to (?:item|product)|bom"
_COMPONENT = "component|raw|sub"
_LINE = "(?:bom )?line(?: id)?"


def _recognise(match: Match) -> Fit:
    if not match.has("component", "quantity"):
        return "likely" if match.has("component") and match.says("parent", PARENT) else None
    is_part = match.says("component", _COMPONENT)
    if match.has("parent"):
        named = match.says("parent", PARENT) or is_part or match.says("quantity", "per|bom")
        is_pair = not determines(match.cells("parent"), match.cells("component"))
        is_dated = any(match.sample.days(at) for at in match.sample.columns if at not in match.columns.values())
        if named or (is_pair and not is_dated and not match.mentions("location|order|machine")):
            return "clean"
    if match.has_any("level", "bill") or (match.has("operation") and not match.mentions("machine|time")):
        return "clean"
    if is_part or match.says("quantity", "per"):
        return None if match.mentions("location|onhand|stock|date") else "clean"
    return None if match.mentions("location|date") else "likely"


# A bill or a routing may have several versions, of which one is in force.
VERSIONS = {
    "version": Column("name", (f"(?:bom |routing )?version(?: bom)?{KEY}|bom revision{KEY}|optional bom",)),
    "revision": Column("name", (f"(?:parent |assembly )?revision{KEY}", "id|no")),
    "plant": Column("name", (f"plant{KEY}",)),
    "default": Column("name", ("(?:parent )?default(?: bom| version| routing)?|current(?: version| revision)?",)),
    "active": shared.ACTIVE,
    "inactive": shared.INACTIVE,
    "status": shared.STATUS,
    "valid_from": shared.VALID_FROM,
    "valid_to": shared.VALID_TO,
}
BILLS = Kind(
    "bills",
    {
        # The numbers of an outline, 1, 1.1, 1.2, are levels too.
        "level": Column("name", ("(?:bom |explosion |level )?level(?: no)?", "(?:item|line)(?: no)?|no")),
        "component": Column(
            "name",
            (
                f"(?:{_LINE} )?(?:{_COMPONENT})(?: {THING})*{KEY}|{THING} component{KEY}|no component",
                f"{_LINE} {THING}{KEY}|material {THING}{KEY}|{THING} (?:used|consumed|required){KEY}",
                f"material{CODE}",
                f"part{CODE}",
                f"item{CODE}",
                f"product{CODE}",
                "no|object id",
                f"{THING} name|name",
            ),
            required=True,
        ),
        "parent": Column(
            "name",
            (
                f"(?:{THING} |bom )?parent(?: {THING}| assembly)*{KEY}",
                f"(?:{THING} )?assembly(?: {THING})*{KEY}",
                f"(?:finished(?: good)?|top(?: level)?|manufactured|produced|output)(?: {THING})*{KEY}",
                f"(?:bom|to|default) {THING}{KEY}|{THING} (?:to manufacture|produced)",
                f"product(?: {THING})*{KEY}",
                f"{THING}(?: item)?{KEY}",
                "name",
            ),
        ),
        "top": Column(
            "name", (f"(?:finished(?: good)?|top(?: level)?|to)(?: {THING}| assembly)*{KEY}", f"product{KEY}")
        ),
        "bill": Column("name", (f"(?:production )?bom{KEY}",)),
        "operation": Column("name", (f"operation{KEY}",)),
        "description": Column(
            "name", (f"(?:component|{_LINE})(?: {THING})? (?:name|description)", "(?:object )?description")
        ),
        "parent_description": Column("name", ("(?:parent|assembly|product)(?: item)? (?:name|description)",)),
        "quantity": Column(
            "measure",
            (
                "qty per(?: (?:assembly|parent|unit|piece|product|bom|lot|series))?|per (?:assembly|parent|unit) qty"
                "|qty (?:assembly|parent|bom)",
                f"(?:{_LINE}|component|bom|link)(?: {THING})? qty{IN_UNITS}|qty component|material qty",
                f"(?:qty )?(?:usage|used|required|consumed|due)(?: qty| per unit)?{IN_UNITS}|(?:net|unit) qty",
                f"qty{IN_UNITS}|(?:item|part) qty",
                f"(?:amount|unit|piece|counted|per){IN_UNITS}",
                "total qty|qty total",
            ),
            required=True,
        ),
        "batch": Column(
            "measure",
            (
                "(?:base|lot|parent|output|produced|production|assembly|yield|bom|finished) qty|lotsize"
                "|qty (?:produced|to manufacture|output)|makes",
            ),
        ),
        "per": Column("figure", ("per(?: series| qty)?|qty base",)),
        # Beside a line's own quantity, a plain one is its bill's if it is the same all through the bill.
        "plain_quantity": Column("measure", ("(?:product )?qty",)),
        "unit": Column("name", (f"(?:{_LINE}|component)(?: {THING})? (?:stock )?unit{KEY}", *shared.UNIT.aliases)),
        "batch_unit": Column("name", (f"(?:base|parent|output|lot) unit{KEY}", f"(?:item |product )?unit{KEY}")),
        "scrap": Column(
            "measure",
            (f"(?:{_LINE} |component |est )?(?:percent )?scrap(?: factor| rate| allowance)?(?: in)?(?: percent)?",),
        ),
        "yield": Column("measure", ("(?:component )?yield(?: factor)? percent|component yield",)),
        "type": Column("name", (f"(?:{_LINE}|item|component) type", "type")),
        "unused": Column("name", ("do not (?:load|populate)|optional(?: item| part| component)?",)),
        "line": Column("name", (f"(?:{_LINE}|material priority|priority|item|bom item)(?: no)?",)),
        **VERSIONS,
        "cost": Column("figure", ("(?:component )?(?:unit cost|cost per(?: unit)?|standard cost)",)),
        **shared.TERMS,
    },
    hint="bom|assembly|operation material",
    recognise=_recognise,
    may_be={"scrap": "scrap", "valid_to": "", "batch": "yield|lot|lotsize|size|output|per"},
    flags=("default", "active", "inactive", "unused"),
)
