"""Routings: the time that an item takes on each machine, for a unit and for a setup."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds.bills import VERSIONS
from fccpmm.files.factory.kinds.shared import CODE, IN_TIME, KEY, THING
from fccpmm.files.tables.declared_columns import Column

_EACH = r"(?:(?: per)? (?:unit|piece|item|part)| per \?(?: unit| piece)?)"
_SPAN = "(?:second|minute|min|hour)"


def _recognise(match: Match) -> Fit:
    timed = match.has_any("run", "rate")
    is_placed = match.says("machine", "machine") or (match.has("machine") and timed)
    if is_placed and (match.has_any("item", "routing") or match.says("operation", "operation")):
        return "clean" if timed or match.has("operation") else "likely"
    if timed and match.has_any("item", "routing") and (match.has("operation") or match.has("setup")):
        return "clean"
    return "likely" if timed and match.has_any("item", "routing") else None


ROUTINGS = Kind(
    "routings",
    {
        "item": Column(
            "name",
            (f"(?:parent |finished |bom )?{THING}(?: item)?{KEY}", f"(?:parent|assembly|finished good){KEY}"),
        ),
        "routing": Column("name", (f"routing{KEY}", f"bom{KEY}")),
        "machine": Column(
            "name",
            (
                f"(?:line )?machine{CODE}",
                "(?:line )?machine(?: name| description| group| grp| type)(?: id| no)?",
                "no|(?:production )?line",
            ),
        ),
        "operation": Column("name", (f"(?:line )?operation(?: priority| operation)?{KEY}", "name", "priority")),
        "owner": Column("name", ("owner|parent operation",)),
        "setup": Column(
            "measure",
            (
                f"(?:line )?(?:est |standard |machine |default )?setup(?: time)?(?: per lot)?{IN_TIME}",
                f"(?:line )?(?:est set|default time|time setup){IN_TIME}",
            ),
        ),
        "rate": Column("figure", (f"(?:run rate )?(?:unit|piece|part|qty|output|rate)(?: per)? {_SPAN}",)),
        "run": Column(
            "measure",
            (
                f"(?:line )?(?:standard )?(?:run|machine)(?: time| rate)?{IN_TIME}(?:{_EACH})?{IN_TIME}"
                f"|(?:time|{_SPAN}){_EACH}{IN_TIME}",
                f"(?:line )?(?:operation|standard|unit|piece|prod|production) (?:time|standard|{_SPAN}){IN_TIME}",
                f"(?:line )?(?:manual |default )?time(?: run)?(?: manual)?{IN_TIME}|{_SPAN}",
                f"labor(?: time)?{IN_TIME}",
            ),
        ),
        # Beside a time for each unit, a plain duration is the part that does not grow with the lot.
        "fixed": Column("measure", (f"time{IN_TIME}",)),
        "setup_unit": Column("name", (r"setup(?: time)? unit(?: \?)?(?: no)?", "unit")),
        "run_unit": Column(
            "name", (r"(?:run|machine)(?: time)? unit(?: \?)?(?: no)?", "time unit|standard format", "unit(?: no)?")
        ),
        "batch": Column("figure", ("(?:line )?(?:(?:base|lot) qty|lotsize|(?:piece|part|unit|qty) per run)",)),
        **VERSIONS,
    },
    hint="routing|operation",
    recognise=_recognise,
    may_be={"setup": "setup"},
    flags=("default", "active", "inactive"),
)
