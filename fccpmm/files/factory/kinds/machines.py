"""Machines, and the time that each has."""

from fccpmm.files.factory.exported.kind import Fit, Kind, Match
from fccpmm.files.factory.kinds import shared
from fccpmm.files.factory.kinds.shared import CODE
from fccpmm.files.tables.declared_columns import Column

_SPAN = "(?:hour|minute|min|time)"
_HAS = "(?:(?:total|available|working|work|net|machine|capacity) )*"
_EVERY = "(?:day|week|month|period|shift)"


def _recognise(match: Match) -> Fit:
    if not match.has("machine"):
        return None
    if match.says("machine", "machine") and not match.mentions("item|product|part"):
        return "clean" if match.has_any("time", "count", "shifts") else "likely"
    if match.says("time", "hour|minute|min|capacity") and not match.mentions("item|product|part"):
        return "clean"
    return "likely" if match.has_any("time", "count") else None


MACHINES = Kind(
    "machines",
    {
        "machine": Column(
            "name",
            (f"machine(?: group| grp)?{CODE}", "no|(?:production )?line", "(?:machine )?name", "id"),
            required=True,
        ),
        "description": Column("name", ("(?:machine )?(?:name|description)",)),
        "time": Column(
            "measure",
            (
                f"{_HAS}(?:{_SPAN}|capacity)(?: available)?(?: {_SPAN})?(?: per)? {_EVERY}(?: {_SPAN})?"
                f"|{_EVERY} {_HAS}(?:{_SPAN}|capacity)(?: {_SPAN})?",
                f"{_HAS}{_SPAN}(?: available)?(?: {_SPAN})?",
                "(?:available )?capacity|available",
            ),
        ),
        "shifts": Column("figure", ("(?:no )?shift(?: per)?(?: day| week)?",)),
        "days": Column("figure", ("(?:working |work )?day(?: per)? week|(?:working|work) day|day",)),
        "count": Column(
            "figure", ("(?:no|qty) (?:\\? )?(?:machine|capacity)|machine(?: counted| qty)?|counted|qty|max", "capacity")
        ),
        "efficiency": Column("measure", ("(?:time |capacity )?efficiency(?: factor| rate)?(?: percent)?",)),
        "time_unit": Column("name", ("(?:capacity |time )?unit(?: no)?",)),
        "date": Column("period", ("date|week|month|period|week from",)),
        "inactive": shared.INACTIVE,
    },
    hint="machine|capacity",
    recognise=_recognise,
    flags=("inactive",),
)
