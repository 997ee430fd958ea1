"""The answers given for a table, to be used again for the next one with the same headers."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import NamedTuple

from fccpmm.core.orders import name_key
from fccpmm.files.factory.exported.recognition import Candidate
from fccpmm.files.tables.findings import Found, Recognised

# About the plant as a whole. Where its first period lies is another answer next week.
_SHARED = re.compile(r"(?:unit|item|bill|routing|currency|time)\..*|period|product")
_OF_ONE_FILE = ("product",)  # whose parts a bare list holds


class Kept(NamedTuple):
    """`own` lacks the first part of each key, since next week's file has another name."""

    own: dict[str, str]
    shared: dict[str, str]
    decisions: list[str]  # that the planner has seen


def signature(table: Candidate) -> str:
    """What the answers for tables with these headers are kept under."""
    headers = max((match for match in table.matches.values()), key=lambda match: len(match.columns)).texts
    return "table " + hashlib.sha256(json.dumps(list(map(name_key, headers))).encode()).hexdigest()


def to_keep(table: Recognised, answers: Mapping[str, str], found: Found) -> Kept:
    """The answers that concern this table, without its file's name, which is another next week."""
    own = {"kind": table.kind} if f"{table.label}.kind" in answers else {}
    for scope in (f"{table.kind}.", f"{table.label}."):
        own |= {key.removeprefix(scope): value for key, value in answers.items() if key.startswith(scope)}
    shared = {key: value for key, value in answers.items() if _SHARED.fullmatch(key)}
    return Kept({key: value for key, value in own.items() if key not in _OF_ONE_FILE}, shared, list(found.decisions))


def recalled(table: Candidate, kept: Kept) -> dict[str, str]:
    """Kept answers, under the name that this table has now."""
    return kept.shared | {f"{table.label}.{key}": value for key, value in kept.own.items()}
