"""What the promises to retailers cost."""

from collections.abc import Mapping
from math import inf

import pandas as pd
import streamlit as st

from fccpmm.analysis.solve_runner import Difference
from fccpmm.analysis.what_if import differences, without_promises
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import Sales
from fccpmm.core.plan import Plan
from fccpmm.core.text import cents
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, data_table, lead
from fccpmm.ui.widgets.long_work import current_plan
from fccpmm.ui.widgets.resolving import WHISKERS, gain_words, largest_gain, re_solved


def _how_sure(difference: Difference | None) -> str:
    if difference is None or difference.change is None:
        return "no answer yet"
    (least, most), money = difference.span, money_of(difference.before.problem)
    if difference.proven:
        return "proven"
    return f"{money(least)} to {money(most)}" if most < inf else f"{money(least)} or more"


def _retailer_table(result: Result, best: CheckedPlan, found: Mapping[str, Difference]) -> pd.DataFrame:
    problem, money, rows = result.problem, money_of(result.problem), []
    for name, orders in problem.book.firm.by_retailer.items():
        own = Plan(tuple(best.plan.by_key[order.key] for order in orders), (), ())
        difference = found.get(name)
        rows.append(
            {
                "Retailer": name,
                money.title("Promise costs"): difference.change if difference and not difference.too_close else None,
                "How sure": _how_sure(difference) if problem.quota(name) else "no promise",
                "Promised": problem.quota(name),
                "Accepted": len(own.accepted),
                "Orders": len(orders),
                "Share accepted (%)": round(100 * len(own.accepted) / len(orders)),
                money.title("Revenue"): cents(Sales(problem, own.accepted).planned()),
                "Units late": own.late_units,
            }
        )
    return pd.DataFrame(rows)


def verdict(together: Difference | None, each: Mapping[str, Difference]) -> str:
    if together is None or together.change is None:
        return "How much profit goes into keeping each retailer's minimum?"
    if not together.change:
        return (
            "The promises cost nothing."
            if together.proven
            else "No cost of the promises has been found so far, but one is not ruled out."
        )
    dearest, proven = largest_gain(each), all(difference.proven for difference in each.values())
    which = (
        f"; the dearest{'' if proven else ' so far'} is the one to {dearest}, at {gain_words(each[dearest])}"
        if dearest
        else ""
    )
    return f"Together the promises cost {gain_words(together)}{which}."


def promises(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    (base, best), sentence, problem = planned, st.container(), workspace.problem
    promised = any(map(problem.quota, problem.terms))
    results = re_solved(workspace, "promises", base, without_promises).results if promised else {}
    found = differences(base, results, eased=True)
    each = {name: difference for name, difference in found.items() if name is not None}
    with sentence:
        lead(
            verdict(found.get(None), each)
            if promised
            else "No retailer is promised a minimum, so promises cost nothing."
        )
    if each:
        chart(ranked_changes({"": each}, "Profit given up to keep the promise", money_of(problem)), "promises")
        st.caption(WHISKERS)
    data_table(_retailer_table(base, best, each))
