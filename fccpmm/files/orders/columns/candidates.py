"""Which column of a header plays which role."""

from collections.abc import Mapping

from fccpmm.core.orders import name_key
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.columns.header_roles import PARTS, part_of, ranked_role
from fccpmm.files.orders.options import ROLES
from fccpmm.files.tables.headers import distinct_names
from fccpmm.files.tables.log import asking
from fccpmm.files.tables.questions import Question, column_choice
from fccpmm.files.tables.table import Table, words_in

# For each role, the columns that could play it as (rank, column), best first.
Candidates = dict[str, list[tuple[int, int]]]
CHOSEN, LAST_RESORT = -1, 1_000


def candidates(headers: list[str], chosen: Mapping[str, str]) -> Candidates:
    names = {name_key(name): column for column, name in enumerate(distinct_names(headers))} if chosen else {}
    keys = {role: name_key(" ".join(header.split())) for role, header in chosen.items() if role in ROLES}
    found: Candidates = {role: [(CHOSEN, names[key])] for role, key in keys.items() if key in names}
    taken = {column for [(_, column)] in found.values()}
    # Products that are to be added together still tell rows apart, so their column is looked for all the same.
    closed = {role for role, header in chosen.items() if header or role != "product"}
    if chosen.get("quantity") and not any(map(chosen.get, PARTS)):
        closed |= set(PARTS)
    for column, header in enumerate(headers):
        if column not in taken and (ranked := ranked_role(header)) and ranked[0] not in closed:
            found.setdefault(ranked[0], []).append((ranked[1], column))
    if "likely" not in found and len(highs := found.get("high", [])) == 2:
        # 'Best' is the high in 'Worst, Likely, Best' but the likely in 'Low, Best, High'.
        best = [each for each in highs if words_in(headers[each[1]]) == "best"]
        found |= {"likely": best, "high": [each for each in highs if each not in best]} if len(best) == 1 else {}
    # Beside a low or a high, a quantity is the likely one. With neither, 'Mode' or 'Average' is a last resort.
    role, other = ("likely", "quantity") if "low" in found or "high" in found else ("quantity", "likely")
    if fallbacks := [(rank if rank == CHOSEN else rank + LAST_RESORT, at) for rank, at in found.pop(other, [])]:
        found.setdefault(role, []).extend(fallbacks)
    return {role: sorted(columns) for role, columns in found.items()}


def missing_roles(found: Candidates) -> list[str]:
    return [role for role in ("period", *(() if "quantity" in found else PARTS)) if role not in found]


def best_columns(table: Table, names: list[str], found: Candidates, chosen: Mapping[str, str]) -> dict[str, int]:
    ties = []
    for role, ranked in found.items():
        equals = [names[column] for rank, column in ranked if rank == ranked[0][0]]
        if len(equals) > 1 and role not in ("pin", "label", "year", *chosen):
            words = f"the {role} could be in column {listing(map(quoted, equals)).replace(' and ', ' or ')}."
            ties.append(Question(table.name, words, tuple(column_choice(role, name) for name in equals)))
    if ties:
        raise asking(*ties)
    return {role: ranked[0][1] for role, ranked in found.items()}


def part_column(table: Table, body: list[int], among: list[int]) -> dict[str, int]:
    """The column, if any, that says whether its row gives the low, the likely or the high quantity."""
    for column in among:
        parts = [part_of(cell) for row in body if (cell := table.cell(row, column)) != ""]
        if set(PARTS) <= set(parts) and parts.count(None) * 3 < len(parts):
            return {"part": column}
    return {}
