"""An indented bill: each line belongs to the nearest one above it that stands higher."""

import re
from collections.abc import Callable
from typing import NamedTuple

from fccpmm.core.text import number, quoted
from fccpmm.files.factory.exported.lines import Export, Line

_OUTLINE = re.compile(r"[1-9]\d*(?:\.\d+)*\.0*[1-9]\d*\.?")
_NUMBERED = re.compile(r"(?:0(?=\.[1-9]))?[^\w]*(?:l|lvl|level)?[ _]*(\d+)(?:[.,]0+)?[^\w]*", re.I)


class Tree(NamedTuple):
    tops: list[Line]
    below: dict[Line, list[Line]]  # the lines directly under each that has any

    @property
    def pairs(self) -> list[tuple[Line, Line]]:
        return [(head, line) for head, lines in self.below.items() for line in lines]


def _depth(line: Line, *, is_outline: bool) -> int:
    """Levels are written 2, ..2 or ++, or as in an outline, 1.3."""
    text = line.text("level")
    if is_outline and re.fullmatch(r"\d+(?:\.\d+)*\.?", text):
        return 0 if text == "0" else len(text.removesuffix(".0").rstrip(".").split("."))
    if numbered := _NUMBERED.fullmatch(text[:40]):
        return int(numbered[1])
    if re.search(r"\w", text):
        line.fault("level", f"{quoted(text)} is not a level, such as 2, ..2 or 1.3.")
    return len(text.replace(" ", ""))


def tree_of(export: Export) -> Tree:
    tree, above = Tree([], {}), list[tuple[int, Line]]()
    is_outline = any(map(_OUTLINE.fullmatch, export.texts("level")))
    for line in (line for line in export.lines if line.text("component")):
        level = _depth(line, is_outline=is_outline)
        while above and above[-1][0] >= level:
            above.pop()
        (tree.below.setdefault(above[-1][1], []) if above else tree.tops).append(line)
        above.append((level, line))
    return tree


def is_extended(export: Export, tree: Tree, part: Callable[[Line], object]) -> bool:
    """Whether a line's quantity is for all of its parent's, and not for one."""
    if said := export.answer("quantities", among=("per", "extended")):
        return said == "extended"
    if export.says("quantity", "per|total"):
        return export.says("quantity", "total")
    if export.match.mentions("total qty|qty total"):
        return False
    uses = [
        ((part(head), part(line)), times, units)
        for head, line in tree.pairs
        if (times := head.plain("quantity")) > 0 and (units := line.plain("quantity"))
    ]
    if not (several := [(times, units) for _, times, units in uses if times != 1]):
        return False
    # A sub-assembly that is listed twice has one bill.
    as_given = len({(pair, units) for pair, _, units in uses})
    divided = len({(pair, round(units / times, 6)) for pair, times, units in uses})
    multiples = len(several) > 1 and all(units % times == 0 for times, units in several if units % 1 == 0)
    if as_given == divided and multiples and any(times == units for times, units in several):
        above, own = map(number, several[0])
        ways = {"per": "for each one of its parent", "extended": "for all of its parent's quantity"}
        export.ask_which(
            f"under a line of {above} stands one of {own}. Is that for each, or for all?",
            "quantities",
            ways,
            "quantity",
        )
    whose = "all" if divided < as_given else "one"
    export.tell(f"{quoted(export.header('quantity'))} is read as what {whose} of a line's parent needs.")
    return divided < as_given
