"""What a plan earns and costs, exactly."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import fsum, lcm

from fccpmm.core.balances import machine_loads, material_balances
from fccpmm.core.fuzzy import ONE, ZERO, ProfitRange, Triangle, optimistic_value, pessimistic_value
from fccpmm.core.master_data import Costs
from fccpmm.core.nervousness import change_cost
from fccpmm.core.plan import Decision, Plan
from fccpmm.core.problem import Problem

COST_OF_FLOW = {
    "processed": "processing",
    "reprocessed": "reprocessing",
    "collected": "collection",
    "disposed": "disposal",
    "stock_product": "holding_product",
    "stock_returned": "holding_returned",
    "dismantled": "dismantling",
}
# The costs that every result lists, in their order there.
USUAL_COSTS = (
    *("processing", "reprocessing", "collection", "disposal", "setup", "ordering"),
    *("holding_product", "holding_returned", "holding_material", "backlog"),
)
COST_TITLES = {name: str(field.title) for name, field in Costs.model_fields.items()}
COST_TITLES |= {"backlog": "Late delivery", "overtime": "Overtime", "materials": "Materials"}


@dataclass(frozen=True)
class Earnings:
    profit: Fraction  # on the revenue basis of the settings
    delivered_profit: Fraction
    profit_range: ProfitRange
    delivered_range: ProfitRange
    costs: dict[str, Fraction]
    average_profit: Fraction  # with each order triangular, and paid on the lesser of demand and supply
    demand_met: float  # on average, as a share of what the accepted orders want

    @property
    def total_cost(self) -> Fraction:
        return sum(self.costs.values(), ZERO)

    @property
    def revenue(self) -> Fraction:
        return self.profit + self.total_cost


def average_unsold(demand: Triangle, supply: int) -> float:
    """The mean of max(0, supply − demand), for a demand with a triangular distribution."""
    low, likely, high = demand
    if supply <= low:
        return 0.0
    if supply <= likely:
        return (supply - low) ** 3 / (3 * (high - low) * (likely - low))
    unmet = (high - supply) ** 3 / (3 * (high - low) * (high - likely)) if supply < high else 0
    return supply - sum(demand) / 3 + unmet


class Sales:
    """Accepted orders, priced on either basis at any point of their triangles."""

    def __init__(self, problem: Problem, decisions: Iterable[Decision]) -> None:
        self._settings = problem.settings
        self._groups: dict[tuple[Fraction, bool], list[tuple[Triangle, int]]] = {}
        takes_parts = {retailer: problem.takes_parts(retailer) for retailer in problem.terms}
        for decision in decisions:
            if decision.accepted and (order := problem.book.by_key.get(decision.key)):
                group = problem.price(order), order.forecast or takes_parts[order.retailer]
                self._groups.setdefault(group, []).append((order.demand, decision.supply))

    def planned(self) -> Fraction:
        """The revenue that the plan is chosen for."""
        settings = self._settings
        return self.mixed(settings.optimism, settings.beta, settings.hurwicz, capped=settings.revenue == "delivered")

    def at(self, weights: tuple[Fraction, ...], *, capped: bool) -> Fraction:
        """Revenue when each order sells this mix of its low, likely and high values."""
        # Whole-number arithmetic keeps a book of 50,000 orders quick and still exact.
        scale = lcm(*(weight.denominator for weight in weights))
        a, b, c = (int(weight * scale) for weight in weights)
        revenue = ZERO
        for (price, in_parts), orders in self._groups.items():
            units = 0
            for (low, likely, high), supply in orders:
                wanted = a * low + b * likely + c * high
                units += min(wanted, supply * scale) if capped or in_parts else wanted
            revenue += price * units
        return revenue / scale

    def reached(self, optimism: Fraction, confidence: Fraction, *, capped: bool) -> Fraction:
        return self.at(tuple(optimistic_value(corner, optimism, confidence) for corner in _CORNERS), capped=capped)

    def stayed_under(self, optimism: Fraction, confidence: Fraction, *, capped: bool) -> Fraction:
        return self.at(tuple(pessimistic_value(corner, optimism, confidence) for corner in _CORNERS), capped=capped)

    def mixed(self, optimism: Fraction, confidence: Fraction, hurwicz: Fraction, *, capped: bool) -> Fraction:
        reached = self.reached(optimism, confidence, capped=capped)
        if hurwicz == 1:
            return reached
        return hurwicz * reached + (1 - hurwicz) * self.stayed_under(optimism, confidence, capped=capped)

    def on_average(self) -> tuple[Fraction, float]:
        """The mean revenue, and the share of the mean demand that is met."""
        revenue, sold, wanted = ZERO, 0.0, 0.0
        for (price, _), orders in self._groups.items():
            # Exact sums over thousands of different denominators would be slow, and far finer than a cent.
            units = sum(supply for _, supply in orders) - Fraction(fsum(average_unsold(*each) for each in orders))
            revenue, sold = revenue + price * units, sold + units
            wanted += sum(sum(demand) for demand, _ in orders) / 3
        return revenue, sold / wanted if wanted else 0.0

    def range_less(self, cost: Fraction, *, capped: bool) -> ProfitRange:
        return ProfitRange(*(self.at(corner, capped=capped) - cost for corner in _CORNERS))


# Both values are linear in (low, likely, high), so their results at these corners are the weights.
_CORNERS = (ProfitRange(ONE, ZERO, ZERO), ProfitRange(ZERO, ONE, ZERO), ProfitRange(ZERO, ZERO, ONE))


def _cost_names(problem: Problem) -> list[str]:
    products = problem.products.values()
    extras = {
        "overtime": any(machine.overtime for machine in problem.factory.machines),
        "dismantling": any(product.can_be_dismantled for product in products),
        "shortfall": any(product.safety_stock for product in products),
        "materials": bool(problem.factory.materials),
    }
    return [*USUAL_COSTS, *(name for name, present in extras.items() if present)]


def product_costs(problem: Problem, plan: Plan) -> dict[str, Fraction]:
    """The costs that products cause each by themselves: all but those of materials and overtime."""
    used: Counter[tuple[str, str]] = Counter()
    for now in plan.periods:
        if product := problem.products.get(now.product):
            used.update({(now.product, cost): getattr(now, flow) for flow, cost in COST_OF_FLOW.items()})
            used[now.product, "setup"] += now.output > 0
            used[now.product, "shortfall"] += max(0, product.safety_stock - now.stock_product)
    costs = dict.fromkeys(COST_TITLES, ZERO)
    for (name, cost), amount in used.items():
        costs[cost] += problem.products[name].costs[cost] * amount
    waiting: Counter[str] = Counter()
    for decision in (*plan.decisions, *plan.owed):
        for period, quantity in decision.deliveries:
            waiting[decision.retailer] += quantity * max(0, period - decision.period)
    costs["backlog"] = sum(
        (terms.backlog_cost * waiting[retailer] for retailer, terms in problem.all_terms.items()), ZERO
    )
    return costs


def costs_of(problem: Problem, plan: Plan) -> dict[str, Fraction]:
    """Of the periods that the plan has, which may be just the first few."""
    costs, last = product_costs(problem, plan), max((now.period for now in plan.periods), default=0)
    for now in (now for now in material_balances(problem, plan) if now.period <= last):
        material = problem.materials[now.material]
        costs["holding_material"] += material.holding * now.stock
        if now.ordered > 0:
            costs["materials"] += material.cost * now.ordered
            costs["ordering"] += material.ordering
    if rates := {machine.name: machine.overtime_cost for machine in problem.factory.machines if machine.overtime_cost}:
        costs["overtime"] = sum((rates.get(n.machine, ZERO) * n.overtime for n in machine_loads(problem, plan)), ZERO)
    return {name: costs[name] for name in _cost_names(problem)}


def earnings_of(problem: Problem, plan: Plan) -> Earnings:
    """Revenue, costs and profit over the whole horizon, in money, whether or not the plan keeps the rules."""
    settings, sales, costs = problem.settings, Sales(problem, plan.accepted), costs_of(problem, plan)
    if problem.baseline:
        costs["changes"] = change_cost(problem.baseline, plan)
    cost = sum(costs.values(), ZERO)
    on_demand, on_delivered = (
        sales.mixed(settings.optimism, settings.beta, settings.hurwicz, capped=capped) - cost
        for capped in (False, True)
    )
    average_revenue, demand_met = sales.on_average()
    return Earnings(
        profit=on_demand if settings.revenue == "demand" else on_delivered,
        delivered_profit=on_delivered,
        profit_range=sales.range_less(cost, capped=False),
        delivered_range=sales.range_less(cost, capped=True),
        costs=costs,
        average_profit=average_revenue - cost,
        demand_met=demand_met,
    )
