"""The Plan page."""

from functools import partial

import streamlit as st

from fccpmm.charts import confidence, flows, machines, order_grid, totals
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import ZERO, confidence_of_reaching
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.exports.formats import result_json
from fccpmm.exports.report import report_html
from fccpmm.exports.table_rows import table_csv
from fccpmm.exports.workbook import plan_workbook
from fccpmm.files.samples import OPENING, sample, title_of
from fccpmm.results import story
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.notices import SAMPLE_FACTORY_NOTICE
from fccpmm.results.result import Result
from fccpmm.ui.pages.risk.sliders import plans_found
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import dead_ends
from fccpmm.ui.widgets.basics import bullets, chart, data_table, download, literal, retailers_on_show, section
from fccpmm.ui.widgets.figures import figure_row, product_on_show
from fccpmm.weeks.changes import reversed_decisions

OPENING_NOTE = (
    "This is Wang and Lin's example with the data that their plan implies. At the opening settings their printed "
    "table gives 4,707 instead: it has one larger order, and rounds returns down. The Method page has the details."
)
TABLES = {
    "orders": "Orders",
    "periods": "Production",
    "deliveries": "Deliveries",
    "products": "Products",
    "materials": "Materials",
    "machines": "Machines",
    "retailers": "Retailers",
    "costs": "Costs",
}
IN_THE_PAPER = {"orders": " (the paper's Table 4)", "periods": " (Table 5)", "deliveries": " (Tables 6 to 8)"}
MONEY_COLUMNS = ("own_price", "amount", "revenue", "margin")
FIGURES_ON_TOP = 5  # The others stand with their charts.


def _is_sample(problem: Problem, name: str) -> bool:
    return (problem.book, problem.factory) == (sample(name).book, sample(name).factory)


def _on_show(workspace: Workspace) -> Result | None:
    """The current result, or the last plan while there is nothing yet to say about the new settings."""
    result = workspace.result
    if result and (result.best or result.proven or workspace.settled):
        return result
    return None if workspace.settled else workspace.last_plan


def opening(workspace: Workspace) -> None:
    result = _on_show(workspace)
    with st.container(key="headline"):
        if result is None:
            st.subheader("No plan yet, though one may exist." if workspace.settled else "Planning…", anchor=False)
            return
        stale = result.problem is not workspace.problem and result is not workspace.result
        mark = " :orange-badge[Earlier settings]" if stale else ""
        st.subheader(literal(story.headline(result)) + mark, anchor=False)
    if result.best:
        figures = story.key_figures(result.problem, result.best, _before_the_move(workspace, result))
        figure_row(figures[:FIGURES_ON_TOP], "figures")


def _before_the_move(workspace: Workspace, result: Result) -> CheckedPlan | None:
    earlier = workspace.before_move
    return earlier.best if earlier and result is workspace.result else None


def _exports(workspace: Workspace, result: Result) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.caption(story.AVERAGE_ASSUMPTION, width="stretch")
        found = plans_found(workspace) if result is workspace.result else None
        report = partial(report_html, result, f"Production plan: {title_of(workspace.case.title)}", found=found)
        download("Report for management", "plan.html", report)
        download("Workbook", "plan.xlsx", partial(plan_workbook, result, workspace.case.mark_for(result)))


def _notes(workspace: Workspace, result: Result) -> None:
    if result.best and (warning := story.shortfall_warning(result.problem, result.best)):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.warning(literal(warning))
            st.button("Plan on delivered units", on_click=lambda: workspace.set_settings(revenue="delivered"))
    dead_ends.dwarfed_capacity(workspace)
    if _is_sample(workspace.problem, OPENING):
        st.caption(OPENING_NOTE)


def _machines(problem: Problem, best: CheckedPlan) -> None:
    if problem.factory.machines:
        chart(machines.load(problem, best.plan), "machines")
    if len(problem.factory.machines) > machines.MOST_MACHINES:
        st.caption(f"These are the {machines.MOST_MACHINES} busiest machines. The tables below have them all.")


def _whole_range(problem: Problem, best: CheckedPlan) -> None:
    section(
        "What does each product bring?",
        "A margin is revenue less the product's own costs and material. Ordering, holding material and overtime are "
        "shared, and come off the total.",
    )
    chart(totals.by_product(problem, best.plan), "products")
    if problem.factory.machines:
        section("What fills the machines?", bottleneck(problem, best.plan))
    _machines(problem, best)


