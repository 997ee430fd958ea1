"""A released plan on today's calendar and names: where to start from, what a change costs, and what is frozen."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from math import ceil

from fccpmm.core.bills import explosion
from fccpmm.core.fuzzy import ONE, Window
from fccpmm.core.nervousness import RUN_FLOWS, Baseline, Confirmed, Target, Work, work_of
from fccpmm.core.orders import Order, OrderKey, name_key
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.solver.model.batches import BatchKey, batch_key
from fccpmm.weeks.alignment import periods_between
from fccpmm.weeks.matching import Match, line_changes, predecessors

CHANGE_RATE = Fraction(2, 100)  # of a unit's worth, for each unit made or bought besides, or delivered later


def _todays_names(old: Iterable[str], new: Iterable[str]) -> dict[str, str]:
    """For those that both have. An only product with no name is the other side's only one."""
    old, spelling = list(old), {name_key(name): name for name in new}
    if len(old) == len(spelling) == 1 and "" in (*old, *spelling):
        return dict(zip(old, spelling.values(), strict=True))
    return {name: spelling[name_key(name)] for name in old if name_key(name) in spelling}


def _folded(key: OrderKey) -> OrderKey:
    return OrderKey(name_key(key.retailer), key.period, name_key(key.product), key.forecast)


class CarriedPlan:
    """A released plan as today's problem sees it. Closed periods, and what the case no longer has, are left out."""

    def __init__(self, released: Result, problem: Problem) -> None:
        assert released.best
        self.problem, self._before, self._plan = problem, released.problem, released.best.plan
        self._ahead = periods_between(self._before, problem)
        self._products = _todays_names(self._before.products, problem.products)
        self._materials = _todays_names(self._before.materials, problem.materials)

    @cached_property
    def lines(self) -> list[Match]:
        return line_changes(self._before, self.problem)

    @cached_property
    def revised(self) -> set[OrderKey]:
        """The orders with a line that is new, changed, moved or cancelled."""
        return {line.key for match in self.lines if match.kind != "same" for line in match if line}

    @cached_property
    def decisions(self) -> dict[OrderKey, list[Decision]]:
        """For each of today's orders, the released decisions on its lines."""
        found = predecessors(self._before, self.problem)
        return {key: [self._moved(self._plan.by_key[each]) for each in keys] for key, keys in found.items()}

    def _moved(self, decision: Decision) -> Decision:
        deliveries = tuple(Delivery(period + self._ahead, units) for period, units in decision.deliveries)
        product = self._products.get(decision.product, decision.product)
        return decision._replace(period=decision.period + self._ahead, deliveries=deliveries, product=product)

    @cached_property
    def _by_key(self) -> dict[OrderKey, Decision]:
        return {_folded((moved := self._moved(each)).key): moved for each in (*self._plan.owed, *self._plan.decisions)}

    def decision_on(self, key: OrderKey) -> Decision | None:
        """The released one, for an order or owed units in today's periods, however its names are spelt."""
        return self._by_key.get(_folded(key))

    @cached_property
    def work(self) -> dict[Work, int]:
        """The released units of each of today's runs and purchases, in the periods that both plans have."""
        problem, names = self.problem, dict.fromkeys(RUN_FLOWS, self._products)
        released = {
            Work(flow, today, period + self._ahead): units
            for (flow, name, period), units in work_of(self._plan).items()
            if (today := names.get(flow, self._materials).get(name)) is not None
        }
        shared = [t for t in problem.periods if t - self._ahead in self._before.periods]
        places = [Work(flow, name, t) for flow in RUN_FLOWS for name in problem.products for t in shared]
        places += [Work("ordered", name, t) for name in problem.materials for t in shared]
        return {place: released.get(place, 0) for place in places}

    def frozen(self, periods: int) -> dict[Work, int]:
        """A time fence after so many periods."""
        return {place: units for place, units in self.work.items() if place.period <= periods}

    def start(self) -> Plan:
        """With new orders declined. It keeps every rule if nothing but a close has happened, and all went to plan."""
        problem = self.problem

        def decision(key: OrderKey) -> Decision:
            was = self.decision_on(key) if key.forecast else next(iter(self.decisions.get(key, ())), None)
            return Decision.on(key, was.deliveries if was else (), accepted=bool(was and was.accepted))

        def owed(key: OrderKey, units: int) -> Decision:
            was = self.decision_on(key)
            ahead = tuple(each for each in was.deliveries if each.period >= 1) if was else ()
            parts = ahead if sum(each.quantity for each in ahead) == units else (Delivery(1, units),)
            return Decision(key.retailer, key.period, True, parts, key.product)

        activity = {(self._products.get(now.product), now.period + self._ahead): now for now in self._plan.periods}
        return Plan(
            tuple(map(decision, problem.book.by_key)),
            tuple(
                activity.get((name, t), Activity(t))._replace(period=t, product=name)
                for name in problem.products
                for t in problem.periods
            ),
            tuple(
                Purchase(name, t, self.work.get(Work("ordered", name, t), 0))
                for name in problem.materials
                for t in problem.periods
            ),
            owed=tuple(owed(key, units) for key, units in problem.owed.items()),
        )

    def baseline(self) -> Baseline:
        """docs/model.md gives the reasons for these costs."""
        problem, allowances = self.problem, self._allowances()
        products, materials = _unit_worths(problem)
        targets = {
            place: Target(
                units,
                CHANGE_RATE * (materials if place.flow == "ordered" else products)[place.name],
                tuple(allowances[place]),
            )
            for place, units in self.work.items()
        }
        withdrawals = {
            order.key: max(problem.price(order), products[order.product]) * max(1, order.demand.likely)
            for order in problem.book.orders
            if any(each.accepted for each in self.decisions.get(order.key, ()))
        }
        return Baseline(targets, withdrawals, tuple(self._confirmed(products)))

    def _confirmed(self, worths: Mapping[str, Fraction]) -> Iterator[Confirmed]:
        problem, batches = self.problem, defaultdict[BatchKey, dict[OrderKey, Window]](dict)
        for order in problem.book.orders:
            if window := problem.windows[order.key]:
                batches[batch_key(problem, order)][order.key] = window
        for (product, periods, *_), windows in batches.items():
            for t in periods:
                units = {key: self._confirmed_by(t, key, window) for key, window in windows.items()}
                # By its last period an accepted order has its least supply anyway.
                if any(units[key] > (each.least if t == periods[-1] else 0) for key, each in windows.items()):
                    yield Confirmed(units, t, CHANGE_RATE * worths[product])

    def _confirmed_by(self, period: int, key: OrderKey, window: Window) -> int:
        """An order whose lines have changed is held to no more than its least supply."""
        parts = (part for each in self.decisions.get(key, ()) if each.period == key.period for part in each.deliveries)
        most = window.least if key in self.revised else window.most
        return min(most, sum(part.quantity for part in parts if part.period <= period))

    def _allowances(self) -> dict[Work, list[tuple[OrderKey, int]]]:
        """Making and buying for new demand, just in time, is no change."""
        problem, known = self.problem, Counter[OrderKey]()
        for old, new in self.lines:
            if old and new and old.period == new.period:
                known[new.key] += min(old.quantity, new.quantity)
        allowances: dict[Work, list[tuple[OrderKey, int]]] = defaultdict(list)
        materials_in = cache(problem.materials_in)
        for order in problem.book.firm.orders:
            if units := _new_supply(problem, order, known[order.key]):
                for name, need in explosion(problem.bills, {order.product: units}).items():
                    allowances[Work("processed", name, order.period)].append((order.key, ceil(need)))
                for name, use in materials_in(order.product).items():
                    bought_in = order.period - problem.materials[name].lead_time
                    allowances[Work("ordered", name, bought_in)].append((order.key, ceil(use * units)))
        return allowances


def _new_supply(problem: Problem, order: Order, known: int) -> int:
    """The part of the order's least full supply that is not for the `known` likely units."""
    if known >= order.demand.likely or not (window := problem.full_window(order)):
        return 0
    return ceil(window.least * Fraction(order.demand.likely - known, order.demand.likely))


def _unit_worths(problem: Problem) -> tuple[dict[str, Fraction], dict[str, Fraction]]:
    """A product's lowest price, and a part's equal share of that. A material's own cost is often not given."""
    prices: dict[str, set[Fraction]] = defaultdict(set)
    for order in problem.book.orders:
        prices[order.product].add(problem.price(order))
    products: dict[str, Fraction] = {}
    shares, as_component = (defaultdict[str, list[Fraction]](list) for _ in range(2))
    for name in problem.levels:
        product = problem.products[name]
        products[name] = min(prices[name] - {0} or as_component[name], default=product.price or ONE)
        for found, bill in ((shares, product.materials), (as_component, product.components)):
            for part, use in bill.items():
                found[part].append(products[name] / (len(product.materials) + len(product.components)) / use)
    return products, {name: min(shares[name], default=ONE) for name in problem.materials}
