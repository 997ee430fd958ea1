"""The Method page: the sliders explained, the model stated, and the paper's figures beside ours."""

from functools import cache

import streamlit as st

from fccpmm.charts.confidence import supply_picture
from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.fuzzy import optimistic_value
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, money, number
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.samples import FOLDER, OPENING, sample
from fccpmm.files.source import Source
from fccpmm.results.plan_data import lists_materials
from fccpmm.results.result import Result
from fccpmm.results.story import gap_words
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, lead, literal, section, text_table
from fccpmm.ui.widgets.figures import order_title
from fccpmm.ui.widgets.long_work import has_orders

SLIDERS = """
- **Optimism (λ)** is how much you trust what is merely possible. At 0 only what is certain counts; at 1 whatever is
  possible does. It bends the blue line.
- **Order coverage (α)** is how sure you must be that a supply covers its order. Where the blue line crosses the green
  band is the window of allowed supplies.
- **Profit confidence (β)** is how sure you want to be of the profit. The higher it is, the smaller the demand that the
  plan counts on.
"""
MODEL = r"""
Confidence is the measure $m_\lambda = \lambda \cdot \text{possibility} + (1 - \lambda) \cdot \text{necessity}$. It is a
degree of confidence, not a probability. The model accepts or rejects each order whole, and maximises the profit $f$
for which $m_\lambda(\text{profit} \ge f) \ge \beta$. Profit is revenue less the costs of making, remaking, collecting,
disposal, holding, setups, buying material and late delivery. All quantities are whole.
"""
RULES = (
    ("Supply", "An accepted order gets a quantity inside its supply window; a rejected one gets nothing."),
    ("Delivery time", "It is delivered in its own period or within the retailer's longest delay, in parts if need be."),
    ("Product stock", "Previous stock + made new + remade − delivered."),
    ("Material stock", "Previous stock + bought − made new."),
    ("Returns stock", "Previous stock + collected − disposed of − remade."),
    ("Returns", "A fixed share of each period's deliveries, rounded down, comes back at the end of its lifespan."),
    ("Reprocessing", "Only returns that were in stock at the end of the previous period can be remade."),
    ("Capacity", "Making and remaking together fit on every machine in every period."),
    ("Storage", "Each closing stock stays within its limit."),
    ("Acceptance", "Each retailer gets at least its promised share of orders accepted."),
    ("Pins", "An order that you pin is accepted or rejected as you say."),
)
FURTHER_RULES = (
    ("Products", "Each has its own orders, stocks and returns. They share the machines, the stores and the materials."),
    ("Materials", "Previous stock + arrivals + won back − used. A purchase takes its lead time, and has a minimum."),
    ("Dismantling", "A return can be taken apart for its materials instead of being remade. That needs no machine."),
    ("Setups and overtime", "A product that runs takes its setup time. Time beyond the capacity is paid overtime."),
    ("Minimum batch", "A period makes none of a product, or at least its minimum."),
    ("Safety stock", "Each unit short of it is charged."),
    ("Part orders", "A retailer who takes them gets at least its agreed share, and pays for what is delivered."),
)
DISCREPANCY = (
    "Wang and Lin publish a profit of 4,756, but their printed data give a best profit of 4,707. Two things in their "
    "plan explain it. It supplies R4's period-4 order with 150 where their table prints a likely value of 200, and it "
    "collects one return fewer wherever the share is a whole number. That they solved with 150 is our inference from "
    "their tables. Several plans can tie for the best profit, so details may differ."
)
PAPER_CASES = {OPENING: "Ours, with the data as solved", "paper-as-printed": "Ours, with the data as printed"}


def _one_order(problem: Problem) -> None:
    widest = sorted(problem.book.orders, key=lambda order: order.demand.low - order.demand.high)[:200]
    order = st.selectbox("Order", widest, format_func=lambda order: order_title(problem, order.key), width=420)
    terms, window = problem.terms[order.retailer], problem.windows[order.key]
    settings = problem.settings.changed(alpha_lower=terms.alpha_lower, alpha_upper=terms.alpha_upper)
    supply = "no whole supply fits, so under strict α it cannot be accepted"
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
    progress = workspace.study(
        "paper", lambda _: None, lambda runner: runner.filling({n: sample(n) for n in PAPER_CASES})
    )
    published = _published()
    labels = [
        "Profit at λ = β = 0.5",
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
            columns.append(_figures(result.best, "proven best" if result.proven else f"gap {gap_words(result)}"))
        else:
            columns.append(["no answer yet" if progress.done else "solving…"] * len(labels))
    text_table(["", "The published plan", *PAPER_CASES.values()], list(zip(labels, *columns, strict=True)))


def body(workspace: Workspace) -> None:
    lead("Each order is a range. Three sliders say how you treat that uncertainty; move them and watch this order.")
    words, picture = st.columns([2, 3], gap="large")
    words.markdown(SLIDERS)
    with picture:
        if has_orders(workspace):
            _one_order(workspace.problem)
    section("The model")
    st.markdown(MODEL)
    text_table(["Rule", "In every period"], RULES)
    with st.expander("Beyond the paper", expanded=lists_materials(workspace.problem)):
        text_table(["Where the factory has them", "The rule"], FURTHER_RULES)
    section("The paper's figures beside ours")
    st.markdown(DISCREPANCY)
    _beside_the_paper(workspace)
    st.caption(
        "H.-F. Wang and H.-S. Lin, A Periodical Production Plan for Uncertain Orders in a Closed-Loop "
        "Supply Chain System."
    )
