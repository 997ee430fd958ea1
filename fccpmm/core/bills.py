"""Bills of materials as a graph: loops, levels, the explosion, the cost roll-up and where a part is used.

Nothing here recurses, and time grows in proportion to the lines of the bills. Names must be spelt alike throughout.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from fccpmm.core import limits
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.text import quoted

Bills = Mapping[str, Mapping[str, Fraction]]  # by parent, the units of each part in one of it
MOST_NAMED = 20


def parents_first(bills: Bills) -> list[str]:
    """Every parent and part, each after all that use it. Raises `CycleError` for a loop."""
    return list(TopologicalSorter(where_used(bills)).static_order())


def where_used(bills: Bills) -> dict[str, dict[str, Fraction]]:
    """For every parent and part, those that use it directly, and how many units each takes."""
    users: dict[str, dict[str, Fraction]] = {parent: {} for parent in bills}
    for parent, bill in bills.items():
        for part, units in bill.items():
            users.setdefault(part, {})[parent] = units
    return users


def low_level_codes(bills: Bills) -> dict[str, int]:
    """The deepest level at which each stands, parents first. What nothing uses has 0."""
    codes = dict.fromkeys(parents_first(bills), 0)
    for parent, code in codes.items():
        for part in bills.get(parent, ()):
            codes[part] = max(codes[part], code + 1)
    return codes


def explosion(bills: Bills, wanted: Mapping[str, Fraction | int]) -> dict[str, Fraction]:
    """The gross requirements through all levels, parents first. They include the wanted units themselves."""
    below, unseen = {}, list(wanted)
    while unseen:
        if (name := unseen.pop()) not in below:
            below[name] = bills.get(name, {})
            unseen += below[name]
    needs = {name: Fraction(wanted.get(name, 0)) for name in parents_first(below)}
    for parent, need in needs.items():
        for part, units in below[parent].items():
            needs[part] += need * units
    return needs


def rolled_up(bills: Bills, own: Mapping[str, Fraction]) -> dict[str, Fraction]:
    """For one unit of each, its own figure (such as a cost) plus those of its parts, through all levels."""
    totals: dict[str, Fraction] = {}
    for name in reversed(parents_first(bills)):
        totals[name] = sum((units * totals[part] for part, units in bills.get(name, {}).items()), own.get(name, ZERO))
    return totals


def _chain(names: list[str]) -> str:
    shown = list(map(quoted, names))
    if len(shown) > MOST_NAMED:
        shown[MOST_NAMED - 2 : -1] = [f"… {len(shown) - MOST_NAMED + 1:,} more …"]
    return " → ".join(shown)


def bill_faults(bills: Bills) -> Iterator[tuple[str, str]]:
    """A loop, or a bill that is too deep: a parent to point at, and the sentence."""
    try:
        codes = low_level_codes(bills)
    except CycleError as error:
        loop = error.args[1]
        yield loop[0], f"the bills have a loop, so none of these could be made: {_chain(loop)}. Take one use out."
        return
    if (depth := max(codes.values(), default=0)) > limits.BILL_LEVELS:
        users, chain = where_used(bills), [max(codes, key=codes.__getitem__)]
        while users[chain[-1]]:
            chain.append(max(users[chain[-1]], key=codes.__getitem__))
        cause = f"the bill of {quoted(chain[-1])} is {depth:,} levels deep, down to {quoted(chain[0])}"
        yield chain[-1], f"{cause}, and the limit is {limits.BILL_LEVELS} levels."
