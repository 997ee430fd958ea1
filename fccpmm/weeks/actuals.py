"""What really happened in closed periods: the plan, corrected by what the planner says differed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, ConfigDict

from fccpmm.core.balances import material_balances
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.orders import OrderKey, name_key, spelt_as_in
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, Product
from fccpmm.core.schema import Amount, Record, suggestion
from fccpmm.core.text import number, quoted

What = Literal["product", "returned", "material", "delivered"]
Stock = tuple[str, str]  # a store, and the product or material in it


class Actual(Record):
    """A stock counted at the end of the last closed period, or a retailer's units of a product in a closed period."""

    model_config = ConfigDict(coerce_numbers_to_str=True)
    what: Annotated[What, BeforeValidator(lambda word: str(word).strip().lower())]
    name: str = ""
    retailer: str = ""
    period: str = ""
    quantity: Amount


Placed = tuple[str, Actual]  # with where it stands, for messages


class Shipment(NamedTuple):
    retailer: str
    product: str
    period: int


@dataclass
class Outcome:
    owed: Counter[OrderKey]
    delivered: Counter[tuple[str, int]]  # by product and closed period
    stocks: dict[Stock, Fraction | int]


def planned_shipments(plan: Plan, last: int) -> dict[Shipment, Counter[OrderKey]]:
    """Each order's part in them. An order that is due but waits has a part of 0."""
    shipments: dict[Shipment, Counter[OrderKey]] = {}
    for each in (*plan.owed, *plan.accepted):
        for period, units in (*each.deliveries, (max(1, each.period), 0)):
            if period <= last:
                shipments.setdefault(Shipment(each.retailer, each.product, period), Counter())[each.key] += units
    return shipments


def planned_stocks(problem: Problem, plan: Plan, last: int) -> dict[Stock, Fraction | int]:
    stocks: dict[Stock, Fraction | int] = {
        (store, name): plan.activity[name, last].stock(store) for store in STORES for name in problem.products
    }
    return stocks | {
        ("material", now.material): now.stock for now in material_balances(problem, plan) if now.period == last
    }


def returns_from(product: Product, sold_in: int, units: int, plan: Plan) -> int:
    """What comes back of one period's deliveries. If they went to plan, that is what the plan collects."""
    planned = plan.activity.get((product.name, back_in := sold_in + product.lifespan - 1))
    if planned and units == plan.delivered[product.name, sold_in]:
        return planned.collected - product.expected_returns(back_in)
    return floor(product.return_rate * units)


def _known(kind: str, name: str, names: Iterable[str]) -> str:
    known = list(names)
    if len(known) == 1 and kind != "retailer" and "" in (name, *known):
        return known[0]
    if (spelt := spelt_as_in(known, name)) not in known:
        cause = f"there is no {kind} {quoted(name)}" if name else f"it names no {kind}"
        raise InputError(f"{cause}. {suggestion(name, known)}")
    return spelt


def _period(problem: Problem, words: str, last: int) -> int:
    closed = range(1, last + 1)
    periods = {name_key(problem.labels[t]): t for t in closed} | {str(t): t for t in closed}
    if not words and last == 1:
        return 1
    if (key := name_key(words).removesuffix(".0")) not in periods:
        closing = f"1 to {last}" if last > 1 else "1"
        raise InputError(f"the period must be one of those being closed, {closing}, but is {quoted(words)}.")
    return periods[key]


def _subject(problem: Problem, row: Actual, last: int) -> Shipment | Stock:
    if row.what != "material" and row.quantity % 1:
        raise InputError(f"the quantity must be a whole number, but is {number(row.quantity)}.")
    kind, names = ("material", problem.materials) if row.what == "material" else ("product", problem.products)
    name = _known(kind, row.name, names)
    if row.what == "delivered":
        return Shipment(_known("retailer", row.retailer, problem.all_terms), name, _period(problem, row.period, last))
    if row.period and _period(problem, row.period, last) != last:
        raise InputError(
            f"a stock is counted at the end of the last closed period, {last}, not of {quoted(row.period)}."
        )
    return row.what, name


def _move(owed: Counter[OrderKey], parts: Iterable[tuple[OrderKey, int]], units: int, sign: int) -> int:
    """Adds the units to what is owed, or takes them off, part by part. Returns those that found no part."""
    for key, most in parts:
        owed[key] += sign * (moved := min(units, most))
        units -= moved
    return units


def outcome_of(problem: Problem, plan: Plan, last: int, actuals: Sequence[Placed]) -> Outcome:
    faults, given = Faults(), dict[Shipment | Stock, Placed]()
    for where, row in actuals:
        with faults.gathering(where):
            if (subject := _subject(problem, row, last)) in given:
                raise InputError("an earlier row already gives this figure.")
            given[subject] = where, row
    owed: Counter[OrderKey] = Counter()
    for each in (*plan.owed, *plan.accepted):
        if each.period <= last:
            owed[each.key] += sum(units for period, units in each.deliveries if period > last)
    delivered = Counter({key: units for key, units in plan.delivered.items() if key[1] <= last})
    stocks, planned = planned_stocks(problem, plan, last), planned_shipments(plan, last)
    extras = {
        subject: int(row.quantity) - planned.get(subject, Counter()).total()
        for subject, (_, row) in given.items()
        if isinstance(subject, Shipment)
    }
    # Shortfalls first, since another period may have made them up. The oldest orders are served first.
    for shipment, extra in sorted(extras.items(), key=lambda item: (item[1] > 0, item[0].period)):
        retailer, name, period = shipment
        if extra < 0:
            _move(owed, sorted(planned[shipment].items(), reverse=True), -extra, 1)
        elif extra:
            due = [
                (key, n)
                for key, n in owed.items()
                if (key.retailer, key.product) == shipment[:2] and key.period <= period
            ]
            if beyond := _move(owed, sorted(due), extra, -1):
                where, row = given[shipment]
                faults.append(
                    f"{where}{number(row.quantity)} delivered is {beyond:,} more than {retailer} had been accepted "
                    f"for and was still due in {problem.period_name(period)}."
                )
                continue
        product, before = problem.products[name], delivered[name, period]
        delivered[name, period] += extra
        stocks["product", name] -= extra
        if period + product.lifespan - 1 <= last:
            was, now = (returns_from(product, period, units, plan) for units in (before, before + extra))
            stocks["returned", name] += now - was
    stocks |= {("returned", name): max(0, stocks["returned", name]) for name in problem.products}
    stocks |= {subject: row.quantity for subject, (_, row) in given.items() if not isinstance(subject, Shipment)}
    for shipment, extra in extras.items():
        if extra > 0 and (left := stocks["product", shipment.product]) < 0:
            faults.append(f"{given[shipment][0]}this leaves a stock of {number(left)}. Give the stock as counted too.")
    faults.raise_any()
    return Outcome(+owed, delivered, stocks)
