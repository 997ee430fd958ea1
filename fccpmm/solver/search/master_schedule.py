"""A first plan by a planner's own method, which needs no LP.

All orders that pay, and those that must be served, go into the master schedule, which mrp.py explodes. While time, a
material or room is lacking, the orders that earn least for what they take of it are put off or declined.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from fccpmm.core.balances import with_component_stocks
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Decision, Delivery, Plan
from fccpmm.core.problem import Problem
from fccpmm.solver.model.batches import Batch, batches_of
from fccpmm.solver.model.firm_first import with_firm_orders_first
from fccpmm.solver.model.matrix import Vector
from fccpmm.solver.search.mrp import Explosion, Lack, Shop

ROUNDS = 60
HASTE = 1.1  # Lots hide small cuts, so each round cuts this many times deeper than the last.


@dataclass
class _Line:
    """An order, or units that are owed, in the master schedule. Periods count from 0."""

    key: OrderKey
    units: int
    margin: float
    late_cost: float  # for all its units and one period
    period: int
    last: int
    compulsory: bool
    taken: bool


def _costs_to_come(problem: Problem, batches: list[Batch]) -> dict[str, float]:
    """Each product's mean cost if all orders were served. What is in stock or on its way is paid for already."""
    needs, used, made = defaultdict[str, float](float), defaultdict[str, float](float), dict[str, float]()
    for batch in batches:
        needs[batch.product] += batch.most
    for product in map(problem.products.__getitem__, problem.levels):
        made[product.name] = max(0, needs[product.name] - product.opening_stock["product"])
        for totals, bill in ((needs, product.components), (used, product.materials)):
            for part, use in bill.items():
                totals[part] += use * made[product.name]
    prices = {
        name: each.cost * max(0, 1 - (each.opening_stock + sum(each.expected)) / (used[name] or 1))
        for name, each in problem.materials.items()
    }
    costs: dict[str, float] = {}
    for product in map(problem.products.__getitem__, reversed(problem.levels)):
        parts = [use * costs[part] for part, use in product.components.items()]
        parts += [float(use * prices[part]) for part, use in product.materials.items()]
        costs[product.name] = (
            (product.costs["processing"] + sum(parts)) * made[product.name] / (needs[product.name] or 1)
        )
    return costs


def _lines(batch: Batch, cost: float) -> Iterator[_Line]:
    when = batch.periods[0] - 1, batch.periods[-1] - 1
    if batch.closed_order:
        yield _Line(batch.closed_order, batch.owed, 0, 0, *when, compulsory=True, taken=True)
    for offer in (each for each in batch.offers if each.order.pin != "reject"):
        paying = [(revenue, units) for revenue, units in offer.steps if revenue > cost]
        units, pinned = offer.window.least + sum(more for _, more in paying), offer.order.pin == "accept"
        margin = float(offer.revenue + sum(revenue * more for revenue, more in paying) - cost * units)
        late_cost = float(batch.backlog_cost) * units
        yield _Line(offer.order.key, units, margin, late_cost, *when, compulsory=pinned, taken=pinned or margin > 0)


