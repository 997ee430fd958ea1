"""The Plan page."""

from functools import partial

import streamlit as st

from fccpmm.charts import confidence, flows, order_grid, totals
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import ZERO, confidence_of_reaching
from fccpmm.exports.formats import result_json
from fccpmm.exports.report import report_html
from fccpmm.exports.table_rows import table_csv
from fccpmm.exports.workbook import plan_workbook
from fccpmm.files.samples import OPENING, sample
from fccpmm.results import story
from fccpmm.results.bottleneck import STORE_TITLES, bottleneck
from fccpmm.results.notices import SAMPLE_FACTORY_NOTICE
from fccpmm.results.result import Result
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets import dead_ends
from fccpmm.ui.widgets.basics import bullets, chart, data_table, download, literal, retailers_on_show, section

OPENING_NOTE = (
    "This is Wang and Lin's example with the data that their plan implies. At the opening settings their printed "
    "table gives 4,707 instead: it has one larger order, and rounds returns down. The Method page has the details."
)
TABLES = {
    "orders": "Orders (the paper's Table 4)",
    "periods": "Production (Table 5)",
    "deliveries": "Deliveries (Tables 6 to 8)",
    "retailers": "Retailers",
    "costs": "Costs",
}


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
            st.subheader("No plan yet." if workspace.settled else "Planning…", anchor=False)
            return
        stale = result.problem is not workspace.problem and result is not workspace.result
        mark = " :orange-badge[Earlier settings]" * stale
        st.subheader(literal(story.headline(result)) + mark, anchor=False)
    if result.best:
        with st.container(horizontal=True, key="figures"):
            for figure in story.key_figures(result.best):
                st.metric(figure.label, figure.value, help=figure.meaning, border=True, width="content")


def _notes(workspace: Workspace, result: Result) -> None:
    if result.best and (warning := story.shortfall_warning(result.best)):
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.warning(warning)
            st.button("Plan on delivered units", on_click=lambda: workspace.set_settings(revenue="delivered"))
    dead_ends.dwarfed_capacity(workspace)
    paper = sample(OPENING)
    if (workspace.problem.book, workspace.problem.factory) == (paper.book, paper.factory):
        st.caption(OPENING_NOTE)


def _charts(result: Result, best: CheckedPlan) -> None:
    problem, plan = result.problem, best.plan
    section(
        "How sure is the profit?",
        "The higher the profit, the less sure it is: on demand, breaking even has confidence "
        f"{float(confidence_of_reaching(ZERO, best.earnings.profit_range, problem.settings.optimism)):.2f}. "
        "The dashed curve is what this plan can really be paid for.",
    )
    chart(confidence.profit_confidence(problem, best), "confidence")
    section(
        "Which orders do we take?",
        "Hover over an order for its range, supply and deliveries. The Decisions page says why.",
    )
    chart(order_grid.decisions(problem, plan, retailers_on_show(problem, "plan")), "decisions")
    section("What do we make?", bottleneck(problem, plan))
    chart(flows.production(problem, plan), "production")
    for column, store in zip(st.columns(len(STORE_TITLES)), STORE_TITLES, strict=True):
        with column:
            chart(flows.stock(problem, plan, store), f"stock-{store}")
    if problem.factory.machines:
        chart(flows.machine_load(problem, plan), "machines")
    section("What comes back?", "Returns that would arrive after the last period are outside the plan.")
    chart(flows.recycling(problem, plan), "recycling")
    if totals.loop_links(problem, plan):
        section("The whole loop", "Units over the whole horizon.")
        chart(totals.closed_loop(problem, plan), "loop")
    section("From revenue to profit")
    chart(totals.revenue_to_profit(best.earnings), "waterfall")


def _tables(workspace: Workspace, result: Result) -> None:
    section("The plan in tables")
    name = st.segmented_control(
        "Table",
        list(TABLES),
        default="orders",
        required=True,
        format_func=TABLES.__getitem__,
        label_visibility="collapsed",
    )
    table = result.tables()[name]
    unused = [column for column in ("pin", "label") if column in table and not table[column].any()]
    data_table(table.drop(columns=unused).rename(columns=lambda column: column.replace("_", " ").capitalize()))
    with st.container(horizontal=True):
        download("This table (CSV)", f"{name}.csv", partial(table_csv, table))
        download("Plan (JSON)", "plan.json", partial(result_json, result))
        download("Workbook", "plan.xlsx", partial(plan_workbook, result))
        download(
            "Report for management",
            "plan.html",
            partial(report_html, result, f"Production plan: {workspace.case.title}"),
        )


def body(workspace: Workspace) -> None:
    result = _on_show(workspace)
    if result is None:
        return
    with st.container():
        dead_ends.repairs(workspace, result)
        _notes(workspace, result)
    if result.best:
        _charts(result, result.best)
        _tables(workspace, result)
    if notices := [notice for notice in result.notices if notice != SAMPLE_FACTORY_NOTICE]:
        section("Notices")
        st.info(bullets(notices))
