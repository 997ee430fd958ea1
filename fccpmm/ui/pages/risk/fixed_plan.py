"""The Risk page's views that hold a plan fixed: stability, the stress test, and the simpler plans beside it."""

from collections.abc import Mapping
from fractions import Fraction
from math import floor

import pandas as pd
import streamlit as st

from fccpmm.analysis.progressive_refinement import refine
from fccpmm.analysis.stress import Stress, rivals, stress_test
from fccpmm.charts import risk
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import Earnings, earnings_of
from fccpmm.core.text import Money, listing, nearest, number
from fccpmm.results.result import Result
from fccpmm.results.story import KeyFigure, money_of, nearness
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, data_table, lead, literal, text_table
from fccpmm.ui.widgets.figures import figure_row, order_title
from fccpmm.ui.widgets.long_work import current_plan, findings

THIS_PLAN = "This plan"
ASSUMPTIONS = (
    "Assumptions: each order's demand is drawn from a triangular distribution over its low, likely and high figures. "
    "That distribution is added here and is no part of the model: confidence is a degree of belief, not a probability. "
    "The plan and its costs stay fixed, and a retailer pays for the lesser of its demand and its supply. "
    "The draws are seeded, so the same plan always gives the same figures."
)


def stability(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)) or not (found := planned[1].stability):
        return
    problem, settings = workspace.problem, workspace.problem.settings
    highest = max(settings.optimism, Fraction(floor(found.lambda_max * 1000), 1000))  # down, so that it is safe
    room = (
        f"as optimism rises up to {number(highest)}"
        if highest > settings.optimism
        else "only up to the present optimism"
    )
    lead(f"This plan stays valid {room}, and at any confidence up to {number(found.beta_max)}.")
    with st.container(horizontal=True):
        st.metric("Optimism (λ) may rise to", number(highest), border=True)
        st.metric("Confidence (β) may be anything up to", number(found.beta_max), border=True)
        threshold = "none" if found.lean_threshold is None else f"{float(found.lean_threshold):.3f}"
        st.metric("The curve leans optimistic above", threshold, border=True)
    lines = ["**Still valid does not mean still best.** At other settings a different plan may earn more."]
    if key := found.limiting_order:
        lines.append(
            f"**The limit on optimism** is set by the order {literal(f'({order_title(problem, key)})')}: with more, "
            f"its supply of {planned[1].plan.by_key[key].supply:,} would be more than your coverage range calls for."
        )
    else:
        lines.append("**No order limits optimism**: every supply stays inside the coverage range all the way to 1.")
    lines.append(
        f"**Within these limits** a profit of {literal(money_of(problem)(planned[1].profit))} can still be planned on."
        if settings.hurwicz == 1
        else "**With a Hurwicz weight below 1** only the rules still hold within these limits, not the profit figure."
    )
    if found.leans_optimistic is None:
        lines.append("**The curve has no lean**: no accepted order is uncertain.")
    else:
        lean, slope = ("leans", "faster") if found.leans_optimistic else ("does not lean", "no faster")
        lines.append(
            f"**The curve {lean} optimistic**: at optimism {number(settings.optimism)}, "
            f"confidence falls {slope} above the likely profit than below it."
        )
    st.markdown("\n".join(f"- {line}" for line in lines))


def _draws(workspace: Workspace, plans: Mapping[str, CheckedPlan], together: float) -> dict[str, Stress]:
    subject = (together, workspace.problem.book, dict(plans))
    if st.session_state.get("stressed", (None,))[0] != subject:  # A large book takes a second, and pages redraw often.
        st.session_state.stressed = subject, stress_test(workspace.problem, plans, together)
    outcomes: dict[str, Stress] = st.session_state.stressed[1]
    return outcomes


