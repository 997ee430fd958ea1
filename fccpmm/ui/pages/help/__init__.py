"""The Help page: the sliders explained, a glossary, the model, and the paper's figures beside ours."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import streamlit as st

from fccpmm.charts.confidence import supply_picture
from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.fuzzy import optimistic_value
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, money, number
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.samples import FOLDER, OPENING, sample
from fccpmm.files.source import Source
from fccpmm.results.result import Result
from fccpmm.results.story import is_firm, nearness
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, literal, text_table
from fccpmm.ui.widgets.figures import order_title
from fccpmm.ui.widgets.long_work import has_orders, tabbed

PAPER_CASES = {OPENING: "Ours, with the data as solved", "paper-as-printed": "Ours, with the data as printed"}


def _text(name: str) -> None:
    st.markdown(Path(__file__).with_name(f"{name}.md").read_text("utf-8"))


def _one_order(problem: Problem) -> None:
    label = "Order"
    if is_firm(problem):
        label = "An order from the example, as yours have no ranges"
        problem = replace(sample(OPENING), settings=problem.settings)
    widest = sorted(problem.book.orders, key=lambda order: order.demand.low - order.demand.high)[:200]
    order = st.selectbox(label, widest, format_func=lambda order: order_title(problem, order.key), width=420)
    terms, window = problem.terms[order.retailer], problem.windows[order.key]
    settings = problem.settings.changed(alpha_lower=terms.alpha_lower, alpha_upper=terms.alpha_upper)
    supply = "no whole supply fits, so under strict coverage it cannot be accepted"
    if window:
        units = f"{window.least:,} to {window.most:,}" if window.most > window.least else f"{window.least:,}"
        supply = f"it gets {units} units if accepted"
    counted = optimistic_value(order.demand, settings.optimism, settings.beta)
    st.markdown(
        literal(
            f"At these settings {supply}. With confidence {number(settings.beta)}, its demand is at least "
            f"{number(round(counted, 1))}."
        )
    )
    chart(supply_picture(order.demand, window, settings), "window")


@cache
def _published() -> CheckedPlan:
    problem, source = sample(OPENING), Source.at(FOLDER / OPENING / "published-plan.json")
    return check_plan(problem, parse_plan(json_object(source), source.name).plan_for(problem))


def _figures(best: CheckedPlan, standing: str) -> list[str]:
    plan, profit = best.plan, best.earnings.profit_range
    return [
        money(best.profit),
        money(best.earnings.average_profit),
        f"{money(profit.low)} to {money(profit.high)}",
        money(best.earnings.total_cost),
        str(len(plan.accepted)),
        f"{plan.total('processed'):,}",
        f"{plan.total('reprocessed'):,}",
        standing,
    ]


def _beside_the_paper(workspace: Workspace) -> None:
    _text("paper")
    progress = workspace.study(
        "paper", lambda _: None, lambda runner: runner.filling({n: sample(n) for n in PAPER_CASES})
    )
    published = _published()
    labels = [
        "Profit at the opening settings",
        "Average profit",
        "Lowest to highest profit",
        "Costs",
        "Orders accepted",
        "Made new",
        "Remade",
        "Standing",
    ]
    columns = [_figures(published, f"checked here: {count(len(published.violations), 'violation')}")]
    for name in PAPER_CASES:
        result = (progress.value or {}).get(name)
        if isinstance(result, Result) and result.best:
            columns.append(_figures(result.best, nearness(result)))
        else:
            columns.append(["no answer yet" if progress.done else "solving…"] * len(labels))
    text_table(["", "The published plan", *PAPER_CASES.values()], list(zip(labels, *columns, strict=True)))


def _sliders(workspace: Workspace) -> None:
    lead("Each order is a range. Three sliders say how you treat that uncertainty; move them and watch this order.")
    words, picture = st.columns([2, 3], gap="large")
    with words:
        _text("sliders")
    with picture:
        if has_orders(workspace):
            _one_order(workspace.problem)


def body(workspace: Workspace) -> None:
    views = {
        "The sliders": _sliders,
        "Glossary": lambda _: _text("glossary"),
        "The model": lambda _: _text("model"),
        "The paper's figures beside ours": _beside_the_paper,
    }
    tabbed(workspace, "help", views)
