"""An exported table's lines. A cell is judged only when it is used, so lines that no order needs have no faults."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple, TypeVar

from fccpmm.calendar.dates import DATE_ORDERS, MONTHS, DateOrder, Moment, parse_moment
from fccpmm.core.orders import name_key
from fccpmm.core.schema import exact
from fccpmm.core.text import listing, quoted
from fccpmm.files.factory.exported.answers import Answers, answer
from fccpmm.files.factory.exported.kind import Match, truth_of
from fccpmm.files.factory.exported.recognition import Candidate
from fccpmm.files.factory.exported.units import unit_of
from fccpmm.files.factory.kinds import KINDS
from fccpmm.files.tables.figures import Measure
from fccpmm.files.tables.findings import Glimpse
from fccpmm.files.tables.formats import date_orders_in
from fccpmm.files.tables.log import Log, question, row_list
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import Choice, Question
from fccpmm.files.tables.records import Record, Records
from fccpmm.files.tables.sample import determines
from fccpmm.files.tables.table import text_of

Outcome = TypeVar("Outcome")
_NULLS = ("NULL", "\\N", "#N/A")
_NEVER = re.compile(r"\b(?:9999|4712|2999|0001|0000|1753|1899|1900|2958465|99991231|00000000)\b|^0$|^-+$|^[. /]+$")
_ROLE_WORDS = {"batch": "quantity that a bill makes", "valid_to": "day on which a line ends", "due": "day of arrival"}
_moment = lru_cache(maxsize=4096)(parse_moment)
_exact = lru_cache(maxsize=4096)(exact)


class Amount(NamedTuple):
    figure: Fraction
    unit: str = ""


class Export:
    """A table of a known kind. `scope` begins the keys of its answers: its kind, or among several of that its label."""

    def __init__(self, source: Candidate, noun: str, scope: str, answers: Answers, log: Log) -> None:
        self.table, self.label, self.sheet, self.noun = source.table, source.label, source.sheet, noun
        self.scope, self.answers, self.log, self.name = scope, answers, log, source.table.name
        self.lines: list[Line] = []
        self._judged: dict[object, str] = {}
        self._told: set[object] = set()
        self.match = self._matched(source.matches[noun])
        self.has, self.says = self.match.has, cache(self.match.says)
        self.figures, self.unit_in_header, self.per = (
            cache(self._figures),
            cache(self._unit_in_header),
            cache(self._per),
        )

    def _matched(self, match: Match) -> Match:
        """With the columns that the user chose. Further ones to be added up are 'quantity+', 'quantity++' and so on."""
        kind, names, chosen = KINDS[self.noun], set(map(name_key, match.names)), dict[str, str]()
        for key in KINDS[self.noun].columns:
            if (header := self.answer(key)) is not None:
                parts = header.split("+") if key in kind.adds and name_key(header) not in names else [header]
                chosen |= {key + "+" * at: part for at, part in enumerate(parts)}
        if more := {key: kind.columns[key.rstrip("+")] for key in chosen if key.endswith("+")}:
            kind = replace(kind, columns={**kind.columns, **more})
        return Match(kind, self.table, chosen) if chosen else match

    def answer(self, what: str, among: tuple[str, ...] = ()) -> str | None:
        return self.answers.get(f"{self.label}.{what}", f"{self.noun}.{what}", among=among)

    def choice(self, words: str, what: str, value: str) -> Choice:
        return answer(words, f"{self.scope}.{what}", value)

    def header(self, key: str) -> str:
        return self.match.names[self.match.columns[key]] if self.has(key) else ""

    def glimpse(self) -> Glimpse:
        roles = {at: key.rstrip("+").replace("_", " ").capitalize() for key, at in self.match.columns.items()}
        return Glimpse.of(self.table, self.match.rows[-1], self.match.names, roles)

    def ask(self, words: str, *choices: Choice, about: str = "") -> None:
        """Each thing once."""
        if self._is_news(choices[0].answers[0].key):
            self.log.ask(self.name, words, *choices, column=self.header(about))

    def ask_which(self, words: str, what: str, ways: Mapping[str, str], about: str = "") -> None:
        """`ways` has the words for each value of the answer."""
        self.ask(words, *(self.choice(each, what, value) for value, each in ways.items()), about=about)

    def tell(self, words: str) -> None:
        if self._is_news(words):
            self.log.decide(self.name, words)

    def once(self, judge: Callable[..., str], *arguments: object) -> str:
        """What is judged of a whole column holds for each of its lines."""
        if (key := (judge, *arguments)) not in self._judged:
            self._judged[key] = judge(self, *arguments)
        return self._judged[key]

    def _is_news(self, what: object) -> bool:
        known = what in self._told
        self._told.add(what)
        return not known

    def require(self, words: str, *keys: str) -> None:
        """One of these columns, or else a question."""
        if not self.match.has_any(*keys):
            match = self.match
            free = [at for at in match.sample.columns if at not in match.columns.values() and match.sample.filled(at)]
            wants_figures = match.kind.columns[keys[0]].holds in ("figure", "measure")
            free.sort(key=lambda at: bool(match.sample.numbers(at)) != wants_figures)
            choices = [self.choice(quoted(match.names[at]), keys[0], match.names[at]) for at in free]
            other = answer("leave this table out", f"{self.label}.kind", "none")
            raise question(self.name, f"which column holds {words}?", *choices, other)

    def read(self, options: TableOptions) -> None:
        self._check_columns()
        given: dict[str, Any] = {
            "decimal": self.answer("decimal") or self.match.sample.decimal,
            "dates": self.answer("dates"),
        }
        given["hidden"] = self.answer("hidden")
        self.options, own = replace(options, **{key: value for key, value in given.items() if value}), Log()
        with own.gathering():
            records = Records(self.table, self.match.kind, self.match.header, self.options, own)
            self.lines = [Line(self, row, cells) for row, cells in records if cells]
        self.log.notices += own.notices
        if not (self.lines or own.faults):
            self.tell("it has no lines.")
        asked = {each.sentence() for each in own.questions}
        self.log.faults += [fault for fault in own.faults if fault not in asked]
        for each in map(self._scoped, own.questions):
            self.log.ask(each.place, each.words, *each.choices)
        for header, values in (
            self.answers.under(f"{self.noun}.only.") | self.answers.under(f"{self.label}.only.")
        ).items():
            self._keep_only(header, values.split(","))

    def _check_columns(self) -> None:
        match = self.match
        for key, header in match.chosen.items():
            if header and key not in match.columns:
                choices = (self.choice(quoted(name), key.rstrip("+"), name) for name in match.names)
                raise question(self.name, f"there is no column {quoted(header)}. Which is meant?", *choices)
        for key, rivals in match.rivals.items():
            names = [match.names[at] for at in rivals]
            choices_of_one = [self.choice(quoted(name), key, name) for name in names]
            together = [self.choice("all, added up", key, "+".join(names))] if key in match.kind.adds else []
            doubt = f"{listing(map(quoted, names))} could each be the {key.replace('_', ' ')}. Which counts?"
            self.ask(doubt, *choices_of_one, *together, about=key)
        for key in match.kind.may_be:
            names = [match.names[at] for at in match.suspects(key) if key != "batch" or self._is_the_parents(at)]
            if names:
                ways = {"": "no: ignore that"} | {name: f"yes, {quoted(name)} is" for name in names}
                doubt = f"is {' or '.join(map(quoted, names[:4]))} the {_ROLE_WORDS.get(key, key.replace('_', ' '))}?"
                self.log.ask(self.name, doubt, *(self.choice(ways[each], key, each) for each in ways), column=names[0])
        for key in (key for key, column in match.kind.columns.items() if column.required):
            self.require(f"the {key}", key)

    def _is_the_parents(self, at: int) -> bool:
        parents = self.match.cells("parent")
        return bool(parents) and not self.has("plain_quantity") and determines(parents, self.match.sample.texts(at))

    def _scoped(self, asked: Question) -> Question:
        choices = (
            self.choice(each.words, each.answers[0].option, str(each.answers[0].value)) for each in asked.choices
        )
        return asked._replace(choices=tuple(choices))

    def _keep_only(self, header: str, values: list[str]) -> None:
        columns, kept = {name_key(name): at for at, name in enumerate(self.match.names)}, set(map(name_key, values))
        if (at := columns.get(name_key(header))) is None:
            return self.log.fault(f"{self.name}: there is no column {quoted(header)} to choose rows by (--answer).")
        cell = self.table.cell
        self.leave_out(lambda line: name_key(text_of(cell(line.row, at))) not in kept, f"another {quoted(header)}")
        return None

    def leave_out(self, unwanted: Callable[["Line"], object], reason: str) -> None:
        if rows := {line.row for line in self.lines if unwanted(line)}:
            self.log.skip(self.name, sorted(rows), reason)
            self.lines = [line for line in self.lines if line.row not in rows]

    def tell_of_empty(self, lines: Iterable["Line"], *keys: str) -> None:
        """Those of its lines that have none of these figures."""
        if rows := [line.row for line in lines if line.export is self and line.cells.keys().isdisjoint(keys)]:
            header = next(filter(None, map(self.header, keys)), "")
            self.log.decide(self.name, f"{quoted(header)} is empty in {row_list(rows)}, which counts as 0.")

    def texts(self, key: str) -> list[str]:
        """Each that the column has, once."""
        return list(filter(None, dict.fromkeys(line.text(key) for line in self.lines))) if self.has(key) else []

    def _figures(self, key: str) -> set[float]:
        """The plain ones above 0."""
        cells = (line.cells.get(key) for line in self.lines)
        return {cell for cell in cells if isinstance(cell, int | float) and cell > 0}

    def _per(self, key: str) -> int:
        """The 100 of 'Price per 100'."""
        found = re.search(r"(?i)(?:per|pro|je|/) ?(1[,. ]?0+)\b", self.header(key))
        return int(re.sub(r"\D", "", found[1])) if found else 1

    def _unit_in_header(self, key: str) -> str:
        """Of mass, length, area or volume, as in 'Qty (kg)' or 'Price per kg'."""
        found = re.search(r"[ _(\[/](\w+)[)\]]?$", self.header(key))
        is_unit = found and found[1] != "to" and unit_of(found[1]).measures in ("mass", "length", "area", "volume")
        return found[1] if found and is_unit else ""

    @cached_property
    def date_orders(self) -> tuple[DateOrder, ...]:
        """Those that its dates may have. With dots, the day comes first."""
        texts = [text for at in self.match.sample.columns for text in self.match.sample.filled(at)]
        if len(shown := date_orders_in(texts)) == 1:
            return tuple(shown)
        dotted = any(re.match(r"\d\d?\.\d\d?\.\d{4}", text) for text in texts)
        return ("day-first",) if dotted and not self.options.dates else self.options.date_orders


class Line:
    __slots__ = ("cells", "export", "row")

    def __init__(self, export: Export, row: int, cells: Record) -> None:
        self.export, self.row, self.cells = export, row, cells

    def place(self, key: str = "") -> str:
        return self.export.table.place(self.row, self.export.header(key))

    def fault(self, key: str, words: str) -> None:
        self.export.log.fault(f"{self.place(key)}: {words}")

    def text(self, key: str) -> str:
        return "" if (cell := self.cells.get(key, "")) in _NULLS else str(cell)

    def flag(self, key: str) -> bool | None:
        """None for an empty cell, and for one that is neither yes nor no."""
        return truth_of(text) if (text := self.text(key)) else None

    def amount(self, key: str, *, signed: bool = False) -> Amount | None:
        """With the unit that the cell or its header gives."""
        if (cell := self.cells.get(key)) is None:
            return None
        unit = self.export.unit_in_header(key)
        if isinstance(cell, Measure):
            cell, unit = cell
        if isinstance(cell, str) and (parts := re.fullmatch(r"(\d{1,6})/([1-9]\d{0,5})", cell)):
            return Amount(Fraction(int(parts[1]), int(parts[2])), unit)
        if not isinstance(cell, int | float) or not abs(cell) < 1e15:
            self.fault(key, f"{quoted(cell)} is not a number that can be used.")
        elif cell < 0 and not signed:
            self.fault(key, f"{quoted(cell)} is below 0.")
        else:
            return Amount(_exact(cell) / per if (per := self.export.per(key)) > 1 else _exact(cell), unit)
        return None

    def plain(self, key: str) -> float:
        """For a test of the data: the cell if it is a bare number, else 0."""
        return cell if isinstance(cell := self.cells.get(key), int | float) else 0

    def figure(self, key: str) -> Fraction | None:
        return amount.figure if (amount := self.amount(key)) else None

    def by_date(self, key: str, outcome: Callable[[Moment], Outcome]) -> Outcome | None:
        """What follows from the date. Whether the day or the month comes first is asked only where it matters."""
        text = self.text(key)
        if not text or _NEVER.search(text):
            return None
        moments = dict(self._moments(text))
        if not moments:
            self.fault(key, f"{quoted(text)} is not a date.")
            return None
        outcomes = [outcome(each) for each in moments.values()]
        if outcomes[0] != outcomes[-1]:
            choices = (self.export.choice(_in_words(each.day), "dates", order) for order, each in moments.items())
            doubt = f"dates such as {quoted(text)} could have the day or the month first. Which date is that?"
            self.export.ask(doubt, *choices, about=key)
        return outcomes[0]

    def _moments(self, text: str) -> Iterator[tuple[DateOrder, Moment]]:
        for orders in (self.export.date_orders, DATE_ORDERS):
            if found := [(order, moment) for order in orders if (moment := _moment(text, order))]:
                yield from found
                return


def _in_words(day: date) -> str:
    return f"{day.day} {MONTHS[day.month - 1]} {day.year}"
