"""Closing a plan's first periods, which leaves a shorter case that starts where they ended."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from fccpmm.core import limits
from fccpmm.core.checker import violations
from fccpmm.core.earnings import Sales, costs_of
from fccpmm.core.errors import Faults
from fccpmm.core.factory import Factory
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.master_data import ByPeriod
from fccpmm.core.orders import OrderBook
from fccpmm.core.plan import Decision, Delivery, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, Product
from fccpmm.core.text import Money, cents, count
from fccpmm.weeks.actuals import Outcome, Placed, outcome_of, returns_from


@dataclass(frozen=True)
class Closing:
    problem: Problem  # the case that is left
    periods: int
    profit: Fraction  # of the closed periods, as planned
    rest: Plan  # of the old plan, in the new numbering. It keeps the rules if all went to plan.

    def sentence(self) -> str:
        owed, money = self.problem.owed.total(), Money(self.problem.factory.currency)
        still_owed = f", and {count(owed, 'unit')} still owed" if owed else ""
        return (
            f"Closed {count(self.periods, 'period')}, with a planned profit of {money(self.profit)}. "
            f"The case now has {count(self.problem.horizon, 'period')}, from {self.problem.period_name(1)}{still_owed}."
        )

    def data(self) -> dict[str, Any]:
        problem = self.problem
        return {
            "closed_periods": self.periods,
            "closed_profit": cents(self.profit),
            "periods": problem.horizon,
            "owed": [problem.owed_data(key) | {"quantity": units} for key, units in problem.owed.items()],
        }


def _part(plan: Plan, periods: range) -> Plan:
    """What happens in these periods, numbered from the first of them."""
    shift = periods.start - 1

    def cut(each: Decision) -> Decision:
        parts = tuple(Delivery(t - shift, units) for t, units in each.deliveries if t in periods)
        return each._replace(period=each.period - shift, deliveries=parts)

    earlier = [cut(each) for each in (*plan.owed, *plan.accepted) if each.period < periods.start]
    return Plan(
        tuple(cut(each) for each in plan.decisions if each.period in periods),
        tuple(now._replace(period=now.period - shift) for now in plan.periods if now.period in periods),
        tuple(each._replace(period=each.period - shift) for each in plan.purchases if each.period in periods),
        owed=tuple(each for each in earlier if each.supply),
    )


def _rest(figures: tuple[Fraction, ...], last: int) -> ByPeriod:
    """A workbook's cell cannot tell a list of one from a single figure."""
    return figures[last:] if figures[last + 1 :] else figures[last]


def _arrivals(expected: Sequence[int], more: Counter[int], last: int) -> list[int]:
    """A list by period without its closed ones. No horizon reaches past the limit of periods."""
    units = Counter(dict(enumerate(expected, 1))) + more
    return [units[t] for t in range(last + 1, min(max(units, default=0), last + limits.PERIODS) + 1)]


def _carried(product: Product, plan: Plan, outcome: Outcome, last: int) -> tuple[dict[str, Any], list[int]]:
    """Its opening stocks, and its returns to come."""
    coming = {
        t + product.lifespan - 1: returns_from(product, t, outcome.delivered[product.name, t], plan)
        for t in range(1, last + 1)
    }
    opening = {store: outcome.stocks[store, product.name] for store in STORES}
    return opening, _arrivals(product.expected, Counter(coming), last)


def _with_stocks(problem: Problem, plan: Plan, outcome: Outcome, last: int) -> Factory:
    factory, products, materials = problem.factory, {}, {}
    for name, product in problem.products.items():
        stocks, coming = _carried(product, plan, outcome, last)
        products[name] = {"opening_stock": stocks, "returns": {"expected": coming}}
    for name, material in factory.materials.items():
        bought = Counter({t + material.lead_time: plan.ordered[name, t] for t in range(1, last + 1)})
        arriving = _arrivals(material.expected, bought, last)
        materials[name] = material.changed(opening_stock=outcome.stocks["material", name], expected=arriving)
    emptied = factory.changed(
        opening_stock={"material": outcome.stocks.get(("material", COMMON), 0)},
        returns=factory.returns.changed(expected=[]),
        materials=materials,
    )
    return problem.factory_with(products, emptied)


def _factory_left(problem: Problem, plan: Plan, outcome: Outcome, last: int) -> Factory:
    factory = _with_stocks(problem, plan, outcome, last)
    for name, orders in problem.book.by_retailer.items():
        if closed := [plan.by_key[order.key].accepted for order in orders if order.period <= last]:
            terms = problem.terms[name]
            factory = factory.with_terms(
                name,
                orders_before=terms.orders_before + len(closed),
                accepted_before=terms.accepted_before + sum(closed),
            )
    return factory.changed(
        periods=problem.horizon - last,
        closed_periods=(factory.closed_periods or 0) + last,
        machines=[
            each.changed(**{key: _rest(by, last) for key, by in each.lists().items()}) for each in factory.machines
        ],
        owed=[
            problem.owed_data(key._replace(period=key.period - last)) | {"quantity": n}
            for key, n in outcome.owed.items()
        ],
    )


def _book_left(problem: Problem, plan: Plan, last: int, confirm: int) -> OrderBook:
    book = problem.book.with_pins({each.key: "accept" for each in plan.accepted if each.period <= last + confirm})
    labels = {t - last: label for t, label in problem.labels.items() if t > last} if book.labels else {}
    return OrderBook(
        tuple(each._replace(period=each.period - last) for each in book.orders if each.period > last), labels
    )


def close_periods(
    problem: Problem, plan: Plan, last: int = 1, actuals: Sequence[Placed] = (), confirm: int = 0
) -> Closing:
    """Closes periods 1 to `last`, and pins the accepted orders of the `confirm` periods after them."""
    faults = Faults(
        f"The plan breaks the {rule} rule at {where}: {cause}." for rule, where, cause in violations(problem, plan)
    )
    if not (isinstance(last, int) and 1 <= last < problem.horizon):
        faults.append(
            f"The periods to close must be at least 1 and fewer than the horizon of {problem.horizon}, not {last}."
        )
    if not (isinstance(confirm, int) and confirm >= 0):
        faults.append(f"The periods to confirm must be a whole number from 0, not {confirm}.")
    faults.raise_any()
    factory = _factory_left(problem, plan, outcome_of(problem, plan, last, actuals), last)
    closed = _part(plan, problem.periods[:last])
    profit = Sales(problem, (plan.by_key[each.key] for each in closed.accepted)).planned()
    profit -= sum(costs_of(problem, closed).values())
    left = Problem(_book_left(problem, plan, last, confirm), factory, problem.settings)
    return Closing(left, last, profit, _part(plan, problem.periods[last:]))
