"""The Pyomo model: the one statement of the rules that the search works from.

Only acceptances, setups, purchases and four totals per period are declared whole. With those fixed, what is left is a
network flow, whose best solutions are whole by themselves.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import pyomo.core as pyo

from fccpmm.core.earnings import COST_OF_FLOW
from fccpmm.core.problem import Problem
from fccpmm.solver.messages import Elastic
from fccpmm.solver.model.batches import Batch, batches_of
from fccpmm.solver.model.ceilings import Ceilings, ceilings_of

Model = Any  # Pyomo has no type information.
Rows = Iterator[Any]


@dataclass(frozen=True)
class Data:
    """What the rules read. With `elastic`, that limit may give way and the aim is to move it least."""

    problem: Problem
    elastic: Elastic | None = None

    @cached_property
    def batches(self) -> list[Batch]:
        return batches_of(self.problem)

    @cached_property
    def ceilings(self) -> Ceilings:
        return ceilings_of(
            self.problem, self.batches, capacity=self.elastic != "capacity", storage=self.elastic != "storage"
        )

    @cached_property
    def paid_steps(self) -> dict[tuple[int, int], tuple[Fraction, list[tuple[int, int]]]]:
        return {
            (number, step): paid
            for number, batch in enumerate(self.batches)
            for step, paid in enumerate(batch.paid_steps().items())
        }


def _declare_variables(m: Model, data: Data) -> None:
    problem, ceilings = data.problem, data.ceilings
    whole, amount = pyo.NonNegativeIntegers, pyo.NonNegativeReals
    m.periods = pyo.Set(initialize=problem.periods)
    m.orders = pyo.Set(initialize=range(len(problem.book.orders)))
    m.shipments = pyo.Set(dimen=2, initialize=[(n, t) for n, batch in enumerate(data.batches) for t in batch.periods])
    m.steps = pyo.Set(dimen=2, initialize=list(data.paid_steps))

    m.accepted = pyo.Var(m.orders, within=pyo.Binary)
    m.set_up = pyo.Var(m.periods, within=pyo.Binary)
    m.buys = pyo.Var(m.periods, within=pyo.Binary)
    m.delivered = pyo.Var(m.periods, within=whole, bounds=lambda _, t: (0, ceilings.delivered[t]))
    m.processed = pyo.Var(m.periods, within=whole, bounds=lambda _, t: (0, ceilings.processed[t]))
    m.reprocessed = pyo.Var(m.periods, within=whole, bounds=lambda _, t: (0, ceilings.reprocessed[t]))
    m.collected = pyo.Var(m.periods, within=whole)
    m.shipped = pyo.Var(m.shipments, within=amount)
    m.paid_extra = pyo.Var(m.steps, within=amount)
    m.disposed = pyo.Var(m.periods, within=amount)
    m.material_ordered = pyo.Var(m.periods, within=amount)
    # A limit that grows by a percentage is not whole, so it would not keep the stocks whole by itself.
    held = whole if data.elastic == "storage" else amount
    for store, ceiling in ceilings.stock.items():
        m.add_component(f"stock_{store}", pyo.Var(m.periods, within=held, bounds=(0, ceiling)))


def stock_before(m: Model, data: Data, store: str, period: int) -> Any:
    if period == 1:
        return getattr(data.problem.factory.opening_stock, store)
    return m.component(f"stock_{store}")[period - 1]


def _give(m: Model, data: Data, kind: Elastic) -> Any:
    """A new whole amount by which a limit of this kind gives way; 0 unless it is the elastic one."""
    return m.give.add() if data.elastic == kind else 0


def supply(m: Model, data: Data) -> Rows:
    """A batch ships the least supply of each accepted order, plus extra units up to the top of their windows."""
    extras: dict[int, list[Any]] = {}
    for (number, step), (_, payers) in data.paid_steps.items():
        extras.setdefault(number, []).append(m.paid_extra[number, step])
        yield m.paid_extra[number, step] <= pyo.quicksum(units * m.accepted[index] for index, units in payers)
    for number, batch in enumerate(data.batches):
        shipped = pyo.quicksum(m.shipped[number, t] for t in batch.periods)
        least = pyo.quicksum(offer.window.least * m.accepted[offer.index] for offer in batch.offers)
        if all(offer.window.least == offer.window.most for offer in batch.offers):
            yield shipped == least
        else:
            yield shipped >= least + sum(extras.get(number, []))
            yield shipped <= pyo.quicksum(offer.window.most * m.accepted[offer.index] for offer in batch.offers)
    for index, window in enumerate(data.problem.windows.values()):
        if window is None:
            yield m.accepted[index] <= 0


def delivery_time(m: Model, _: Data) -> Rows:
    """A period delivers what is shipped in it; a batch has shipments only from its period to its longest delay."""
    shipped: dict[int, list[Any]] = {t: [] for t in m.periods}
    for number, t in m.shipments:
        shipped[t].append(m.shipped[number, t])
    for t in m.periods:
        yield m.delivered[t] == pyo.quicksum(shipped[t])


def product_stock(m: Model, data: Data) -> Rows:
    for t in m.periods:
        made = m.processed[t] + m.reprocessed[t]
        yield m.stock_product[t] == stock_before(m, data, "product", t) + made - m.delivered[t]


def material_stock(m: Model, data: Data) -> Rows:
    for t in m.periods:
        yield m.stock_material[t] == stock_before(m, data, "material", t) + m.material_ordered[t] - m.processed[t]


def returned_stock(m: Model, data: Data) -> Rows:
    for t in m.periods:
        used = m.disposed[t] + m.reprocessed[t]
        yield m.stock_returned[t] == stock_before(m, data, "returned", t) + m.collected[t] - used


def simplest_rate(rate: Fraction, most: int) -> Fraction:
    """A rate with a small denominator whose returns, rounded down, are the same for every delivery up to `most`.

    0.3333333333 as written would put 10^10 into the rows, beyond what floating point can round reliably.
    """
    nearest = rate.limit_denominator(max(1, most))
    if nearest <= rate:
        return nearest
    # The fraction just below `nearest`, among those with a denominator up to `most`.
    p, q = nearest.numerator, nearest.denominator
    denominator = pow(p, -1, q)
    denominator += (max(1, most) - denominator) // q * q
    return Fraction((p * denominator - 1) // q, denominator)


def returns(m: Model, data: Data) -> Rows:
    """collected = expected + floor(rate × the deliveries that reach the end of their life)."""
    terms = data.problem.factory.returns
    for t in m.periods:
        fresh, source = m.collected[t] - data.problem.expected_returns(t), t - terms.lifespan + 1
        if source < 1:
            yield fresh == 0
            continue
        rate = simplest_rate(terms.rate, data.ceilings.delivered[source])
        one_fewer_allowed = terms.rounding == "paper" and rate == terms.rate
        remainder = rate.numerator * m.delivered[source] - rate.denominator * fresh
        yield fresh >= 0
        yield pyo.inequality(0, remainder, rate.denominator - (not one_fewer_allowed))


def capacity(m: Model, data: Data) -> Rows:
    percent_more = _give(m, data, "capacity")
    for t in m.periods:
        for machine in data.problem.factory.machines:
            load = float(machine.processing) * m.processed[t] + float(machine.reprocessing) * m.reprocessed[t]
            yield load <= float(machine.capacity_in(t)) * (m.set_up[t] + percent_more / 100)


def storage(m: Model, data: Data) -> Rows:
    percent_more = _give(m, data, "storage")
    for store, limit in data.problem.factory.storage:
        for stock in m.component(f"stock_{store}").values():
            if limit < stock.ub:  # Otherwise the variable's own bound states the rule.
                yield stock <= limit * (1 + percent_more / 100)


def reprocessing(m: Model, data: Data) -> Rows:
    for t in m.periods:
        yield m.reprocessed[t] <= stock_before(m, data, "returned", t)


def acceptance(m: Model, data: Data) -> Rows:
    accepted: dict[str, list[Any]] = {}
    for index, order in enumerate(data.problem.book.orders):
        accepted.setdefault(order.retailer, []).append(m.accepted[index])
    for retailer, its_orders in accepted.items():
        if quota := data.problem.quota(retailer):
            yield pyo.quicksum(its_orders) + _give(m, data, "min_acceptance") >= quota


def pins(m: Model, data: Data) -> Rows:
    for index, order in enumerate(data.problem.book.orders):
        if order.pin:
            broken = 1 - m.accepted[index] if order.pin == "accept" else m.accepted[index]
            yield broken <= _give(m, data, "pins")


def setup(m: Model, data: Data) -> Rows:
    for t in m.periods:
        yield m.processed[t] <= data.ceilings.processed[t] * m.set_up[t]
        yield m.reprocessed[t] <= data.ceilings.reprocessed[t] * m.set_up[t]
        if data.elastic or not data.problem.factory.costs.setup:
            m.set_up[t].setlb(1)


def ordering(m: Model, data: Data) -> Rows:
    for t in m.periods:
        yield m.material_ordered[t] <= data.ceilings.material_ordered[t] * m.buys[t]
        if data.elastic or not data.problem.factory.costs.ordering:
            m.buys[t].setlb(1)


RULES: tuple[Callable[[Model, Data], Rows], ...] = (
    supply,
    delivery_time,
    product_stock,
    material_stock,
    returned_stock,
    returns,
    capacity,
    storage,
    reprocessing,
    acceptance,
    pins,
    setup,
    ordering,
)


def _profit(m: Model, data: Data) -> Any:
    costs = data.problem.factory.costs
    charged = COST_OF_FLOW | {"set_up": "setup", "buys": "ordering"}
    terms = [(-getattr(costs, cost), m.component(name)[t]) for name, cost in charged.items() for t in m.periods]
    terms += [(revenue, m.paid_extra[step]) for step, (revenue, _) in data.paid_steps.items()]
    for number, batch in enumerate(data.batches):
        terms += [(offer.revenue, m.accepted[offer.index]) for offer in batch.offers]
        terms += [(-batch.backlog_cost * late, m.shipped[number, t]) for late, t in enumerate(batch.periods)]
    return pyo.quicksum(float(worth) * variable for worth, variable in terms)


def add_rows(m: Model, name: str, rows: Rows) -> None:
    m.add_component(name, constraints := pyo.ConstraintList())
    for row in rows:
        constraints.add(row)


def build_model(data: Data) -> Model:
    m = pyo.ConcreteModel()
    _declare_variables(m, data)
    m.give = pyo.VarList(within=pyo.NonNegativeIntegers)
    for rule in RULES:
        add_rows(m, rule.__name__, rule(m, data))
    m.aim = pyo.Objective(expr=-sum(m.give.values()) if data.elastic else _profit(m, data), sense=pyo.maximize)
    return m
