"""The exceptions in a plan, ranked by money at stake. A cause says only what the plan and the data show."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from fccpmm.core.balances import machine_loads, material_balances
from fccpmm.core.bills import explosion
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import ZERO, optimistic_value
from fccpmm.core.nervousness import Work
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Decision
from fccpmm.core.problem import Problem
from fccpmm.core.starter import OF_MATERIALS, placeholders_in
from fccpmm.core.text import Money, count, joined, listing, whole
from fccpmm.results.notices import FIGURE_WORDS
from fccpmm.results.pegging import shortages

SHORT_LIST = 7  # rows, unless there are more kinds
# For several of a kind together: what they are, and what their money is.
KINDS = {
    "declined": ("orders are declined", "revenue lost"),
    "late": ("orders are late", "revenue delayed"),
    "short": ("orders are served in part", "revenue lost"),
    "forecast": ("products' forecasts are not served in full", "revenue forgone"),
    "purchase": ("purchases are to be placed now", "to spend"),
    "overtime": ("machines work overtime", "to pay"),
    "safety stock": ("products fall under their safety stock", "of sales uncovered"),
    "placeholder": ("figures are still made up", "at stake"),
}
NO_LIMIT = "No limit is reached, so it is a matter of cost"


class Item(NamedTuple):
    kind: str
    at_stake: Fraction  # money
    what: str
    cause: str
    remedy: str
    name: str = ""  # of the product, material or machine
    period: int | None = None
    order: OrderKey | None = None
    items: int = 1  # that the row stands for


class _Exceptions:
    def __init__(self, problem: Problem, checked: CheckedPlan) -> None:
        self.problem, self.plan, self.earnings = problem, checked.plan, checked.earnings
        self.machines = {machine.name: machine for machine in problem.factory.machines}
        self.loads = machine_loads(problem, self.plan)
        self.free = {now[:2]: self.machines[now.machine].time_in(now.period) - now.load for now in self.loads}
        self.stock = {now[:2]: now.stock for now in material_balances(problem, self.plan)}
        self.waiting = {key: each.material for each in reversed(shortages(problem, self.plan)) for key in each.lacking}
        self.for_forecasts = {(each.product, each.period) for each in self.plan.accepted if each.forecast}
        self.parts = {name: explosion(problem.bills, each.components) for name, each in problem.products.items()}

    def obstacle(self, name: str, period: int, units: int, order: OrderKey | None = None) -> tuple[str, str]:
        """What stands against making so many more in the period, and what would ease it."""
        problem, product = self.problem, self.problem.products[name]
        running = self.plan.activity[name, period].output > 0
        if Work("processed", name, period) in problem.pinned_work:
            return "Its run is fixed", "release the run"
        scarce = (
            each
            for each, use in product.materials.items()
            if problem.materials[each].lead_time >= period and self.stock[each, period] < use * units
        )
        if material := self.waiting.get(order) if order else next(scarce, None):
            return f"{material} cannot arrive in time", f"get {material} sooner"
        run = units if running else max(units, product.min_batch)
        lacking = {
            machine: use.load(run, 0) - (use.setup if running else 0) - self.free[machine, period]
            for machine, use in product.uses.items()
        }
        for part, each in self.parts[name].items():
            made = max(0, each * run - self.plan.activity[part, period].stock_product)
            for machine, use in problem.products[part].uses.items():
                lacking[machine] += use.processing * made
        if lacking and lacking[machine := max(lacking, key=lacking.__getitem__)] > 0:
            return f"{machine} has too little time left", "add capacity"
        if not running and (run > units or product.costs["setup"]):
            return "It would need a run of its own", "fix a run"
        return NO_LIMIT, ""

    def _declined(self, order: Order) -> Item:
        problem, price, window = self.problem, self.problem.price(order), self.problem.full_window(order)
        if order.pin:
            cause, remedy = "You pinned it so", "Release the pin"
        elif window is None:
            cause, remedy = "No whole supply fits the coverage range", "Widen the order coverage"
        elif price < problem.unit_costs[order.product]:
            cause, remedy = "Its price is below the cost of a new unit", "Ask a higher price"
        else:
            cause, easing = self.obstacle(order.product, order.period, window.least, order.key)
            remedy = joined(", or ", "Offer its earliest date", easing)
            if any((order.product, t) in self.for_forecasts for t in range(1, order.period + 1)):
                remedy = "Pin it to accept, to put it ahead of the forecast, or offer its earliest date"
        what = f"Declined: {problem.order_words(order.key)}"
        return Item(
            "declined", price * order.demand.likely, what, cause, remedy, order.product, order.period, order.key
        )

    def _partly(self, kind: str, order: Order, units: int, how: str) -> Item:
        cause, easing = self.obstacle(order.product, order.period, units, order.key if kind == "late" else None)
        what, remedy = f"{how}: {self.problem.order_words(order.key)}", joined(", or ", "Tell the retailer", easing)
        return Item(
            kind, self.problem.price(order) * units, what, cause, remedy, order.product, order.period, order.key
        )

    def orders(self) -> Iterator[Item]:
        """An order that keeps the date that it was offered needs nothing more."""
        for order in self.problem.book.firm.orders:
            decision = self.plan.by_key[order.key]
            if not decision.accepted:
                yield self._declined(order)
            elif order.key not in self.problem.offers:
                if late := decision.late_units:
                    yield self._partly(
                        "late", order, late, f"{late:,} late by {count(decision.periods_late, 'period')}"
                    )
                full = self.problem.takes_parts(order.retailer) and self.problem.full_window(order)
                if full and (short := full.least - decision.supply) > 0:
                    yield self._partly("short", order, short, f"{short:,} short")

    def forecasts(self) -> Iterator[Item]:
        """One for each product. Units that the attitude to risk does not count on are not missed."""
        problem, settings, short = self.problem, self.problem.settings, defaultdict[str, dict[Order, int]](dict)
        for order in problem.book.forecasts:
            window, counted_on = (
                problem.windows[order.key],
                optimistic_value(order.demand, settings.optimism, settings.beta),
            )
            wanted = min(order.demand.likely, floor(counted_on), window.most if window else 0)
            if (units := wanted - self.plan.by_key[order.key].supply) > 0:
                short[order.product][order] = units
        for name, orders in short.items():
            first, periods = min(orders, key=lambda order: order.period), sorted({order.period for order in orders})
            cause, easing = self.obstacle(name, first.period, orders[first])
            if problem.price(first) < problem.unit_costs[name]:
                cause, easing = "Its price is below the cost of a new unit", "ask a higher price"
            missing = joined(" of ", count(sum(orders.values()), "unit"), problem.spoken_name(name))
            what, remedy = (
                f"Forecast not served: {missing} {self._periods(periods)}",
                joined(", or ", "Check the forecast", easing),
            )
            worth = sum((problem.price(order) * units for order, units in orders.items()), ZERO)
            yield Item("forecast", worth, what, cause, remedy, name, first.period)

    def owed(self, each: Decision) -> Item:
        what = f"Late: {self.problem.order_words(each.key)}"
        remedy = f"Tell the retailer that it comes {self.problem.when(each.deliveries[-1].period)}"
        worth = self._unit_worth(each.product) * each.supply
        return Item("late", worth, what, "It is owed from a closed period", remedy, each.product, each.period, each.key)

    def _unit_worth(self, name: str) -> Fraction:
        """The product's price, or failing that the lowest of its orders', or its cost."""
        problem = self.problem
        prices = (problem.price(order) for order in problem.book.orders if order.product == name)
        return problem.products[name].price or min(prices, default=problem.unit_costs[name])

    def purchases(self) -> Iterator[Item]:
        for name, material in self.problem.materials.items():
            # A factory that says nothing of materials has a free one, which nobody buys.
            if (units := self.plan.ordered[name, 1]) and (name in self.problem.factory.materials or material.ordering):
                what = joined(" from ", f"Buy {units:,} × {name}", material.supplier or "")
                what += f", to arrive {self.problem.when(1 + material.lead_time)}"
                cost = material.cost * units + material.ordering
                yield Item("purchase", cost, what, "The plan counts on this", "Order now", name, 1)

    def overtime(self) -> Iterator[Item]:
        for name, machine in self.machines.items():
            if extra := {now.period: now.overtime for now in self.loads if now.machine == name and now.overtime}:
                loads: dict[str, Fraction] = defaultdict(Fraction)
                for now in (now for now in self.plan.periods if now.period in extra):
                    loads[now.product] += self.problem.products[now.product].uses[name].load(*now[1:3])
                chief, total = self.problem.spoken_name(max(loads, key=loads.__getitem__)), sum(extra.values(), ZERO)
                what = f"{name} works {whole(total)} of overtime {self._periods(extra)}"
                cause = joined(", chiefly by ", "Its capacity is used up", chief)
                cost = (machine.overtime_cost or ZERO) * total
                yield Item("overtime", cost, what, cause, "Book the overtime, or add capacity", name, min(extra))

    def safety_stocks(self) -> Iterator[Item]:
        for name, product in self.problem.products.items():
            stocks = {t: self.plan.activity[name, t].stock_product for t in self.problem.periods}
            if short := {t: product.safety_stock - each for t, each in stocks.items() if each < product.safety_stock}:
                first, most = min(short), max(short.values())
                what = f"{name or 'The stock'} is up to {whole(most)} under its safety stock {self._periods(short)}"
                cause, _ = self.obstacle(name, first, ceil(short[first]))
                remedy = "Fix a larger run, or lower the safety stock"
                yield Item("safety stock", self._unit_worth(name) * most, what, cause, remedy, name, first)

    def _periods(self, periods: Iterable[int]) -> str:
        first, *others = periods
        when = self.problem.when(first)
        return f"in {count(1 + len(others), 'period')}, first {when}" if others else when

    def _resting_on(self, figure: str, names: list[str]) -> Fraction:
        """The revenue or cost in the plan that a made-up figure gives. For the capacity, all the revenue."""
        problem, plan = self.problem, self.plan
        if figure == "capacity":
            return self.earnings.revenue
        if figure in OF_MATERIALS:  # What they stand for is not in the plan at all, or is next to nothing.
            return ZERO
        if figure == "price":
            priced = (each for each in problem.book.orders if each.product in names and each.own_price is None)
            return sum((problem.price(each) * plan.by_key[each.key].supply for each in priced), ZERO)
        flow = {"processing": "processed", "holding_product": "stock_product"}.get(figure, "reprocessed")
        cost = "processing" if figure == "rate" else figure  # Remade units would otherwise be made new.
        rows = (now for now in plan.periods if now.product in names)
        return sum((problem.products[now.product].costs[cost] * getattr(now, flow) for now in rows), ZERO)

    def placeholders(self) -> Iterator[Item]:
        for figure, names in placeholders_in(self.problem).items():
            what = joined(" of ", f"The {FIGURE_WORDS[figure]}", listing(filter(None, names), 3)) + " is made up"
            yield Item(
                "placeholder", self._resting_on(figure, names), what, "No file gave the real value", "Enter your own"
            )


def _ranked(items: Iterable[Item]) -> list[Item]:
    return sorted(items, key=lambda item: -item.at_stake)


def needs_attention(problem: Problem, checked: CheckedPlan) -> list[Item]:
    """Every exception, the one with the most money at stake first."""
    found = _Exceptions(problem, checked)
    owed = (found.owed(each) for each in checked.plan.owed if each.supply and each.key not in problem.offers)
    others = (*found.purchases(), *found.overtime(), *found.safety_stocks(), *found.placeholders())
    return _ranked((*found.orders(), *found.forecasts(), *owed, *others))


def _together(items: Sequence[Item]) -> Item:
    """Several of one kind as one row, with the cause that has the most money behind it."""
    kind, by_cause, by_name = items[0].kind, defaultdict[str, Fraction](Fraction), defaultdict[str, Fraction](Fraction)
    for item in items:
        by_cause[item.cause] += item.at_stake
        by_name[item.name] += item.at_stake
    chief = max(items, key=lambda item: by_cause[item.cause])
    names = sorted(filter(None, by_name), key=lambda name: -by_name[name])
    what = f"{len(items):,} {KINDS[kind][0]}"
    if names[1:]:
        what += f", chiefly {listing(names[:2])}" if names[2:] else f": {listing(names)}"
    alike = sum(item.cause == chief.cause for item in items)
    cause = chief.cause if alike == len(items) else f"For {alike:,} of them: {chief.cause}"
    remedy = chief.remedy.replace("its earliest date", "later dates").replace("the retailer", "the retailers")
    remedy = remedy.replace("Pin it to accept, to put it", "Pin them to accept, to put them")
    # A placeholder's money overlaps with the others'.
    at_stake = items[0].at_stake if kind == "placeholder" else sum(by_cause.values(), ZERO)
    return Item(kind, at_stake, what, cause, remedy, items=len(items))


def short_list(items: Sequence[Item], most: int = SHORT_LIST) -> list[Item]:
    """The most numerous kinds become one row each, until there are `most` rows or a row for each kind."""
    rows = list(items)
    for kind, several in Counter(item.kind for item in items).most_common():
        if len(rows) > most and several > 1:
            rows = [_together([i for i in rows if i.kind == kind]), *(i for i in rows if i.kind != kind)]
    return _ranked(rows)


def stake_words(item: Item, money: Money) -> str:
    """Such as '1,200 revenue lost'."""
    return f"{money(item.at_stake)} {KINDS[item.kind][1]}"
