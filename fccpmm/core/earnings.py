"""What a plan earns and costs, exactly."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import fsum
from operator import attrgetter

from fccpmm.core.balances import machine_loads, material_balances
from fccpmm.core.fuzzy import ZERO, Mix, ProfitRange, Triangle, optimistic_value, pessimistic_value, weighted_sum
from fccpmm.core.master_data import Costs
from fccpmm.core.nervousness import change_cost
from fccpmm.core.plan import Activity, Decision, Plan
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
        groups: dict[tuple[tuple[int, int], bool], list[tuple[Triangle, int]]] = {}  # A fraction is slow to hash.
        for decision in decisions:
            if decision.accepted and (order := problem.book.by_key.get(decision.key)):
                group = problem.price(order).as_integer_ratio(), problem.in_parts(order)
                groups.setdefault(group, []).append((order.demand, decision.supply))
        self._groups = [(Fraction(*price), in_parts, orders) for (price, in_parts), orders in groups.items()]

    def planned(self) -> Fraction:
        """The revenue that the plan is chosen for."""
        settings = self._settings
        return self.mixed(settings.optimism, settings.beta, settings.hurwicz, capped=settings.revenue == "delivered")

    def at(self, mix: Mix, *, capped: bool) -> Fraction:
        """Revenue when each order sells this mix of its low, likely and high values."""
        a, b, c, scale = mix
        sold = []
        for price, in_parts, orders in self._groups:
            units, limited = 0, capped or in_parts
            for (low, likely, high), supply in orders:
                wanted = a * low + b * likely + c * high
                units += supply * scale if limited and wanted > supply * scale else wanted
            sold.append((price, units))
        return weighted_sum(sold) / scale

    def reached(self, optimism: Fraction, confidence: Fraction, *, capped: bool) -> Fraction:
        return self.at(Mix.of(optimistic_value, optimism, confidence), capped=capped)

    def stayed_under(self, optimism: Fraction, confidence: Fraction, *, capped: bool) -> Fraction:
        return self.at(Mix.of(pessimistic_value, optimism, confidence), capped=capped)

    def mixed(self, optimism: Fraction, confidence: Fraction, hurwicz: Fraction, *, capped: bool) -> Fraction:
        reached = self.reached(optimism, confidence, capped=capped)
        if hurwicz == 1:
            return reached
        return hurwicz * reached + (1 - hurwicz) * self.stayed_under(optimism, confidence, capped=capped)

    def on_average(self) -> tuple[Fraction, float]:
        """The mean revenue, and the share of the mean demand that is met."""
        revenue, sold, wanted = ZERO, 0.0, 0.0
        for price, _, orders in self._groups:
            # Exact sums over thousands of different denominators would be slow, and far finer than a cent.
            units = sum(supply for _, supply in orders) - Fraction(fsum(average_unsold(*each) for each in orders))
            revenue, sold = revenue + price * units, sold + units
            wanted += sum(sum(demand) for demand, _ in orders) / 3
        return revenue, sold / wanted if wanted else 0.0

    def range_less(self, cost: Fraction, *, capped: bool) -> ProfitRange:
        return ProfitRange(*(self.at(corner, capped=capped) - cost for corner in _CORNERS))


_CORNERS = Mix(1, 0, 0, 1), Mix(0, 1, 0, 1), Mix(0, 0, 1, 1)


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
    activities: dict[str, list[Activity]] = {name: [] for name in problem.products}
    for now in plan.periods:
        activities.get(now.product, []).append(now)
    terms: dict[str, list[tuple[Fraction, int]]] = {cost: [] for cost in COST_TITLES}
    for name, own in activities.items():
        product = problem.products[name]
        amounts = {cost: sum(map(attrgetter(flow), own)) for flow, cost in COST_OF_FLOW.items()}
        amounts["setup"] = sum(now.output > 0 for now in own)
        amounts["shortfall"] = sum(max(0, product.safety_stock - now.stock_product) for now in own)
        for cost, amount in amounts.items():
            terms[cost].append((product.costs[cost], amount))
    costs = {cost: weighted_sum(own) for cost, own in terms.items()}
    waiting: Counter[str] = Counter()
    for decision in (*plan.decisions, *plan.owed):
        for period, quantity in decision.deliveries:
            if period > decision.period:
                waiting[decision.retailer] += quantity * (period - decision.period)
    costs["backlog"] = sum(
        (terms.backlog_cost * waiting[retailer] for retailer, terms in problem.all_terms.items()), ZERO
    )
    return costs


def costs_of(problem: Problem, plan: Plan) -> dict[str, Fraction]:
    """Of the periods that the plan has, which may be just the first few."""
    costs, last = product_costs(problem, plan), max((now.period for now in plan.periods), default=0)
    held = [(problem.materials[now.material], now) for now in material_balances(problem, plan) if now.period <= last]
    costs["holding_material"] += weighted_sum((material.holding, now.stock) for material, now in held)
    costs["materials"] += weighted_sum((material.cost, now.ordered) for material, now in held if now.ordered > 0)
    costs["ordering"] += weighted_sum((material.ordering, 1) for material, now in held if now.ordered > 0)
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