def _share(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def _figures(earnings: Earnings, outcome: Stress, money: Money) -> dict[str, str]:
    return {
        "Average profit": money(earnings.average_profit),
        "Nine draws in ten": f"{money(outcome.percentile(5))} to {money(outcome.percentile(95))}",
        "Reach the planned profit": _share(outcome.reaching_promise),
        "Chance of a loss": _share(outcome.chance_of_loss),
    }


def _verdict(real: Mapping[str, Earnings], money: Money) -> str:
    def against(name: str) -> str:
        ahead = nearest(real[THIS_PLAN].average_profit - real[name].average_profit)
        rival = "the plan from likely values alone" if name.startswith("Likely") else "the plan on the delivered basis"
        return (
            f"{money(abs(ahead))} {'more' if ahead > 0 else 'less'} than {rival}" if ahead else f"the same as {rival}"
        )

    if others := [against(name) for name in real if name != THIS_PLAN]:
        return f"This plan averages {', and '.join(others)}."
    return "Does planning with ranges beat planning on the likely values alone, or on delivered units?"


def _beside_simpler_plans(
    results: Mapping[str, Result], real: Mapping[str, Earnings], outcomes: Mapping[str, Stress], money: Money
) -> None:
    rows = [
        {"Plan": name if each.proven else f"{name} ({nearness(each)})", "Planned": money(each.best.profit)}
        | _figures(real[name], outcomes[name], money)
        for name, each in results.items()
        if each.best
    ]
    text_table(list(rows[0]), [list(row.values()) for row in rows])
    for proven, words in ((True, "No plan exists"), (False, "No plan has been found yet, though one may exist,")):
        if names := [name.lower() for name, each in results.items() if not each.best and each.proven == proven]:
            st.warning(f"{words} for: {listing(names)}.")


def stress(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    (result, best), problem, money = planned, workspace.problem, money_of(workspace.problem)
    own, beside = st.container(), st.container()
    with beside:
        st.divider()
        rivalry = st.container()
        found = findings(workspace, "rivals", lambda runner: refine(rivals(problem), runner))
    results = {THIS_PLAN: result} | dict(sorted(found.results.items(), reverse=True))
    plans = {name: each.best for name, each in results.items() if each.best}
    # A plan made on likely values alone knows nothing of the ranges, so its average is taken on the real orders.
    real = {name: earnings_of(problem, each.plan) for name, each in plans.items()}
    with own:
        sentence, figures = st.container(), st.container()
        words = "At 0 each order is drawn on its own. At 1 they are all high or all low together."
        together = st.slider(
            "How far retailers move together",
            0.0,
            1.0,
            0.0,
            0.1,
            key="together",
            help=words,
            width=360,
            persist_state="session",
        )
        outcomes = _draws(workspace, plans, together)
        outcome = outcomes[THIS_PLAN]
        draws, reached = len(outcome.profits), round(outcome.reaching_promise * len(outcome.profits))
        with sentence:
            lead(
                f"Against random demand this plan averages {money(best.earnings.average_profit)}, and "
                f"{f'{reached:,}' if reached else 'none'} of {draws:,} draws reach the planned {money(best.profit)}."
            )
        with figures:
            figure_row(KeyFigure(label, value, "") for label, value in _figures(best.earnings, outcome, money).items())
        chart(risk.profit_spread(outcomes, money), "spread")
        if best.earnings.average_profit < best.profit - 0.5:
            st.info(
                "Why below the plan? The supplies are fixed. A retailer who wants less pays for less, but one who "
                "wants more than its supply gets no more, so shortfalls are not offset. At the very best this plan "
                f"earns {literal(money(best.earnings.delivered_range.high))}."
            )
    with rivalry:
        lead(_verdict(real, money))
    with beside:
        _beside_simpler_plans(results, real, outcomes, money)
    st.divider()
    fills = [(name, outcome.fill_of_accepted.get(name), share) for name, share in outcome.fill_of_all.items()]
    columns = ["Retailer", "Fill rate of its accepted orders (%)", "Fill rate of all its orders (%)"]
    data_table(pd.DataFrame(fills, columns=columns).set_index("Retailer").astype(float).mul(100).round(1).reset_index())
    st.caption(literal(ASSUMPTIONS))
