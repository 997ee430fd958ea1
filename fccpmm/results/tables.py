"""A checked plan as tables: the paper's Tables 4 to 8, and the costs."""

import pandas as pd

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import coverage
from fccpmm.core.plan import Activity, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import cents


def orders_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    """Starts with the clean order form, so that the table reads back as an order file."""
    rows = []
    for order in problem.book.orders:
        decision = plan.by_key[order.key]
        covered = coverage(decision.supply, order.demand, problem.settings.optimism)
        rows.append(
            (
                *order.key,
                *order.demand,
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
    columns = "retailer period low likely high pin label decision supply coverage late_units periods_late deliveries"
    return pd.DataFrame(rows, columns=columns.split())


def deliveries_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows = [
        (*decision.key, problem.labels[decision.period], period, problem.labels[period], units)
        for decision in plan.accepted
        for period, units in decision.deliveries
    ]
    columns = ["retailer", "order_period", "order_label", "delivery_period", "delivery_label", "quantity"]
    return pd.DataFrame(rows, columns=columns)


def periods_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame(sorted(plan.periods), columns=list(Activity._fields))
    table.insert(1, "label", [problem.labels[period] for period in problem.periods])
    table.insert(4, "delivered", [plan.delivered[period] for period in problem.periods])
    return table


def retailers_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows = []
    for name, orders in problem.book.by_retailer.items():
        decisions = [plan.by_key[order.key] for order in orders]
        supplied, late = sum(each.supply for each in decisions), sum(each.late_units for each in decisions)
        rows.append((name, len(orders), problem.quota(name), plan.accepted_per_retailer[name], supplied, late))
    return pd.DataFrame(rows, columns=["retailer", "orders", "promised", "accepted", "supplied", "late_units"])


def tables_of(problem: Problem, checked: CheckedPlan) -> dict[str, pd.DataFrame]:
    costs = [(name, cents(amount)) for name, amount in checked.earnings.costs.items()]
    return {
        "orders": orders_table(problem, checked.plan),
        "deliveries": deliveries_table(problem, checked.plan),
        "periods": periods_table(problem, checked.plan),
        "retailers": retailers_table(problem, checked.plan),
        "costs": pd.DataFrame(costs, columns=["cost", "amount"]),
    }
