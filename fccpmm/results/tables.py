"""A checked plan as tables. Those of a case without products have no product column."""

from collections.abc import Iterable, Mapping

import pandas as pd

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import coverage
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.references import references_text
from fccpmm.core.text import cents, plain
from fccpmm.results import plan_data, schedule
from fccpmm.results.attention import Item, needs_attention
from fccpmm.results.by_product import Contribution


def _frame(problem: Problem, rows: list[tuple[object, ...]], columns: str) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=columns.split())[plan_data.columns_shown(problem, columns.split())]


def _with_references(problem: Problem, table: pd.DataFrame, keys: Iterable[OrderKey]) -> pd.DataFrame:
    """As the last column, in a case that has any. `keys` names each row's order."""

    def text(key: OrderKey) -> str:
        order = problem.book.by_key.get(key)
        return references_text(problem.lines(key), order.demand.likely if order else problem.owed[key])

    return table.assign(references=list(map(text, keys))) if problem.has_references else table


def orders_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    """The firm orders. It starts with the clean order form, so that the table reads back as an order file."""
    rows: list[tuple[object, ...]] = []
    for order in problem.book.firm.orders:
        decision = plan.by_key[order.key]
        covered = coverage(decision.supply, order.demand, problem.settings.optimism)
        rows.append(
            (
                order.retailer,
                order.product,
                order.period,
                *order.demand,
                None if order.own_price is None else plain(order.own_price),
                order.pin or "",
                problem.book.labels.get(order.period, ""),
                "accepted" if decision.accepted else "rejected",
                decision.supply,
                round(float(covered), 4) if decision.accepted else None,
                decision.late_units,
                decision.periods_late,
                "; ".join(f"{units} in {problem.period_name(period)}" for period, units in decision.deliveries),
            )
        )
    columns = "retailer product period low likely high own_price pin label"
    table = _frame(problem, rows, f"{columns} decision supply coverage late_units periods_late deliveries")
    table = _with_references(problem, table, problem.book.firm.by_key)
    return table if table["own_price"].notna().any() else table.drop(columns="own_price")


def forecasts_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [
        (
            each.retailer,
            each.product,
            each.period,
            problem.labels[each.period],
            *each.demand,
            plan.by_key[each.key].supply,
        )
        for each in problem.book.forecasts
    ]
    return _frame(problem, rows, "retailer product period label low likely high supply")


def deliveries_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows: list[tuple[object, ...]] = [
        (
            each.retailer,
            each.product,
            each.period,
            problem.labels.get(each.period, "owed"),
            period,
            problem.labels[period],
            units,
        )
        for each in (*plan.owed, *plan.accepted)
        for period, units in each.deliveries
    ]
    table = _frame(problem, rows, "retailer product order_period order_label delivery_period delivery_label quantity")
    keys = [each.key for each in (*plan.owed, *plan.accepted) for _ in each.deliveries]
    if problem.book.forecasts:
        table["forecast"] = [key.forecast for key in keys]
    return _with_references(problem, table, keys)


def periods_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame(plan_data.period_rows(problem, plan))
    first = plan_data.columns_shown(problem, ["product", "period", "label", "processed", "reprocessed", "delivered"])
    return table[[*first, *(column for column in table.columns if column not in first)]]


def _labelled(problem: Problem, rows: list[plan_data.Row], columns: str) -> pd.DataFrame:
    return pd.DataFrame([row | {"label": problem.labels[row["period"]]} for row in rows], columns=columns.split())


def retailers_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows = []
    for name, orders in problem.book.firm.by_retailer.items():
        decisions = [plan.by_key[order.key] for order in orders]
        supplied, late = sum(each.supply for each in decisions), sum(each.late_units for each in decisions)
        rows.append((name, len(orders), problem.quota(name), plan.accepted_per_retailer[name], supplied, late))
    return pd.DataFrame(rows, columns=["retailer", "orders", "promised", "accepted", "supplied", "late_units"])


def _products_table(products: Mapping[str, Contribution]) -> pd.DataFrame:
    return pd.DataFrame(
        {"product": name, **each._asdict(), "revenue": cents(each.revenue), "margin": cents(each.margin)}
        for name, each in products.items()
    )


def confirmations_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    table = _frame(problem, schedule.confirmation_rows(problem, plan), schedule.CONFIRMATIONS)
    table = _with_references(problem, table, schedule.confirmed_keys(plan))
    return table.astype(dict.fromkeys(("order_period", "ordered", "delivery_period"), "Int64"))


def attention_table(problem: Problem, items: Iterable[Item]) -> pd.DataFrame:
    rows = [
        (
            *(item.kind, cents(item.at_stake), item.what, item.cause, item.remedy, item.name),
            *(item.order.retailer if item.order else "", item.period, problem.labels.get(item.period or 0, "")),
        )
        for item in items
    ]
    columns = ["kind", "at_stake", "what", "cause", "remedy", "name", "retailer", "period", "label"]
    return pd.DataFrame(rows, columns=columns).astype({"period": "Int64"})


def tables_of(problem: Problem, checked: CheckedPlan) -> dict[str, pd.DataFrame]:
    plan, costs = checked.plan, [(name, cents(amount)) for name, amount in checked.earnings.costs.items()]
    tables = {
        "orders": orders_table(problem, plan),
        "deliveries": deliveries_table(problem, plan),
        "periods": periods_table(problem, plan),
        "retailers": retailers_table(problem, plan),
        "production": _frame(problem, schedule.production_rows(problem, plan), schedule.PRODUCTION),
        "buying": pd.DataFrame(schedule.buying_rows(problem, plan), columns=schedule.BUYING.split()),
        "confirmations": confirmations_table(problem, plan),
        "costs": pd.DataFrame(costs, columns=["cost", "amount"]),
        "machines": _labelled(
            problem, plan_data.machine_rows(problem, plan), "machine period label load capacity overtime"
        ),
        "attention": attention_table(problem, needs_attention(problem, checked)),
    }
    if problem.book.forecasts:
        tables["forecasts"] = forecasts_table(problem, plan)
    if products := plan_data.products_listed(problem, plan):
        tables["products"] = _products_table(products)
    if plan_data.lists_materials(problem):
        columns = "material period label ordered arrived recovered used stock"
        tables["materials"] = _labelled(problem, plan_data.material_rows(problem, plan), columns)
    return tables
