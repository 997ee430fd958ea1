"""What the promises to retailers cost."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from fccpmm.analysis.inquiry import Difference
from fccpmm.analysis.what_if import without_promises
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import Sales
from fccpmm.core.plan import Plan
from fccpmm.core.text import cents, money
from fccpmm.results.result import Result
from fccpmm.ui.pages.decisions.resolving import clear_gains, study_differences
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, data_table, lead
from fccpmm.ui.widgets.long_work import current_plan


def _retailer_table(result: Result, best: CheckedPlan, found: Mapping[str, Difference]) -> pd.DataFrame:
    problem, rows = result.problem, []
    for name, orders in problem.book.by_retailer.items():
        own = Plan(tuple(best.plan.by_key[order.key] for order in orders), (), ())
        difference = found.get(name)
        rows.append(
            {
                "Retailer": name,
                "Promise costs": difference.change if difference and not difference.too_close else None,
                "How sure": difference.caveat() if difference else "" if problem.quota(name) else "no promise",
                "Promised": problem.quota(name),
                "Accepted": len(own.accepted),
                "Orders": len(orders),
                "Share accepted (%)": round(100 * len(own.accepted) / len(orders)),
                "Revenue": cents(Sales(problem, own.accepted).planned()),
                "Units late": own.late_units,
            }
        )
    return pd.DataFrame(rows)


def promises(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    (base, best), sentence = planned, st.container()
    problems = without_promises(base)
    found = (
        study_differences(workspace, "promises", "Cost each promise", base, problems, eased=problems)
        if problems
        else {}
    )
    each = {name: difference for name, difference in found.items() if name is not None}
    with sentence:
        if (together := found.get(None)) and together.change is not None:
            costs = clear_gains(each)
            dearest = (
                f"; the dearest is the one to {max(costs, key=costs.__getitem__)}, at {money(max(costs.values()))}"
                if costs
                else ""
            )
            lead(
                f"With no promises the profit would be {money(together.after.profit or 0)}, or "
                f"{money(together.change)} more ({together.caveat()}){dearest}."
            )
        else:
            lead(
                "How much profit goes into keeping each retailer's minimum?"
                if problems
                else "No retailer is promised a minimum, so promises cost nothing."
            )
    if clear_gains(each):
        chart(ranked_changes({"": each}, "Profit given up to keep the promise"), "promises")
    data_table(_retailer_table(base, best, each))
