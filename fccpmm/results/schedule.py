"""A plan as work to do: lists for the shop floor, for buying and for each retailer, and the planner's grids."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.balances import MachinePeriod, MaterialPeriod, component_flows
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Decision, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import cents

Rows = list[tuple[object, ...]]
PRODUCTION = "product period label make remake dismantle scrap"
BUYING = "material period label quantity arrival_period arrival_label cost supplier"
CONFIRMATIONS = "retailer product order_period order_label ordered answer quantity delivery_period delivery_label"


def production_rows(problem: Problem, plan: Plan) -> Rows:
    """In the columns of PRODUCTION, in units, for the periods with work on a product."""
    return [
        (now.product, now.period, problem.labels[now.period], *work)
        for now in sorted(plan.periods, key=lambda now: now.period)
        if any(work := (now.processed, now.reprocessed, now.dismantled, now.disposed))
    ]


def buying_rows(problem: Problem, plan: Plan) -> Rows:
    """The cost is what the supplier is paid for the units. The cost of ordering is the factory's own."""
    rows: Rows = []
    for name, t, units in sorted((each for each in plan.purchases if each.ordered), key=lambda each: each.period):
        material, labels = problem.materials[name], problem.labels
        arrival, cost = t + material.lead_time, cents(material.cost * units)
        rows.append((name, t, labels[t], units, arrival, labels[arrival], cost, material.supplier or ""))
    return rows


def _answer(problem: Problem, decision: Decision) -> str:
    if not decision.accepted:
        return "declined"
    if problem.offers.get(decision.key, decision.period) > decision.period:
        return "offered"
    if decision.period < 1:
        return "still owed"
    full = problem.takes_parts(decision.retailer) and problem.full_window(problem.book.by_key[decision.key])
    return "part" if full and decision.supply < full.least else "accepted"


def confirmation_rows(problem: Problem, plan: Plan) -> Rows:
    """A row for each delivery or declined order. None has a price or a cost, so that they can be sent out."""
    labels, orders = problem.labels, problem.book.by_key
    asked = [(each, None, "earlier", None, _answer(problem, each)) for each in plan.owed if each.supply]
    return [
        (each.retailer, each.product, *order, units, period, labels.get(period or 0))
        for each, *order in (
            *asked,
            *(
                (d, d.period, labels[d.period], orders[d.key].demand.likely, _answer(problem, d))
                for d in plan.firm.decisions
            ),
        )
        for period, units in each.deliveries or [(None, 0)]
    ]


def confirmed_keys(plan: Plan) -> list[OrderKey]:
    """The order of each of the confirmation rows."""
    answered = (*(each for each in plan.owed if each.supply), *plan.firm.decisions)
    return [each.key for each in answered for _ in range(max(1, len(each.deliveries)))]


class Line(NamedTuple):
    """One row of a grid."""

    title: str
    figures: list[Fraction | int]
    alerts: frozenset[int] = frozenset()  # the periods that need a look
    flow: str = ""  # of a run or purchase, whose quantity the planner can fix


def _alert_if_any(title: str, figures: list[Fraction | int]) -> list[Line]:
    alerts = frozenset(t for t, each in enumerate(figures, 1) if each)
    return [Line(title, figures, alerts)] if alerts else []


def product_grid(problem: Problem, plan: Plan, name: str) -> list[Line]:
    """A product's flows and stocks, in units by period."""
    product, own, periods = problem.products[name], plan.of_product(name), problem.periods
    demand, accepted, late = Counter[int](), Counter[int](), Counter[int]()
    forecast, served = Counter[int](), Counter[int]()
    for each in own.decisions:
        (forecast if each.forecast else demand)[each.period] += problem.book.by_key[each.key].demand.likely
        (served if each.forecast else accepted)[each.period] += each.supply
    forecasts = [
        Line("Forecast besides (likely)", [forecast[t] for t in periods]),
        Line("Forecast served", [served[t] for t in periods], frozenset(t for t in periods if served[t] < forecast[t])),
    ]
    for each in (*own.owed, *own.accepted):
        late.update({period: units for period, units in each.deliveries if period > each.period})
    closing, in_parts = own.by_period("stock_product"), component_flows(problem, plan)

    def for_component(title: str, units: Mapping[tuple[str, int], Fraction], *, applies: object) -> list[Line]:
        return [Line(title, [units.get((name, t), 0) for t in periods])] if applies else []

    return [
        Line("Opening stock", [product.opening_stock["product"], *closing[:-1]]),
        Line("Firm orders" if problem.book.forecasts else "Demand (likely)", [demand[t] for t in periods]),
        Line("Accepted", [accepted[t] for t in periods], frozenset(t for t in periods if accepted[t] < demand[t])),
        *(forecasts if problem.book.forecasts else ()),
        Line("Made", [*own.by_period("processed")], flow="processed"),
        Line("Remade", [*own.by_period("reprocessed")], flow="reprocessed"),
        *for_component("Recovered", in_parts.recovered, applies=problem.donors[name]),
        *for_component("Used in other products", in_parts.used, applies=problem.parents[name]),
        Line("Delivered", [*own.by_period("delivered")]),
        *_alert_if_any("of which late", [late[t] for t in periods]),
        Line("Closing stock", [*closing]),
        *_alert_if_any("Short of safety stock", [max(0, product.safety_stock - stock) for stock in closing]),
    ]


def material_grid(problem: Problem, ledger: list[MaterialPeriod], name: str) -> list[Line]:
    """A material's flows and stocks, in its own units by period."""
    own = [now for now in ledger if now.material == name]
    flows = {
        "Arriving": "arrived",
        "Recovered": "recovered",
        "Used": "used",
        "Closing stock": "stock",
    }
    return [
        Line("Opening stock", [problem.materials[name].opening_stock, *(now.stock for now in own[:-1])]),
        Line("Bought", [now.ordered for now in own], flow="ordered"),
        *(Line(title, [getattr(now, flow) for now in own]) for title, flow in flows.items()),
    ]


def machine_grid(ledger: list[MachinePeriod], name: str) -> list[Line]:
    """A machine's capacity and load, in units of time by period."""
    own = [now for now in ledger if now.machine == name]
    return [
        Line("Capacity", [now.capacity for now in own]),
        Line("Load", [now.load for now in own]),
        Line("Free", [max(Fraction(0), now.capacity - now.load) for now in own]),
        *_alert_if_any("Overtime", [now.overtime for now in own]),
    ]
