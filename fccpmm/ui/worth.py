"""The Decisions page's views on what the promises cost and what is worth investing in."""

from collections.abc import Container, Mapping

import pandas as pd
import streamlit as st

from fccpmm.analysis.inquiry import Difference, Key, better_plan
from fccpmm.analysis.what_if import INVESTMENT, differences, levers, without_promises
from fccpmm.charts.ranking import ranked_changes
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import Sales
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import cents, money, whole
from fccpmm.results.result import Result
from fccpmm.ui.studies import Offer, current_plan
from fccpmm.ui.widgets import chart, data_table, lead, section
from fccpmm.ui.workspace import Workspace


def offer_better_plan(workspace: Workspace, base: Result, others: list[Result]) -> None:
    if (better := better_plan(base, others)) and better.best:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.success(f"A re-solve came across a better plan for your settings: it earns {money(better.best.profit)}.")
            st.button("Use the better plan", key=f"better-{id(others[0])}", on_click=workspace.adopt, args=(better,))


def _study(
    workspace: Workspace, name: str, label: str, base: Result, problems: Mapping[Key, Problem], eased: Container[Key]
) -> dict[Key, Difference]:
    offer = Offer(
        name,
        label,
        len(problems),
        lambda inquiry: differences(base, problems, inquiry, eased),
        one_question=True,
        finished=len,
        needs_settled_plan=True,
    )
    found = offer.draw(workspace) or {}
    if found and workspace.watch(workspace.studies[name].task).done:
        offer_better_plan(workspace, base, [difference.after for difference in found.values()])
        if any(each.too_close for each in found.values()):
            st.caption(
                "Some differences lie within the gaps. A longer time limit, under Advanced settings, narrows them."
            )
    return found


def _clear_gains(found: Mapping[str, Difference]) -> dict[str, float]:
    return {name: each.change for name, each in found.items() if each.change and each.change > 0 and not each.too_close}


def _retailer_table(result: Result, best: CheckedPlan, found: Mapping[str, Difference]) -> pd.DataFrame:
    problem, settings, rows = result.problem, result.problem.settings, []
    for name, orders in problem.book.by_retailer.items():
        own = Plan(tuple(best.plan.by_key[order.key] for order in orders), ())
        revenue = Sales(problem, own).mixed(
            settings.optimism, settings.beta, settings.hurwicz, capped=settings.revenue == "delivered"
        )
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
                "Revenue": cents(revenue),
                "Units late": own.late_units,
            }
        )
    return pd.DataFrame(rows)


def promises(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    (base, best), sentence = planned, st.container()
    problems = without_promises(base)
    found = _study(workspace, "promises", "Cost each promise", base, problems, eased=problems) if problems else {}
    each = {name: difference for name, difference in found.items() if name is not None}
    with sentence:
        if (together := found.get(None)) and together.change is not None:
            costs = _clear_gains(each)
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
    if _clear_gains(each):
        chart(ranked_changes({"": each}, "Profit given up to keep the promise"), "promises")
    data_table(_retailer_table(base, best, each))


def investments(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    sentence, series = st.container(), dict[str, dict[str, Difference]]()
    problems = levers(planned[0])
    eased = [(name, way) for name, way in problems if way == INVESTMENT]
    found = _study(workspace, "levers", "Try each change", planned[0], problems, eased)
    for (name, way), difference in sorted(found.items()):
        series.setdefault(way, {})[name] = difference
    additions = series.pop(INVESTMENT, {})
    with sentence:
        if gains := _clear_gains(additions):
            best = max(gains, key=gains.__getitem__)
            gain = money(gains[best]) if additions[best].proven else f"about {whole(gains[best])}"
            lead(f"The best investment is {best}: 10% more of it gains {gain}.")
        else:
            lead(
                "No machine or store tried so far shows a clear gain from 10% more."
                if additions
                else "Where would 10% more earn the most?"
            )
    if additions:
        chart(
            ranked_changes({INVESTMENT: additions}, "Gain from 10% more, before the cost of getting it"), "investments"
        )
    if series:
        section("What moves the profit", "Each bar is a new best plan, with one figure changed by 10%.")
        chart(ranked_changes(series, "Change in profit"), "sensitivity")
