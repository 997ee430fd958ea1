"""How order lines are named: one as 'S1/10', and those of an order in one cell as 'S1 (60); S2 (40)'."""

import re
from collections import Counter
from collections.abc import Sequence

from fccpmm.core.orders import OrderLine

_PART = re.compile(r"(?:\\.|[^;])+", re.DOTALL)  # A backslash keeps a semicolon inside its reference.
_WITH_UNITS = re.compile(r"(.+) \((-?\d{1,12})\)", re.DOTALL)
_PADDING = re.compile(r"(?:^|(?<=/))0+(?=\d)")


def reference_of(order_number: str = "", line_number: str = "") -> str:
    """Such as 'S1/10'. A line number alone is no reference."""
    return f"{order_number}/{line_number}" if order_number and line_number else order_number


def order_number_in(reference: str) -> str:
    """Without what may be its line number."""
    number, _, line = reference.rpartition("/")
    return number if number and line.isdigit() else reference


def reference_key(reference: str) -> str:
    """Letter case does not count, nor do the leading zeros that a spreadsheet drops."""
    key = reference.casefold()
    return _PADDING.sub("", key) if key.startswith("0") or "/0" in key else key


def references_text(lines: Sequence[OrderLine], likely: int) -> str:
    """`likely` is the order's units, which a line that has them all does not repeat."""
    parts = [(re.sub(r"[\\;]", r"\\\g<0>", reference), units) for reference, units in lines]
    if len(parts) == 1 and parts[0][1] == likely and not _WITH_UNITS.fullmatch(parts[0][0]):
        return parts[0][0]
    return "; ".join(f"{reference} ({units})" for reference, units in parts)


def lines_from_text(text: str, likely: int) -> tuple[OrderLine, ...]:
    """References without units share those of the order's `likely` that the others leave."""
    units: Counter[str] = Counter()
    bare = []
    for part in filter(None, map(str.strip, _PART.findall(text))):
        given = _WITH_UNITS.fullmatch(part)
        reference = re.sub(r"\\([\\;])", r"\1", given[1] if given else part)
        units[reference] += int(given[2]) if given else 0
        bare += [] if given else [reference]
    share, odd = divmod(max(0, likely - units.total()), len(bare) or 1)
    units.update({reference: share + (odd if reference == bare[0] else 0) for reference in bare})
    return tuple(OrderLine(*line) for line in units.items() if line[1])
