"""Which version of a bill or a routing is in force when the plan starts, and which of its lines."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from fccpmm.core.text import joined, listing, quoted
from fccpmm.files.factory.exported.answers import answer
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.tables.log import row_list
from fccpmm.files.tables.table import words_in

HEAD_KEYS = (
    "version",
    "revision",
    "plant",
    "default",
    "active",
    "status",
    "batch",
    "plain_quantity",
    "batch_unit",
    "bill",
)
_OVER = re.compile(r"obsolet|ina[ck]ti|not active|closed|cancel|archiv|supersed|expired|block|delet|retired|^old|sperr")
_NOT_YET = re.compile(r"^new$|draft|develop|pending|planned|propos|entwurf|unapproved|not |in work|in review|future")


@dataclass(eq=False)
class Version:
    label: str
    lines: list[Line] = field(default_factory=list)
    output: Line | None = None  # the line that says how many it makes, where that is a line of its own
    per: Fraction = Fraction(1)  # where its quantities are those for so many


def holds(line: Line, draft: Draft) -> bool:
    """Whether it is active, and valid on the plan's first day."""
    if line.flag("active") is False or line.flag("inactive") or _OVER.search(line.text("status").lower()):
        return False
    early = line.by_date("valid_from", lambda moment: moment.day > draft.timing.first_day)
    return not (early or line.by_date("valid_to", lambda moment: moment.day < draft.timing.first_day))


def since(line: Line) -> date:
    return line.by_date("valid_from", lambda moment: moment.day) or date.min


def continued(export: Export, key: str) -> dict[int, int] | None:
    """Gives lines with no `key` those of the line above, and returns for each row the one that heads its run.

    None if every line has one, or if the key is repeated on each line of a run, so that an empty one is no ditto.
    """
    lines = export.lines
    if all(line.text(key) for line in lines) or not lines[0].text(key):
        return None
    marks = [tuple(map(line.text, (key, "version", "revision", "bill"))) for line in lines]
    repeats = any(mark[0] and mark == marks[at - 1] for at, mark in enumerate(marks) if at)
    if (said := export.answer(f"empty_{key}", among=("above", "skip"))) == "skip":
        return None
    if repeats and not said:
        rows = row_list([line.row for line in lines if not line.text(key)])
        choices = {"above": "to the one above", "skip": "to none: leave them out"}
        doubt = f"{quoted(export.header(key))} is empty in {rows}. Which do those lines belong to?"
        export.ask_which(doubt, f"empty_{key}", choices, key)
    heads, head = {}, lines[0]
    for line in lines:
        if line.text(key):
            head = line
        else:
            line.cells = (
                {each: head.cells[each] for each in HEAD_KEYS if each in head.cells}
                | line.cells
                | {key: head.cells[key]}
            )
        heads[line.row] = head.row
    return heads


def split(
    export: Export, pairs: Sequence[tuple[Line, str]], subject: str, runs: dict[int, int] | None = None
) -> dict[str, list[Version]]:
    """Each owner's lines, by version. `subject` is the column that tells the lines of one version apart."""
    keys = [key for key in ("version", "bill", "routing", "plant", "top", "default") if export.has(key)]
    keys = [key for key in keys if runs or key not in ("bill", "routing") or not _numbers_the_lines(export, key)]
    if export.has("revision") and (runs or _is_the_owners(export, pairs, subject)):
        keys.insert(0, "revision")
    versions: dict[str, dict[object, Version]] = defaultdict(dict)
    for line, owner in pairs:
        mark = (*map(line.text, keys), runs and runs[line.row])
        if mark not in versions[owner]:
            words = (line.text(key) for key in keys if key != "default" and line.text(key) != owner)
            versions[owner][mark] = Version(joined(" ", *words))
        versions[owner][mark].lines.append(line)
    return {owner: list(each.values()) for owner, each in versions.items()}


def _numbers_the_lines(export: Export, key: str) -> bool:
    return len(export.texts(key)) == len(export.lines)


def _is_the_owners(export: Export, pairs: Sequence[tuple[Line, str]], subject: str) -> bool:
    """A revision may be each part's own, and an id each line's. Those of one bill have lines in common."""
    if not export.says("revision", "revision") and _numbers_the_lines(export, "revision"):
        return False
    lines = {(owner, line.text(subject), line.text("revision")) for line, owner in pairs}
    return export.says("revision", "parent|assembly") or len(lines) > len({each[:2] for each in lines})


class InForce:
    """Chooses for one item after another, and then tells and asks once for all. `noun` is 'bill' or 'routing'."""

    def __init__(self, draft: Draft, noun: str, content: Callable[[Version], object]) -> None:
        self.draft, self.noun, self.content = draft, noun, content
        self._passed: dict[str, set[int]] = defaultdict(set)
        self._open: dict[str, list[Version]] = {}
        self._lapsed: list[str] = []

    def of(self, item: Item, versions: Sequence[Version]) -> Version | None:
        live = [
            Version(each.label, [line for line in each.lines if holds(line, self.draft)], each.output, each.per)
            for each in versions
        ]
        live = [each for each in live if each.lines]
        name = self.draft.catalogue.name_of(item)
        self._lapsed += [name] if versions and not live else []
        chosen = self._among(name, live) if live[1:] else next(iter(live), None)
        if any(each.label or each.lines[0].export.has("default") for each in versions) or len(versions) == 1:
            kept = set(chosen.lines if chosen else ())
            for line in (line for each in versions for line in each.lines if line not in kept):
                self._passed[line.export.name].add(line.row)
        return chosen

    def _among(self, name: str, versions: list[Version]) -> Version:
        for each in versions:
            twins = sum(other.label == each.label for other in versions) if len(versions) < 100 else 2
            each.label = (
                each.label
                if each.label and twins == 1
                else joined(" ", each.label, f"{each.lines[0].export.label} row {each.lines[0].row + 1}")
            )
        said = (self.draft.answers.get(f"{self.noun}.{name}", f"{self.noun}.any") or "").casefold()
        if named := [each for each in versions if each.label.casefold() == said]:
            return named[0]
        versions = [each for each in versions if each.lines[0].flag("default")] or versions
        versions = [
            each for each in versions if not _NOT_YET.search(words_in(each.lines[0].text("status")))
        ] or versions
        versions = list({self.content(each): each for each in reversed(versions)}.values())[::-1]
        if versions[1:]:
            starts = [max(map(since, each.lines)) for each in versions]
            versions = [each for each, start in zip(versions, starts, strict=True) if start == max(starts)]
        if versions[1:] and said not in ("first", "last"):
            self._open[name] = versions
        return versions[-1 if said == "last" else 0]

    def finish(self) -> None:
        log, noun = self.draft.log, self.noun
        for place, rows in self._passed.items():
            log.skip(place, sorted(rows), "not in force when the plan starts")
        self.draft.log.name_all(f"The {noun}s", self._lapsed, f"no {noun} is in force when the plan starts for")
        if self._open:
            choices = [
                answer(f"the {which} in the file, for each", f"{noun}.any", which) for which in ("first", "last")
            ]
            own = [
                answer(f"{each.label} for {name}", f"{noun}.{name}", each.label)
                for name, versions in self._open.items()
                for each in versions[:8]
            ]
            first = next(iter(self._open.values()))[0].lines[0]
            doubt = f"there are several {noun}s for {listing(self._open, 4)}, and none is marked as in force. Which is?"
            log.ask(first.export.name, doubt, *(own if len(self._open) == 1 else [*choices, *own[:60]]))
