"""What the rules read, and the variables that they bind.

Besides the yes/no choices, only a few totals for each product and period are declared whole. With those fixed, what is
left is a network flow, whose best solutions are whole by themselves. A component's stock follows from those totals.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import pyomo.core as pyo

from fccpmm.core.nervousness import Baseline, Confirmed, Target, Work
from fccpmm.core.orders import OrderKey
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES
from fccpmm.core.text import plain
from fccpmm.solver.model.batches import Batch, batches_of
from fccpmm.solver.model.big_m import BigM, Place, big_m_of, stays_whole

Model = Any  # Pyomo has no type information.
WHOLE, AMOUNT = pyo.NonNegativeIntegers, pyo.NonNegativeReals


@dataclass(frozen=True)
class Data:
    """What the rules read. With `elastic`, that limit may give way and the aim is to move it least."""

    problem: Problem
    elastic: str | None = None

    @cached_property
    def batches(self) -> list[Batch]:
        return batches_of(self.problem)

    @cached_property
    def big_m(self) -> BigM:
        return big_m_of(self.problem, self.batches, self.elastic)

    @cached_property
    def order_index(self) -> dict[OrderKey, int]:
        return {key: index for index, key in enumerate(self.problem.book.by_key)}

    @cached_property
    def baseline(self) -> Baseline:
        return self.problem.baseline or Baseline({}, {})

    @cached_property
    def confirmed(self) -> dict[tuple[int, int], Confirmed]:
        """By batch and period."""
        numbers = {offer.order.key: number for number, batch in enumerate(self.batches) for offer in batch.offers}
        return {(numbers[next(iter(each.units))], each.period): each for each in self.baseline.deliveries}

    @cached_property
    def targets(self) -> dict[Work, Target]:
        """Those of the baseline that a plan could exceed."""
        return {work: target for work, target in self.baseline.targets.items() if self.big_m.of(work) > target.units}

    @cached_property
    def paid_steps(self) -> dict[tuple[int, int], tuple[Fraction, list[tuple[int, int]]]]:
        return {
            (number, step): paid
            for number, batch in enumerate(self.batches)
            for step, paid in enumerate(batch.paid_steps().items())
        }


def _declare_sets(m: Model, data: Data) -> None:
    problem = data.problem
    m.periods = pyo.Set(initialize=problem.periods)
    m.orders = pyo.Set(initialize=range(len(problem.book.orders)))
    m.shipments = pyo.Set(dimen=2, initialize=[(n, t) for n, batch in enumerate(data.batches) for t in batch.periods])
    m.steps = pyo.Set(dimen=2, initialize=list(data.paid_steps))
    m.runs = pyo.Set(dimen=2, initialize=[(name, t) for name in problem.products for t in problem.periods])
    m.teardowns = pyo.Set(
        dimen=2, initialize=[(name, t) for name, t in m.runs if problem.products[name].can_be_dismantled]
    )
    m.reserves = pyo.Set(dimen=2, initialize=[(name, t) for name, t in m.runs if problem.products[name].safety_stock])
    m.purchases = pyo.Set(dimen=2, initialize=[(name, t) for name in problem.materials for t in problem.periods])
    shifts = [(each.name, t) for each in problem.factory.machines for t in problem.periods if each.overtime_in(t)]
    m.extra_shifts = pyo.Set(dimen=2, initialize=shifts)


def _multiples(items: Mapping[str, object], field: str, most: Mapping[Place, int]) -> Any:
    """How many times its multiple each run or purchase is, for the products or materials that have one."""
    sizes = {name: size for name, item in items.items() if (size := getattr(item, field) or 0) > 1}
    bounds = {place: (0, units // sizes[place[0]]) for place, units in most.items() if place[0] in sizes}
    return pyo.Var(list(bounds), within=WHOLE, bounds=bounds)


def declare_variables(m: Model, data: Data) -> None:
    problem, big_m = data.problem, data.big_m
    machines = {machine.name: machine for machine in problem.factory.machines}
    _declare_sets(m, data)
    m.accepted = pyo.Var(m.orders, within=pyo.Binary)
    m.set_up = pyo.Var(m.runs, within=pyo.Binary)
    m.buys = pyo.Var(m.purchases, within=pyo.Binary)
    m.delivered = pyo.Var(m.runs, within=WHOLE, bounds=lambda _, *run: (0, big_m.delivered[run]))
    m.processed = pyo.Var(m.runs, within=WHOLE, bounds=lambda _, *run: (0, big_m.processed[run]))
    m.reprocessed = pyo.Var(m.runs, within=WHOLE, bounds=lambda _, *run: (0, big_m.reprocessed[run]))
    returned = {run: (0, None if big_m.returns[run[0]] else 0) for run in m.runs}
    m.collected = pyo.Var(m.runs, within=WHOLE, bounds=returned)
    m.dismantled = pyo.Var(m.teardowns, within=WHOLE)
    output = {run: big_m.processed[run] + big_m.reprocessed[run] for run in m.runs}
    m.multiples_made = _multiples(problem.products, "batch_multiple", output)
    m.multiples_bought = _multiples(problem.materials, "order_multiple", big_m.ordered)
    m.shipped = pyo.Var(m.shipments, within=AMOUNT)
    m.paid_extra = pyo.Var(m.steps, within=AMOUNT)
    m.disposed = pyo.Var(m.runs, within=AMOUNT, bounds=returned)
    m.shortfall = pyo.Var(m.reserves, within=AMOUNT)
    m.excess = pyo.Var(list(data.targets), bounds={work: (0, big_m.of(work)) for work in data.targets})
    m.behind = pyo.Var(list(data.confirmed), bounds=lambda _, number, t: (0, data.batches[number].most))
    if problem.baseline:
        m.one = pyo.Var(bounds=(1, 1))  # The matrix has no constant term, so this carries it.
    m.overtime = pyo.Var(m.extra_shifts, bounds=lambda _, name, t: (0, float(machines[name].overtime_in(t))))

    # The network breaks where a use or a limit is not whole, as one grown by a percentage, or products share a store.
    grows = data.elastic == "storage"
    by_itself = {name: stays_whole(problem, name) for name in problem.materials}
    m.ordered = pyo.Var(
        m.purchases,
        within=lambda _, name, t: AMOUNT if by_itself[name] else WHOLE,
        bounds=lambda _, *purchase: (0, big_m.ordered[purchase]),
    )
    shared = len(problem.products) > 1 and problem.factory.storage.returned is not None
    for store, domain in zip(STORES, (AMOUNT, WHOLE if grows or shared else AMOUNT), strict=True):
        bounds = {(name, t): (0, big_m.stock[name, store]) for name, t in m.runs}
        m.add_component(f"stock_{store}", pyo.Var(m.runs, within=domain, bounds=bounds))
    m.stock_material = pyo.Var(m.purchases, within=AMOUNT)
    m.room = pyo.Var(list(problem.materials) if grows else [], within=WHOLE)  # A repair adds whole units to a store.
    m.slack = pyo.VarList(within=WHOLE)


def stock_before(m: Model, data: Data, store: str, name: str, period: int) -> Any:
    if period > 1:
        return m.component(f"stock_{store}")[name, period - 1]
    if store == "material":
        return float(data.problem.materials[name].opening_stock)
    return plain(data.problem.products[name].opening_stock[store])
