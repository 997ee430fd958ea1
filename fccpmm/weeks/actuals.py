"""What the planner says differed from the plan, row by row, and what each row is about."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, ConfigDict, PlainValidator

from fccpmm.calendar.dates import DATE_ORDERS, Moment, parse_moment
from fccpmm.calendar.labels import number_in
from fccpmm.core import limits
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.orders import name_key, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.core.schema import AS_NUMBER, Record, suggestion, within
from fccpmm.core.text import number, quoted

What = Literal["product", "returned", "material", "delivered", "made", "received"]
Stock = tuple[str, str]  # a store, and the product or material in it
STOCK_WORDS = {"product": "finished units", "returned": "returns", "material": "material"}


class Actual(Record):
    """A stock counted at the end of the last closed period, or units delivered, made or received in a closed one."""

    model_config = ConfigDict(coerce_numbers_to_str=True)
    what: Annotated[What, BeforeValidator(lambda word: str(word).strip().lower())]
    name: str = ""
    retailer: str = ""
    period: str = ""
    quantity: Annotated[Fraction, PlainValidator(within(-limits.FACTORY_FIGURE, limits.FACTORY_FIGURE)), AS_NUMBER]


Placed = tuple[str, Actual]  # with where it stands, for messages


class Shipment(NamedTuple):
    retailer: str
    product: str
    period: int


@dataclass(frozen=True)
class Flow:
    what: str  # made, for new units of a product; or received, for a material
    name: str
    period: int


@dataclass
class Reported:
    """The actuals, in units, with the rows on one thing added up."""

    counts: dict[Stock, Fraction] = field(default_factory=dict)
    shipments: dict[Shipment, int] = field(default_factory=dict)
    flows: dict[Flow, Fraction] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def stock_name(stock: Stock) -> str:
    store, name = stock
    return f"{name} ({STOCK_WORDS[store]})" if name else STOCK_WORDS[store]


def _known(kind: str, name: str, names: Iterable[str]) -> str:
    known = list(names)
    if len(known) == 1 and kind != "retailer" and "" in (name, *known):
        return known[0]
    if (spelt := spelt_as_in(known, name)) not in known:
        cause = f"there is no {kind} {quoted(name)}" if name else f"it names no {kind}"
        raise InputError(f"{cause}. {suggestion(name, known)}")
    return spelt


class _Periods:
    """Reads the period column: a date, a label, or a number."""

    def __init__(self, problem: Problem, last: int) -> None:
        self.problem, self.last = problem, last
        closed = range(1, last + 1)
        self.own = {n: t for t in closed if (n := self._own_number(t)) is not None}
        self.places, self.numbers = {str(t): t for t in closed}, {str(n): t for n, t in self.own.items()}
        self.labels = {name_key(problem.labels[t]): t for t in closed} | self.numbers | self.places

    def settle(self, written: Iterable[str]) -> list[str]:
        """A bare 2 is the second period being closed, unless the table shows that it has the planner's own numbers."""
        bare = {key for key in map(self._key, written) if key.isdigit()}
        if bare - self.places.keys() and bare <= self.numbers.keys():
            self.labels |= self.numbers
        return [
            f"In the actuals, {key} is {self.problem.period_name(int(key))}: the closed periods count from 1."
            for key in sorted(bare)
            if self.labels[key] != self.numbers.get(key, self.labels[key])
        ]

    def _own_number(self, period: int) -> int | None:
        problem = self.problem
        if (first := number_in(problem.numbering.get(1, ""))) is not None:
            return number_in(problem.labels[period]) or first + period - 1
        weekly = problem.calendar and problem.calendar.unit == "week"
        return problem.calendar.middle(period).isocalendar().week if problem.calendar and weekly else None

    @staticmethod
    def _key(words: str) -> str:
        return name_key(words).removesuffix(".0")

    def _fitting(self, words: str) -> list[int]:
        if (key := self._key(words)) in self.labels:
            return [self.labels[key]]
        moments = [moment for order in DATE_ORDERS if (moment := parse_moment(words, order))]
        if moments and (calendar := self.problem.calendar):
            return [calendar.period_of(moment) for moment in moments]
        return [period for n, period in self.own.items() if n == number_in(words)]

    def closed(self, words: str) -> int:
        if not words and self.last == 1:
            return 1
        if len(fitting := {period for period in self._fitting(words) if 1 <= period <= self.last}) == 1:
            return fitting.pop()
        first, last = self.problem.labels[1], self.problem.labels[self.last]
        which = first if self.last == 1 else f"{first} to {last}"
        raise InputError(f"the period must be one of those being closed, {which}, but is {quoted(words)}.")

    def of(self, row: Actual) -> int:
        """A count on the morning of the first open day is as good as one on the evening before."""
        if row.what in STOCK_WORDS:
            calendar, moments = self.problem.calendar, [parse_moment(row.period, order) for order in DATE_ORDERS]
            if not row.period or (calendar and Moment(calendar.first_day(self.last + 1)) in moments):
                return self.last
        return self.closed(row.period)


