"""What a plan earns and costs, exactly."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from fccpmm.core.factory import Costs
from fccpmm.core.fuzzy import ONE, ZERO, ProfitRange, Triangle, optimistic_value, pessimistic_value
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem

COST_OF_FLOW = {
    "processed": "processing",
    "reprocessed": "reprocessing",
    "collected": "collection",
    "disposed": "disposal",
    "stock_product": "holding_product",
    "stock_returned": "holding_returned",
    "stock_material": "holding_material",
}
COST_TITLES = {name: str(field.title) for name, field in Costs.model_fields.items()} | {"backlog": "Late delivery"}


@dataclass(frozen=True)
class Earnings:
    profit: Fraction  # on the revenue basis of the settings
    delivered_profit: Fraction
    profit_range: ProfitRange
    delivered_range: ProfitRange
    costs: dict[str, Fraction]

    @property
    def total_cost(self) -> Fraction:
        return sum(self.costs.values(), ZERO)

    @property
    def revenue(self) -> Fraction:
        return self.profit + self.total_cost


class Sales:
    """A plan's accepted orders, priced on either basis at any point of their triangles."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._by_retailer: dict[str, list[tuple[Triangle, int]]] = {}
        self._terms = problem.terms
        for decision in plan.accepted:
            if order := problem.book.by_key.get(decision.key):
                self._by_retailer.setdefault(order.retailer, []).append((order.demand, decision.supply))

    def at(self, weights: tuple[Fraction, ...], *, capped: bool) -> Fraction:
        """Revenue when each order sells this mix of its low, likely and high values."""
        # Whole-number arithmetic keeps a book of 50,000 orders quick and still exact.
        scale = lcm(*(weight.denominator for weight in weights))
        a, b, c = (int(weight * scale) for weight in weights)
        revenue = ZERO
        for retailer, orders in self._by_retailer.items():
            units = 0
            for (low, likely, high), supply in orders:
                wanted = a * low + b * likely + c * high
                units += min(wanted, supply * scale) if capped else wanted
            revenue += self._terms[retailer].price * units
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

    def range_less(self, cost: Fraction, *, capped: bool) -> ProfitRange:
        return ProfitRange(*(self.at(corner, capped=capped) - cost for corner in _CORNERS))


# Both values are linear in (low, likely, high), so their results at these corners are the weights.
_CORNERS = (ProfitRange(ONE, ZERO, ZERO), ProfitRange(ZERO, ONE, ZERO), ProfitRange(ZERO, ZERO, ONE))


def costs_of(problem: Problem, plan: Plan) -> dict[str, Fraction]:
    used = {cost: plan.total(flow) for flow, cost in COST_OF_FLOW.items()}
    used["setup"] = sum(activity.processed + activity.reprocessed > 0 for activity in plan.periods)
    used["ordering"] = sum(activity.material_ordered > 0 for activity in plan.periods)
    waiting: Counter[str] = Counter()
    for decision in plan.decisions:
        for period, quantity in decision.deliveries:
            waiting[decision.retailer] += quantity * max(0, period - decision.period)
    backlog = sum((terms.backlog_cost * waiting[retailer] for retailer, terms in problem.terms.items()), ZERO)
    return {name: rate * used[name] for name, rate in problem.factory.costs} | {"backlog": backlog}


def earnings_of(problem: Problem, plan: Plan) -> Earnings:
    settings, sales, costs = problem.settings, Sales(problem, plan), costs_of(problem, plan)
    cost = sum(costs.values(), ZERO)
    on_demand, on_delivered = (
        sales.mixed(settings.optimism, settings.beta, settings.hurwicz, capped=capped) - cost
        for capped in (False, True)
    )
    return Earnings(
        profit=on_demand if settings.revenue == "demand" else on_delivered,
        delivered_profit=on_delivered,
        profit_range=sales.range_less(cost, capped=False),
        delivered_range=sales.range_less(cost, capped=True),
        costs=costs,
    )