class _MasterSchedule:
    def __init__(self, shop: Shop, batches: list[Batch]) -> None:
        self.shop, self.problem = shop, shop.problem
        costs = _costs_to_come(self.problem, batches)
        lines = (line for each in batches for line in _lines(each, costs[each.product]))
        self.lines = sorted(lines, key=lambda line: -line.margin)
        self.by_retailer: dict[str, list[_Line]] = {name: [] for name in self.problem.terms}
        for line in self.lines:
            if line.key not in self.problem.owed and not line.key.forecast:
                self.by_retailer[line.key.retailer].append(line)
        self.beyond_promise = Counter[str]()
        for name, own in self.by_retailer.items():
            missing = self.problem.quota(name) - sum(line.taken for line in own)
            for line in [line for line in own if not line.taken][: max(0, missing)]:
                line.taken = True
            self.beyond_promise[name] = max(0, -missing)

    def delivered(self) -> dict[str, Vector]:
        units = {name: np.zeros(self.problem.horizon) for name in self.problem.products}
        for line in self.lines:
            units[line.key.product][line.period] += line.units if line.taken else 0
        return units

    def _takes(self, kind: str, name: str) -> dict[str, float]:
        """How much of it one unit of each product takes, through all levels."""
        problem, takes = self.problem, dict[str, float]()
        for each in map(problem.products.__getitem__, reversed(problem.levels)):
            match kind:
                case "machine":
                    own = float(each.uses[name].processing or each.uses[name].setup)
                case "material":
                    own = float(each.materials.get(name, 0))
                case _:
                    own = float(name in ("", each.name))
            takes[each.name] = own + sum(float(use) * takes[part] for part, use in each.components.items())
        return takes

    def _give_way(self, line: _Line, lack: Lack) -> bool:
        """Whether the line could be put off, or declined, if need be for another of the same retailer."""
        retailer, lateness = line.key.retailer, line.late_cost * (lack.last + 1 - line.period)
        if line.key.forecast:
            line.taken = line.compulsory
            return not line.taken
        free = not line.compulsory and self.beyond_promise[retailer] > 0
        if lack.last < line.last and not (free and lateness >= line.margin):
            line.period, line.margin = lack.last + 1, line.margin - lateness
        elif free:
            line.taken = False
            self.beyond_promise[retailer] -= 1
        elif not line.compulsory and (
            later := next((n for n in self.by_retailer[retailer] if not n.taken and n.period > lack.last), None)
        ):
            line.taken, later.taken = False, True
        else:
            return False
        return True

    def relieve(self, lacks: list[Lack], depth: float) -> bool:
        """Whether any line gave way. Time comes first, since its lack moves work and so hides the other needs."""
        on_machines = [lack for lack in lacks if lack.kind == "machine"]
        moved: list[tuple[_Line, int]] = []
        owing: dict[tuple[str, str], float] = {}
        for lack in sorted(on_machines or lacks, key=lambda each: (each.last, -each.first)):
            takes = self._takes(lack.kind, lack.name)
            # The products' lacks of time add up, where a material's are running totals already.
            owing[lack[:2]] = lack.amount + (owing.get(lack[:2], 0) if on_machines else 0)
            left = depth * owing[lack[:2]] - sum(
                takes[line.key.product] * line.units
                for line, was in moved
                if lack.first <= was <= lack.last and not (line.taken and line.period <= lack.last)
            )
            if left <= 0:
                continue
            users = [
                line for line in self.lines if line.taken and line.period >= lack.first and takes[line.key.product]
            ]
            # Later lines come last: they matter only where their work was pushed forward.
            users.sort(key=lambda n: (max(n.period, lack.last), n.margin / takes[n.key.product] / max(1, n.units)))
            for line in users:
                was = line.period
                if left > 0 and self._give_way(line, lack._replace(last=max(was, lack.last))):
                    moved.append((line, min(was, lack.last)))
                    left -= takes[line.key.product] * line.units
        return bool(moved)

    def plan(self, explosion: Explosion) -> Plan:
        def decision(key: OrderKey) -> Decision:
            line = served.get(key)
            parts = (Delivery(line.period + 1, line.units),) if line and line.units else ()
            return Decision.on(key, parts, accepted=line is not None)

        problem, served = self.problem, {line.key: line for line in self.lines if line.taken}
        decisions, owed = (tuple(map(decision, keys)) for keys in (problem.book.by_key, problem.owed))
        plan = Plan(decisions, explosion.periods(), explosion.purchases(), owed=owed)
        return with_component_stocks(problem, with_firm_orders_first(problem, plan))


def _in_economic_lots(plain: Explosion) -> Explosion:
    """Larger lots need parts and time sooner, so they start only after the last period that would then lack any."""
    lot_for_lot = 0
    while lot_for_lot < plain.problem.horizon:
        if not (larger := Explosion(plain.shop, plain.delivered, plain, lot_for_lot)).lacks:
            return larger
        lot_for_lot = max(
            lot_for_lot + 1, min(lack.first if lack.kind == "store" else lack.last for lack in larger.lacks)
        )
    return plain


def first_plans(problem: Problem, over: Callable[[], bool]) -> Iterator[Plan]:
    """Without overtime and, if time was lacking, with it. They have yet to be checked, and there may be none."""
    batches, short_of_time = batches_of(problem), set[str]()
    for overtime in (False, True):
        schedule = _MasterSchedule(Shop(problem, overtime=overtime), batches)
        for turn in takewhile(lambda _: not over(), range(ROUNDS)):
            if not (explosion := Explosion(schedule.shop, schedule.delivered())).lacks:
                yield schedule.plan(_in_economic_lots(explosion))
                break
            short_of_time.update(lack.name for lack in explosion.lacks if lack.kind == "machine")
            if not schedule.relieve(explosion.lacks, HASTE**turn):
                break
        if not any(machine.overtime and machine.name in short_of_time for machine in problem.factory.machines):
            return
