"""A plan as the rows of the result JSON, and the shape of its tables. files/plan_json.py reads the rows back.

A case of one product, which its factory does not list, has a short form: no product column, and no list of products.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from fccpmm.core.balances import component_flows, machine_loads, material_balances
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.fuzzy import coverage
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Activity, Decision, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import plain
from fccpmm.results.by_product import Contribution, contributions

Row = dict[str, Any]
ONE_PRODUCT_FIELDS = (
    *("period", "processed", "reprocessed", "collected", "disposed", "material_ordered"),
    *("stock_product", "stock_returned", "stock_material"),
)


def _numbers(row: Row) -> Row:
    return {key: plain(value) if isinstance(value, Fraction) else value for key, value in row.items()}


def lines_data(problem: Problem, key: OrderKey) -> Row:
    """The `references` of an order, or of what is owed on a closed one, if it has any."""
    lines = problem.lines(key)
    return {"references": [line._asdict() for line in lines]} if lines else {}


def _decision(problem: Problem, decision: Decision) -> Row:
    deliveries = [delivery._asdict() for delivery in decision.deliveries]
    return {**problem.order_data(decision.key), "accepted": decision.accepted, "deliveries": deliveries}


def _with_order(problem: Problem, decision: Decision) -> Row:
    order = problem.book.by_key[decision.key]
    covered = coverage(decision.supply, order.demand, problem.settings.optimism) if decision.accepted else None
    own_price = {} if order.own_price is None else {"own_price": plain(order.own_price)}
    details = {"pin": order.pin, "supply": decision.supply, "coverage": covered and round(float(covered), 6)}
    return (
        _decision(problem, decision)
        | order.demand._asdict()
        | own_price
        | _numbers(details)
        | lines_data(problem, order.key)
    )


def material_rows(problem: Problem, plan: Plan) -> list[Row]:
    return [_numbers(now._asdict()) for now in material_balances(problem, plan)]


def machine_rows(problem: Problem, plan: Plan) -> list[Row]:
    return [_numbers(now._asdict() | {"overtime": now.overtime}) for now in machine_loads(problem, plan)]


def period_rows(problem: Problem, plan: Plan) -> list[Row]:
    """A case without products has the common material's figures here too."""
    rows = [] if problem.has_products else material_rows(problem, plan)
    common = {row["period"]: row for row in rows if row["material"] == COMMON}

    in_parts = component_flows(problem, plan)._asdict() if problem.components else {}

    def flows(now: Activity) -> Row:
        if problem.has_products:
            parts = {flow: units.get((now.product, now.period), 0) for flow, units in in_parts.items()}
            return _numbers({"product": now.product} | now._asdict() | parts)
        material = {"material_ordered": common[now.period]["ordered"], "stock_material": common[now.period]["stock"]}
        return {name: (now._asdict() | material)[name] for name in ONE_PRODUCT_FIELDS}

    return [
        flows(now := plan.activity[name, t]) | {"label": problem.labels[t], "delivered": plan.delivered[now.product, t]}
        for name in problem.products
        for t in problem.periods
    ]


def columns_shown(problem: Problem, columns: Iterable[str], product: str = "product") -> list[str]:
    """These columns, less the one called `product` in the short form."""
    return [column for column in columns if column != product or problem.has_products]


def products_listed(problem: Problem, plan: Plan) -> dict[str, Contribution]:
    """Each product's contribution; none in the short form."""
    return contributions(problem, plan) if problem.has_products else {}


def lists_materials(problem: Problem) -> bool:
    """Whether materials have rows of their own, apart from the periods'."""
    return problem.has_products or bool(problem.factory.materials)


def plan_data(problem: Problem, plan: Plan, *, brief: bool = False) -> dict[str, list[Row]]:
    """`brief` leaves out what repeats the orders and the machines."""
    data = {
        "orders": [(_decision if brief else _with_order)(problem, decision) for decision in plan.decisions],
        "periods": period_rows(problem, plan),
    }
    if plan.owed:
        data["owed"] = [
            problem.owed_data(each.key)
            | {"quantity": each.supply, "deliveries": [d._asdict() for d in each.deliveries]}
            | lines_data(problem, each.key)
            for each in plan.owed
        ]
    if lists_materials(problem):
        data["materials"] = material_rows(problem, plan)
    return data if brief else data | {"machines": machine_rows(problem, plan)}
