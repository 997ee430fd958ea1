"""The plan in tables."""

from functools import partial

import streamlit as st

from fccpmm.charts import machines
from fccpmm.exports.formats import result_json
from fccpmm.exports.table_rows import table_csv
from fccpmm.files.samples import OPENING, sample
from fccpmm.results import story
from fccpmm.results.result import Result
from fccpmm.ui.widgets.basics import data_table, download
from fccpmm.weeks.case import same_but_for_settings

TABLES = {
    "orders": "Orders",
    "forecasts": "Forecast orders",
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


def view(result: Result) -> None:
    problem, tables = result.problem, result.tables()
    paper = any(same_but_for_settings(problem, sample(name)) for name in (OPENING, "paper-as-printed"))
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
