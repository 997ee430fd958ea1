"""The Risk page's views that hold a plan fixed: stability, the stress test, and the simpler plans beside it."""

from collections.abc import Mapping
from fractions import Fraction
from math import floor

import pandas as pd
import streamlit as st

from fccpmm.analysis.stress import Stress, rivals, stress_test
from fccpmm.charts import risk
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.text import count, money, number, whole
from fccpmm.results.result import Result
from fccpmm.results.story import gap_words
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, data_table, lead, literal, text_table
from fccpmm.ui.widgets.long_work import Offer, current_plan

THIS_PLAN = "This plan"
ASSUMPTIONS = (
    "Assumptions: each order's demand is drawn from a triangular distribution over its low, likely and high figures. "
    "That distribution is added here and is no part of the model: m_λ is a degree of confidence, not a probability. "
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
        st.metric("The curve leans optimistic above λ =", threshold, border=True)
    lines = ["**Still valid does not mean still best.** At other settings a different plan may earn more."]
    if key := found.limiting_order:
        lines.append(
            f"**The limit on λ** is set by the order {literal(f'({problem.order_name(key)})')}: with more optimism its "
            f"supply of {planned[1].plan.by_key[key].supply:,} would be more than your coverage range calls for."
        )
    else:
        lines.append("**No order limits λ**: every supply stays inside the coverage range all the way to 1.")
    lines.append(
        f"**Within these limits** the profit of {money(planned[1].profit)} still holds as a lower bound."
        if settings.hurwicz == 1
        else "**With a Hurwicz weight below 1** only the rules still hold within these limits, not the profit figure."
    )
    if found.leans_optimistic is None:
        lines.append("**The curve has no lean** (the paper's Theorem 1): no accepted order is uncertain.")
    else:
        lean, slope = ("leans", "faster") if found.leans_optimistic else ("does not lean", "no faster")
        lines.append(
            f"**The curve {lean} optimistic** (the paper's Theorem 1): at λ = {number(settings.optimism)}, "
            f"confidence falls {slope} above the likely profit than below it."
        )
    st.markdown("\n".join(f"- {line}" for line in lines))


def _draws(workspace: Workspace, plans: Mapping[str, CheckedPlan]) -> dict[str, Stress]:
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
    subject = (together, dict(plans))
    if st.session_state.get("stressed", (None,))[0] != subject:  # A large book takes a second, and pages redraw often.
        st.session_state.stressed = subject, stress_test(workspace.problem, plans, together)
    outcomes: dict[str, Stress] = st.session_state.stressed[1]
    return outcomes


def _share(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def _range(outcome: Stress) -> str:
    return f"{whole(outcome.percentile(5))} to {whole(outcome.percentile(95))}"


def stress(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    sentence, best = st.container(), planned[1]
    outcome = _draws(workspace, {THIS_PLAN: best})[THIS_PLAN]
    draws, reached = len(outcome.profits), round(outcome.reaching_promise * len(outcome.profits))
    with sentence:
        lead(
            f"Against random demand this plan averages {whole(outcome.mean)}, and "
            f"{f'{reached:,}' if reached else 'none'} of {draws:,} draws reach the promised {money(best.profit)}."
        )
    with st.container(horizontal=True):
        st.metric("Average profit", whole(outcome.mean), border=True)
        st.metric("Nine draws in ten", _range(outcome), border=True)
        st.metric("Draws that reach the promise", _share(outcome.reaching_promise), border=True)
        st.metric("Chance of a loss", _share(outcome.chance_of_loss), border=True)
    chart(risk.profit_spread({THIS_PLAN: outcome}), "spread")
    if outcome.mean < best.profit - 0.5:
        st.info(
            "Why below the promise? The supplies are fixed. A retailer who wants less pays for "
            "less, but one who "
            f"wants more than its supply gets no more, so shortfalls are not offset. At the very best this plan earns "
            f"{money(best.earnings.delivered_range.high)}."
        )
    fills = [(name, outcome.fill_of_accepted.get(name), share) for name, share in outcome.fill_of_all.items()]
    columns = ["Retailer", "Fill rate of its accepted orders (%)", "Fill rate of all its orders (%)"]
    data_table(pd.DataFrame(fills, columns=columns).set_index("Retailer").astype(float).mul(100).round(1).reset_index())
    st.caption(literal(ASSUMPTIONS))


def _verdict(outcomes: Mapping[str, Stress]) -> str:
    def against(name: str) -> str:
        ahead = round(outcomes[THIS_PLAN].mean - outcomes[name].mean)
        rival = "the plan from likely values alone" if name.startswith("Likely") else "the plan on the delivered basis"
        return (
            f"{whole(abs(ahead))} {'more' if ahead > 0 else 'less'} than {rival}" if ahead else f"the same as {rival}"
        )

    others = [against(name) for name in outcomes if name != THIS_PLAN]
    return f"In the same draws this plan averages {', and '.join(others) or whole(outcomes[THIS_PLAN].mean)}."


def against_simple_plans(workspace: Workspace) -> None:
    if not (planned := current_plan(workspace)):
        return
    sentence, problems = st.container(), rivals(workspace.problem)
    answers = Offer(
        "rivals", "Make the simpler plans", len(problems), lambda inquiry: inquiry.filling(problems), finished=len
    ).draw(workspace)
    if not answers:
        with sentence:
            lead("Does planning with ranges beat planning on the likely values alone, or on delivered units?")
        return
    results = {THIS_PLAN: planned[0]} | {
        name: each for name in problems if isinstance(each := answers.get(name), Result)
    }
    outcomes = _draws(workspace, {name: result.best for name, result in results.items() if result.best})
    with sentence:
        lead(_verdict(outcomes))
    rows = [
        (
            name + ("" if results[name].proven else f" (gap {gap_words(results[name])})"),
            money(outcome.promised),
            whole(outcome.mean),
            _range(outcome),
            _share(outcome.reaching_promise),
            _share(outcome.chance_of_loss),
        )
        for name, outcome in outcomes.items()
    ]
    text_table(["Plan", "Promised", "Average", "Nine draws in ten", "Reach the promise", "Chance of a loss"], rows)
    if missing := [name for name in answers if name not in outcomes]:
        st.warning(f"No plan was found for {count(len(missing), 'rival')}: {', '.join(missing).lower()}.")
    chart(risk.profit_spread(outcomes), "rivals")
    st.caption(literal(ASSUMPTIONS))