def _confidence(problem: Problem, best: CheckedPlan) -> None:
    section(
        "How sure is the profit?",
        "The higher the profit, the less sure it is: on demand, breaking even has confidence "
        f"{float(confidence_of_reaching(ZERO, best.earnings.profit_range, problem.settings.optimism)):.2f}. "
        "The dashed curve is what this plan can really be paid for.",
    )
    chart(confidence.profit_confidence(problem, best), "confidence")


def _orders_and_flows(problem: Problem, best: CheckedPlan, earlier: CheckedPlan | None) -> None:
    plan, several = best.plan, len(problem.products) > 1
    taken, dropped = reversed_decisions(earlier.plan, plan) if earlier else ([], [])
    moved = (
        f"The last move took {count(len(taken), 'order')} and dropped {len(dropped):,}. " if taken or dropped else ""
    )
    section(
        "Which orders do we take?",
        f"{moved}{plan.late_units:,} of {plan.supplied:,} units arrive late. "
        "Hover over an order for its details; the Decisions page says why.",
    )
    with st.container(horizontal=True):
        product = product_on_show(problem, "plan")
        retailers = retailers_on_show(problem, "plan") if problem.book.orders else []
    if retailers:
        chart(order_grid.decisions(problem, plan, retailers, product, {*taken, *dropped}), "decisions")
    only, own = "" if product is None else f"{product} only. ", flows.part_of(plan, product)
    section("What do we make?", only if several and problem.factory.machines else only + bottleneck(problem, plan))
    chart(flows.production(problem, plan, product), "production")
    stores = flows.stores_shown(problem, product)
    for column, store in zip(st.columns(len(stores)), stores, strict=True):
        with column:
            chart(flows.stock(problem, plan, store, product), f"stock-{store}")
    if not several:
        _machines(problem, best)
    if materials := flows.materials_shown(problem, plan, product):
        whose = "" if product is None else f"The materials of {product}, with what all products use of them. "
        section("What do we buy?", f"{whose}Hover for what is ordered, arrives, is won back and is used.")
        chart(flows.materials(problem, plan, materials), "materials")
    section(
        "What comes back?",
        f"{only}{own.remade_share:.0%} of the output is remade. "
        "Returns that would arrive after the last period are outside the plan.",
    )
    chart(flows.recycling(problem, plan, product), "recycling")
    if totals.loop_links(problem, plan, product):
        section("The whole loop", only + totals.loop_words(problem, plan, product))
        chart(totals.closed_loop(problem, plan, product), "loop")


def _charts(problem: Problem, best: CheckedPlan, earlier: CheckedPlan | None) -> None:
    with st.container():
        if len(problem.products) > 1:
            _whole_range(problem, best)
    _confidence(problem, best)
    _orders_and_flows(problem, best, earlier)
    section("From revenue to profit")
    chart(totals.revenue_to_profit(problem, best.earnings), "waterfall")


def _tables(result: Result) -> None:
    section("The plan in tables")
    problem, tables = result.problem, result.tables()
    paper = any(_is_sample(problem, name) for name in (OPENING, "paper-as-printed"))
    plain = not machines.has_parts(problem) and len(problem.factory.machines) <= machines.MOST_MACHINES
    name = st.segmented_control(
        "Table",
        [name for name in TABLES if name in tables and not (name == "machines" and (plain or tables[name].empty))],
        default="orders",
        required=True,
        format_func=lambda name: TABLES[name] + IN_THE_PAPER.get(name, "") if paper else TABLES[name],
        label_visibility="collapsed",
    )

    def title(column: str) -> str:
        words = column.replace("_", " ").capitalize()
        return story.money_of(problem).title(words) if column in MONEY_COLUMNS else words

    table = tables[name]
    unused = [column for column in ("pin", "label") if column in table and not table[column].any()]
    data_table(table.drop(columns=unused).rename(columns=title))
    with st.container(horizontal=True):
        download("This table (CSV)", f"{name}.csv", partial(table_csv, table))
        download("Plan (JSON)", "plan.json", partial(result_json, result))


def body(workspace: Workspace) -> None:
    result = _on_show(workspace)
    if result is None:
        return
    with st.container():
        dead_ends.repairs(workspace, result)
        if result.best:
            _exports(workspace, result)
        _notes(workspace, result)
    if result.best:
        _charts(result.problem, result.best, _before_the_move(workspace, result))
        _tables(result)
    if notices := [notice for notice in result.notices if notice != SAMPLE_FACTORY_NOTICE]:
        section("Notices")
        st.info(bullets(notices))
