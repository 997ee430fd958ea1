"""The master schedule: which orders are served when. Periods count from 0.

Orders are taken if they pay at the prices of the machines' time. While time, a material or room still lacks, those that
lose least for what they take of it are put off, cut or declined.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

import numpy as np

from fccpmm.core.balances import with_component_stocks
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Decision, Delivery, Plan
from fccpmm.core.problem import Problem
from fccpmm.solver.model.batches import Batch
from fccpmm.solver.model.firm_first import with_firm_orders_first
from fccpmm.solver.model.matrix import Vector
from fccpmm.solver.search.mrp import Lack, Mrp

DEEPER = 3  # A least lot hides small cuts, so a lack that has not changed is cut this many times deeper.
STUBBORN = 12  # passes


class _Line(NamedTuple):
    """An order, or units that are owed."""

    key: OrderKey
    units: int
    least: int
    most: int
    margin: float
    late_cost: float  # for one unit and period
    period: int
    last: int
    compulsory: bool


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
    when = float(batch.backlog_cost), batch.periods[0] - 1, batch.periods[-1] - 1
    if batch.closed_order:
        yield _Line(batch.closed_order, batch.owed, batch.owed, batch.owed, 0, *when, compulsory=True)
    for offer in (each for each in batch.offers if each.order.pin != "reject"):
        paying = [(float(revenue), units) for revenue, units in offer.steps if revenue and float(revenue) > cost]
        least, most = offer.window
        units = least + sum(more for _, more in paying)
        margin = float(offer.revenue) + sum(revenue * more for revenue, more in paying) - cost * units
        yield _Line(offer.order.key, units, least, most, margin, *when, compulsory=offer.order.pin == "accept")


class MasterSchedule:
    """Its figures are arrays, with an entry for each line."""

    def __init__(self, mrp: Mrp, batches: list[Batch], start: Plan | None) -> None:
        """With a released plan to `start` from, its orders keep their units and periods as far as they can."""
        self.mrp, self.problem = mrp, (problem := mrp.problem)
        costs = _costs_to_come(problem, batches)
        lines = [line for each in batches for line in _lines(each, costs[each.product])]
        self.keys = [line.key for line in lines]
        figures = np.array([line[1:] for line in lines], dtype=float).reshape(-1, 8).T
        self.units, self.least, self.most, self.margin, self.late_cost = figures[:5]
        self.period, self.last = figures[5:7].astype(np.int64)
        self.compulsory, self.barred = figures[7] > 0, np.zeros(len(lines), dtype=bool)
        self.row = np.array([mrp.rows[key.product] for key in self.keys], dtype=np.int64)
        promised = {name: number for number, name in enumerate(problem.terms)}
        self.retailer = np.array(
            [-1 if key.forecast or key.period < 1 else promised[key.retailer] for key in self.keys]
        )
        self.quota = [problem.quota(name) for name in promised]
        self._met: dict[Lack, int] = {}  # in how many passes running
        if problem.baseline and start:
            self._keep_to(start)
        self.taken = self.compulsory.copy()
        self.choose(1)

    def _keep_to(self, start: Plan) -> None:
        assert self.problem.baseline
        withdrawals, released = self.problem.baseline.withdrawals, start.by_key | {n.key: n for n in start.owed}
        for line, key in enumerate(self.keys):
            self.margin[line] += float(withdrawals.get(key, 0))
            if (decision := released.get(key)) and decision.supply:
                period = max(decision.deliveries, key=lambda each: each.quantity).period - 1
                self.period[line] = min(max(self.period[line], period), self.last[line])
                self.units[line] = max(self.least[line], min(self.units[line], decision.supply))

    def stake(self) -> float:
        """The money that rides on how the machines are used: much of the free orders' margins, and the setups."""
        setups = sum(item.costs["setup"] for item in self.mrp.items) * self.problem.horizon
        return float(self.margin[self.taken & ~self.compulsory].clip(0).sum() / 2 + setups)

    def worth(self) -> float:
        """Near enough to the profit to compare two passes."""
        return float(self.margin[self.taken].sum()) - self.mrp.running_cost()

    def gains(self) -> Vector:
        """What each line earns at the present prices."""
        return np.asarray(self.margin - self.units * self.mrp.extra_cost[self.row, self.period])

    def choose(self, share: float) -> None:
        """Take lines that pay and decline those that do not, up to this share of them. Promises are then kept."""
        gains = np.where(self.barred, -np.inf, self.gains())
        wrong = np.flatnonzero(self.taken != (self.compulsory | (gains > 0)))
        eagerness = np.abs(gains[wrong]) / np.maximum(1, self.units[wrong])
        self.taken[wrong[np.argsort(-eagerness, kind="stable")[: ceil(share * len(wrong))]]] ^= True
        for retailer, missing in enumerate(-self._beyond_promise()):
            if missing > 0:
                declined = np.flatnonzero((self.retailer == retailer) & ~self.taken)
                self.taken[declined[np.argsort(-gains[declined], kind="stable")[: int(missing)]]] = True

    def _beyond_promise(self) -> Vector:
        counted = self.retailer[self.taken & (self.retailer >= 0)].astype(np.int64)
        return np.asarray(np.bincount(counted, minlength=len(self.quota)) - self.quota, dtype=float)

    def delivered(self) -> Vector:
        """By product and period."""
        shape = self.mrp.source.shape
        places = self.row * shape[1] + self.period
        return np.bincount(places, self.units * self.taken, shape[0] * shape[1]).astype(float).reshape(shape)

    @property
    def stuck(self) -> bool:
        """Whether orders cannot help a lack of parts or room. One of time may still yield to the prices."""
        return any(times > STUBBORN for lack, times in self._met.items() if lack.kind != "machine")

    def relieve(self, lacks: list[Lack], depth: float) -> None:
        """Free `depth` times what lacks, as far as lines can give way."""
        before, self._met = self.delivered(), {lack: self._met.get(lack, 0) + 1 for lack in lacks}
        for lack in sorted(lacks, key=lambda each: each.period):
            if lack.kind == "deliveries":
                self._deliver_more(lack, before)
                continue
            takes, amount = self.mrp.takes(lack), depth * lack.amount * DEEPER ** (self._met[lack] - 1)
            left = self._free(amount - (takes * (before - self.delivered())).sum(), takes)
            for reach in (1, 2) if lack.kind == "machine" else (1,):
                left = self._free(left, self.mrp.takes(lack, reach=reach)) if left > 0 else 0

    def _deliver_more(self, lack: Lack, before: Vector) -> None:
        """Out of stock: more to the lines that are taken, and then to others. They stay taken."""
        added = np.cumsum(self.delivered()[lack.row] - before[lack.row])
        stock, missing = self.mrp.stock_to_spare(lack.row) - added, ceil(lack.amount - added[lack.period])
        lines = np.flatnonzero((self.row == lack.row) & (self.period <= lack.period))
        for line in sorted(lines.tolist(), key=lambda line: (not self.taken[line], -self.margin[line])):
            had, spare = self.units[line] * self.taken[line], np.floor(stock[self.period[line] : lack.period + 1].min())
            units = min(max(had + missing, self.least[line]), self.most[line], had + spare)
            if missing > 0 and units >= max(had + 1, self.least[line]):
                self.units[line], self.taken[line], self.compulsory[line] = units, True, True
                stock[self.period[line] :] -= units - had
                missing -= units - had

    def _free(self, amount: float, takes: Vector) -> float:
        """Returns how much of the amount could not be freed."""
        if amount <= 0:
            return 0
        horizon, gains, spare = self.problem.horizon, self.gains(), self._beyond_promise()
        per_unit = takes[self.row, self.period]
        lines = np.flatnonzero(self.taken & (per_unit * self.units > 0))
        clear = np.minimum.accumulate(np.where(takes > 0, horizon, np.arange(horizon))[:, ::-1], axis=1)[:, ::-1]
        row, period, units = self.row[lines], self.period[lines], self.units[lines]
        later, extra = clear[row, period], self.mrp.extra_cost
        dearer = np.maximum(0, extra[row, np.minimum(later, horizon - 1)] - extra[row, period])
        waiting = np.where(
            later <= self.last[lines], units * (self.late_cost[lines] * (later - period) + dearer), np.inf
        )
        declining = np.where(self.compulsory[lines] & (units == self.least[lines]), np.inf, gains[lines])
        for each in np.argsort(np.minimum(waiting, declining) / per_unit[lines] / units, kind="stable").tolist():
            line, cut = lines[each], np.ceil(amount / per_unit[lines[each]])
            cuttable = units[each] - max(1, self.least[line])
            if declining[each] < waiting[each] and cut > cuttable and self._decline(line, spare, per_unit):
                cut = units[each]
            elif waiting[each] < np.inf and (waiting[each] <= declining[each] or cut > cuttable):
                self.margin[line] -= units[each] * self.late_cost[line] * (later[each] - period[each])
                self.period[line], cut = later[each], units[each]
            else:
                self.units[line] -= (cut := min(cut, cuttable))
                self.margin[line] *= self.units[line] / units[each]
            if (amount := amount - cut * per_unit[line]) <= 0:
                break
        return amount

    def _decline(self, line: int, spare: Vector, per_unit: Vector) -> bool:
        """Whether it could be, if need be for another of the same retailer that takes nothing of what lacks."""
        if self.compulsory[line]:
            return False
        if (retailer := self.retailer[line]) >= 0 and spare[retailer] <= 0:
            others = np.flatnonzero((self.retailer == retailer) & ~self.taken & ~self.barred & (per_unit == 0))
            if not len(others):
                return False
            self.taken[others[self.margin[others].argmax()]] = True
        elif retailer >= 0:
            spare[retailer] -= 1
        self.taken[line], self.barred[line] = False, True
        return True

    def fill(self) -> bool:
        """Take declined lines that pay, and seem to fit the time that is left. Returns whether there were any."""
        mrp, shop, found = self.mrp, self.mrp.shop, False
        spare, times = shop.worthwhile_time() - shop.load, np.array([item.per_new + item.below for item in mrp.items])
        lines = np.flatnonzero(~self.taken & (self.margin > 0))
        needs = times[self.row[lines]] * self.units[lines, None]
        for each in np.argsort(needs.sum(axis=1) / self.margin[lines], kind="stable").tolist():
            line, row, t = lines[each], self.row[lines[each]], self.period[lines[each]]
            if (run := mrp.source[row, t]) >= mrp.items[row].lean_until and (needs[each] <= spare[:, run]).all():
                spare[:, run] -= needs[each]
                self.taken[line] = found = True
        return found

    def plan(self) -> Plan:
        figures = zip(self.keys, self.taken, self.period.tolist(), self.units.astype(np.int64).tolist(), strict=True)
        served = {key: (Delivery(t + 1, units),) if units else () for key, taken, t, units in figures if taken}
        problem = self.problem
        decisions, owed = (
            tuple(Decision.on(key, served.get(key, ()), accepted=key in served) for key in keys)
            for keys in (problem.book.by_key, problem.owed)
        )
        plan = Plan(decisions, self.mrp.periods(), self.mrp.purchases(), owed=owed)
        return with_component_stocks(problem, with_firm_orders_first(problem, plan))