def _retailers(problem: Problem) -> list[str]:
    """Those pooled in a forecast have no orders of their own."""
    return [*problem.all_terms, *(key.retailer for key in (problem.history.series if problem.history else ()))]


def _with_known_names(problem: Problem, row: Actual) -> Actual:
    of_material = row.what in ("material", "received")
    of_component = row.what == "product" and spelt_as_in(problem.components, row.name) in problem.components
    if not (of_material or of_component) and row.quantity % 1:
        raise InputError(f"the quantity must be a whole number, but is {number(row.quantity)}.")
    kind, names = ("material", problem.materials) if of_material else ("product", problem.products)
    name = _known(kind, row.name, names)
    retailer = _known("retailer", row.retailer, _retailers(problem)) if row.what == "delivered" else ""
    return row.model_copy(update={"name": name, "retailer": retailer})


def _subject(row: Actual, periods: _Periods) -> Shipment | Flow | Stock:
    period = periods.of(row)
    if row.what not in STOCK_WORDS:
        return Shipment(row.retailer, row.name, period) if row.what == "delivered" else Flow(row.what, row.name, period)
    if period != periods.last:
        last = periods.problem.labels[periods.last]
        raise InputError(f"a stock is counted at the end of the last closed period, {last}, not {quoted(row.period)}.")
    return row.what, row.name


def _sound_rows(periods: _Periods, actuals: Iterable[Placed], faults: Faults) -> list[Placed]:
    rows = []
    with faults.gathering():
        for where, row in actuals:
            with faults.gathering(where):
                known = _with_known_names(periods.problem, row)
                periods.of(row)
                rows.append((where, known))
            faults.stop_if_enough()
    return rows


def reported_in(problem: Problem, last: int, actuals: Iterable[Placed]) -> Reported:
    """What the rows say of periods 1 to `last`. Raises InputError with every faulty row."""
    periods, faults, rows = _Periods(problem, last), Faults(), Counter[Shipment | Flow | Stock]()
    sound = _sound_rows(periods, actuals, faults)
    reported = Reported(notices=periods.settle(row.period for _, row in sound))
    totals: dict[Shipment | Flow | Stock, tuple[str, Fraction]] = {}
    for where, row in sound:
        with faults.gathering(where):
            subject = _subject(row, periods)
            totals[subject] = where, row.quantity + (totals[subject][1] if subject in totals else 0)
            rows[subject] += 1
        faults.stop_if_enough()
    for subject, (where, total) in totals.items():
        if not isinstance(subject, Shipment | Flow):
            reported.counts[subject] = max(total, Fraction(0))
            if rows[subject] > 1:
                reported.notices.append(f"{rows[subject]} counts of {stock_name(subject)} add up to {number(total)}.")
            if total < 0:
                reported.notices.append(f"The count of {stock_name(subject)} is {number(total)}, and is taken as 0.")
        elif total < 0:
            faults.append(f"{where}the quantity must be at least 0, but comes to {number(total)}.")
        elif isinstance(subject, Shipment):
            reported.shipments[subject] = int(total)
        else:
            reported.flows[subject] = total
    faults.raise_any()
    return reported
