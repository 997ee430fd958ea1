"""The Scenarios page: keep, reopen, exchange and compare cases."""

from collections.abc import Mapping
from datetime import datetime
from functools import partial
from urllib.parse import urljoin

import streamlit as st

from fccpmm.analysis import compare
from fccpmm.charts import confidence, order_grid, totals
from fccpmm.core.errors import InputError
from fccpmm.core.text import Money, count
from fccpmm.exports.report import report_html
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.files.store.names import LONGEST_NAME
from fccpmm.files.store.scenarios import DELETED_DAYS, Entry, Store
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.ui.frame.uploads import file_drop
from fccpmm.ui.state.session import open_scenario
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, download, lead, literal, retailers_on_show, section, show_faults, text_table
from fccpmm.ui.widgets.figures import product_on_show
from fccpmm.ui.widgets.long_work import tabbed

CURRENT = "Unsaved plan"
PAGE_SIZE = 20


def _save_form(workspace: Workspace, store: Store) -> None:
    def save() -> None:
        state, latest = st.session_state, workspace.latest
        entry = store.save(Scenario(state["save-name"], state["save-note"], latest or Result(workspace.problem)))
        state["save-name"] = state["save-note"] = ""
        st.toast(literal(f"Saved as {entry.name}."))

    with st.form("save", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name", key="save-name", max_chars=LONGEST_NAME, width=260)
        st.text_input("Note", key="save-note")
        st.form_submit_button("Save the current plan", type="primary", on_click=workspace.guarded(save))


def _outcome(entry: Entry) -> str:
    if entry.profit is None:
        return "no plan exists" if entry.status == "infeasible" else "saved before a plan was found"
    money = Money(entry.currency)
    average = "" if entry.average is None else f" ({money(entry.average)} on average)"
    proof = ", proven best" if entry.status == "optimal" else ""
    return f"profit {money(entry.profit)}{average}{proof}"


def _entry(workspace: Workspace, store: Store, entry: Entry) -> None:
    key, act = entry.id, workspace.guarded
    with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"scenario-{key}"):
        with st.container(gap=None):
            st.markdown(f"**{literal(entry.name)}**")
            saved = f"{datetime.fromtimestamp(entry.saved_at):%Y-%m-%d %H:%M}"
            st.caption(literal(" · ".join(filter(None, [_outcome(entry), saved, entry.note]))))
        st.button("Open", key=f"open-{key}", on_click=act(lambda: open_scenario(workspace, store.open(key))))
        st.button("Duplicate", key=f"copy-{key}", on_click=act(lambda: store.duplicate(key)))
        with st.popover("Rename"), st.form(f"rename-{key}", border=False):
            st.text_input("New name", entry.name, key=f"name-{key}", max_chars=LONGEST_NAME)
            st.text_input("New note", entry.note, key=f"note-{key}")
            state = st.session_state
            st.form_submit_button(
                "Keep", on_click=act(lambda: store.rename(key, state[f"name-{key}"], state[f"note-{key}"]))
            )
        with st.popover("Share"):
            st.caption("A link for anyone who can reach this dashboard, or a file to import elsewhere.")
            st.code(urljoin(st.context.url or "", f"./?scenario={key}"), language=None)
            st.download_button(
                "Export",
                lambda: scenario_json(store.open(key)),
                "scenario.json",
                key=f"export-{key}",
                on_click="ignore",
            )
        st.button("Delete", key=f"delete-{key}", on_click=act(lambda: store.delete(key)))


def _saved(workspace: Workspace) -> None:
    store = Store()
    entries = store.entries()
    lead(
        f"{count(len(entries), 'scenario')} saved, each with its orders, factory, settings, pins and plan."
        if entries
        else "Save the current plan under a name, to reopen or compare it later."
    )
    _save_form(workspace, store)
    pages = range(0, len(entries), PAGE_SIZE)
    first = (
        st.selectbox("Show", pages, format_func=lambda start: f"From number {start + 1}", width=200)
        if len(pages) > 1
        else 0
    )
    for entry in entries[first : first + PAGE_SIZE]:
        _entry(workspace, store, entry)
    for entry in store.entries(deleted=True)[:PAGE_SIZE]:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(literal(f"Deleted: {entry.name}"), width="content")
            st.button(
                "Undo the delete",
                key=f"restore-{entry.id}",
                type="tertiary",
                on_click=workspace.guarded(partial(store.restore, entry)),
            )

    def receive(sources: list[Source]) -> None:
        st.toast(literal(f"Imported as {store.save(parse_scenario(sources[0])).name}."))

    file_drop(workspace, "Import a colleague's scenario", "scenario", receive, type=["json"])
    st.caption(f"A delete can be undone for {DELETED_DAYS} days.")


def _comparison(results: Mapping[str, Result]) -> None:
    planned = [(name, result, result.best) for name, result in results.items() if result.best]
    cash = money_of(*(result.problem for result in results.values()))
    if len(planned) > 1:
        (first_name, reference, first), (second_name, _, second) = planned[:2]
        lead(
            f"From {first_name} to {second_name}, the profit changes by "
            f"{cash(second.earnings.profit - first.earnings.profit, signed=True)}, and the average by "
            f"{cash(second.earnings.average_profit - first.earnings.average_profit, signed=True)}."
        )
    text_table(["", *results], compare.figures_side_by_side(results))
    inputs = compare.differing_inputs(results)
    section("Inputs that differ", "" if inputs else "None.")
    if inputs:
        text_table(["Input", *results], inputs)
    if planned:
        section("Profit against confidence", "Each dot is that scenario's planned profit, at its own confidence.")
        chart(confidence.overlaid_confidence(results), "overlay")
    for number, (name, result, best) in enumerate(planned[1:]):
        section(literal(f"From {first_name} to {name}"))
        chart(
            totals.waterfall((first_name, first.earnings.profit), compare.profit_bridge(first, best), name, cash),
            f"bridge-{number}",
        )
        both, key = compare.with_orders_of_both(reference, result), f"changed-{number}"
        if not both.problem.book.orders:
            continue
        with st.container(horizontal=True, vertical_alignment="bottom"):
            retailers = retailers_on_show(both.problem, key, product := product_on_show(both.problem, key))
        chart(order_grid.changed_decisions(*both, retailers, product), key)
    name, result = next(iter(results.items()))
    download(
        "Report with this comparison",
        "comparison.html",
        partial(report_html, result, name, results),
    )


def _compare(workspace: Workspace) -> None:
    store = Store()
    entries = {entry.name: entry for entry in store.entries()}
    names = st.multiselect(
        "Scenarios to compare; the first is the reference", list(dict.fromkeys([*entries, CURRENT])), max_selections=6
    )
    if len(names) < 2:
        st.info(
            "Choose two or more." if entries else "Save a scenario first, then change something and compare the two."
        )
        return
    current = workspace.result or Result(workspace.problem)
    _comparison({name: store.open(entries[name].id).result if name in entries else current for name in names})


def body(workspace: Workspace) -> None:
    try:
        tabbed(workspace, "scenarios", {"Saved": _saved, "Compare": _compare})
    except InputError as error:
        show_faults(error, "The saved scenarios cannot be shown.")
