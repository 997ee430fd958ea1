"""What MRP reads of each product, as floats and arrays by period."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fccpmm.core.nervousness import RUN_FLOWS, Target, Work
from fccpmm.core.plan import Activity, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import STORES, Product, covering_lot
from fccpmm.solver.model.matrix import Vector
from fccpmm.solver.search.shop import UNLIMITED


class Commitments(NamedTuple):
    """What has been settled for one flow, by period."""

    fixed: Vector  # units, or NaN
    released: Vector
    change_cost: Vector  # for each unit more than was released

    @classmethod
    def of(cls, problem: Problem, flow: str, name: str) -> "Commitments":
        places = [Work(flow, name, t) for t in problem.periods] if problem.fixed or problem.baseline else []
        targets: Mapping[Work, Target] = problem.baseline.targets if problem.baseline else {}
        rows = [(problem.fixed.get(work, np.nan), *targets.get(work, (0, 0))[:2]) for work in places]
        return cls(*np.array(rows or [(np.nan, 0, 0)] * problem.horizon, dtype=float).T)


class Item:
    """A product's figures, and what the passes have learnt that it must not do."""

    def __init__(self, problem: Problem, product: Product, rows: Mapping[str, int], start: Plan | None) -> None:
        self.product, self.costs = product, {name: float(cost) for name, cost in product.costs.items()}
        times = [product.uses[machine.name] for machine in problem.factory.machines]
        self.per_new, self.per_remade, self.setup = np.array(times, dtype=float).reshape(-1, 3).T
        self.components, self.recovers_components = (
            [(rows[part], float(use)) for part, use in bill.items()]
            for bill in (product.components, product.recovers_components)
        )
        self.room = {store: product.storage.get(store, UNLIMITED) for store in STORES}
        self.unit_cost = float(problem.unit_costs[product.name])
        won = [units * problem.materials[name].cost for name, units in product.recovers.items()]
        won += [units * problem.unit_costs[name] for name, units in product.recovers_components.items()]
        self.dismantling_gain = float(sum(won)) - self.costs["dismantling"] - self.costs["holding_returned"]
        # Parts that are planned before it could not count on what it yields.
        can = product.can_be_dismantled and all(part > rows[product.name] for part, _ in self.recovers_components)
        self.dismantles = can and not start and self.dismantling_gain > -self.costs["disposal"]  # what is not remade
        given = start.activity if start and can else {}
        self.dismantled = [given.get((product.name, t), Activity(t)).dismantled for t in problem.periods]
        self.new, self.remade = (Commitments.of(problem, flow, product.name) for flow in RUN_FLOWS)
        self.barred = ~np.isnan(self.new.fixed) | (self.remade.fixed > 0)
        fixed = np.nan_to_num(self.new.fixed) + np.nan_to_num(self.remade.fixed)
        self.fixed_output = np.array([units and covering_lot(product, int(units)) for units in fixed.tolist()])
        self.below = 0 * self.per_new  # each machine's time for the components of one new unit
        self.lean_until = 0  # Before this period it makes nothing ahead, since a part would lack.

    @property
    def yields_parts(self) -> bool:
        return self.dismantles or any(self.dismantled)

    @property
    def scrap_gain(self) -> float:
        """From a return that is not remade."""
        return self.dismantling_gain if self.dismantles else -self.costs["disposal"]
