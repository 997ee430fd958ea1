"""Faults name a figure by its key in a file. On a page they must name it by its label."""

import re
from collections.abc import Mapping
from functools import partial

from fccpmm.files.factory.flat_tables import COLUMNS, FACTORY_FIELDS, FieldInfo

# The columns that are reached through a second name, as in products.Pan.materials.Steel.
NESTED = (
    (r"products\.(.+?)\.materials\.(.+?)(?= must\b|: )", r"“Used” of \2 in \1"),
    (r"products\.(.+?)\.recovers\.(.+?)(?= must\b|: )", r"“Recovered” of \2 in \1"),
    (r"products\.(.+?)\.(?:materials|recovers|machines)(?=: )", r"\1"),
    (r"retailers\.(.+?)\.price\.(.+?)(?= must\b|: )", r"“Price” of \2 for \1"),
    (r"retailer_defaults\.price\.(.+?)(?= must\b|: )", r"“Price” of \1"),
)
ROWS = {
    "machine_times": r"products\.(?P<name>.+?\.machines\..+?)",
    **{table: rf"{table}\.(?P<name>.+?)" for table in ("products", "materials", "retailers")},
    **{table: rf"{table}\[\d+\](?P<name>)" for table in ("machines", "owed")},
}
EVERY_FIELD = {key: info for fields in (*COLUMNS.values(), FACTORY_FIELDS) for key, info in fields.items()}


def _any_of(fields: Mapping[str, FieldInfo]) -> str:
    return rf"(?P<key>{'|'.join(map(re.escape, sorted(fields, key=len, reverse=True)))})\b(?:\[(?P<period>\d+)\])?"


def with_labels(fault: str, fields: Mapping[str, FieldInfo] = EVERY_FIELD) -> str:
    """Quoted text is the planner's own, and a key that is a plain word counts only as the sentence's subject."""

    def label(match: re.Match[str], among: Mapping[str, FieldInfo]) -> str:
        name = (match.groupdict().get("name") or "").replace(".machines.", " on ")
        words = [
            f"“{among[match['key']].title}”",
            name and f"of {name}",
            match["period"] and f"in period {match['period']}",
        ]
        return " ".join(filter(None, words))

    def bare(match: re.Match[str]) -> str:
        subject = re.match(r" (must|is missing|is empty)\b", match.string[match.end() :])
        return label(match, fields) if match["key"] and (subject or not match["key"].isalpha()) else match[0]

    for pattern, words in NESTED:
        fault = re.sub(rf"\b{pattern}", words, fault)
    for table, row in ROWS.items():
        fault = re.sub(rf"\b{row}\.{_any_of(COLUMNS[table])}", partial(label, among=COLUMNS[table]), fault)
    fault = re.sub(r"\bmachines\[\d+\]", "the machine", fault)
    return re.sub(rf"(?<!\w)'[^']*'|\b{_any_of(fields)}", bare, fault)
