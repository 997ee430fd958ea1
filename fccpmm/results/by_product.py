"""What each product contributes to a plan."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.earnings import Sales, product_costs
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.orders import Order
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem


class Contribution(NamedTuple):
    orders: int  # firm ones
    accepted: int
    demanded: int  # likely units
    served: int  # of those; a supply beyond an order's likely figure does not count
    revenue: Fraction
    margin: Fraction  # before ordering, holding materials and overtime, which the products share

    @property
    def served_share(self) -> float | None:
        return self.served / self.demanded if self.demanded else None


def units_served(orders: tuple[Order, ...] | list[Order], plan: Plan) -> tuple[int, int]:
    """The likely units of these orders that the plan supplies, and all of them."""
    served = sum(min(order.demand.likely, plan.by_key[order.key].supply) for order in orders)
    return served, sum(order.demand.likely for order in orders)


def contributions(problem: Problem, plan: Plan) -> dict[str, Contribution]:
    """A product is charged for the parts that it uses, and credited with what its returns yield.

    A component passes between products at its rolled-up cost, and keeps the cost of its own setups and stock.
    """
    passed_on: dict[str, Fraction] = defaultdict(Fraction)
    for now in plan.periods if problem.components else ():
        product = problem.products[now.product]
        for bill, units in ((product.components, now.processed), (product.recovers_components, -now.dismantled)):
            for part, each in bill.items() if units else ():
                passed_on[part] += (worth := problem.unit_costs[part] * each * units)
                passed_on[now.product] -= worth
    orders: dict[str, list[Order]] = {name: [] for name in problem.products}
    for order in problem.book.orders:
        orders[order.product].append(order)
    found = {}
    for name, product in problem.products.items():
        decisions = tuple(plan.by_key[order.key] for order in orders[name])
        own = Plan(
            decisions,
            tuple(plan.activity[name, period] for period in problem.periods),
            (),
            owed=tuple(each for each in plan.owed if each.product == name),
        )
        used, won = (
            own.total(flow) * sum((problem.materials[each].cost * units for each, units in amounts.items()), ZERO)
            for flow, amounts in (("processed", product.materials), ("dismantled", product.recovers))
        )
        revenue, (served, demanded) = Sales(problem, own.accepted).planned(), units_served(orders[name], plan)
        margin = revenue - sum(product_costs(problem, own).values()) - used + won + passed_on[name]
        found[name] = Contribution(len(own.firm.decisions), len(own.firm.accepted), demanded, served, revenue, margin)
    return found
