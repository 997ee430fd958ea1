"""What needs attention: a short list, ranked by money, whose rows lead to their causes and remedies."""

from collections import Counter

import streamlit as st

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.orders import name_key
from fccpmm.core.problem import Problem
from fccpmm.exports.lists import marked
from fccpmm.exports.table_rows import table_csv
from fccpmm.results.attention import KINDS, Item, needs_attention, short_list
from fccpmm.results.story import money_of
from fccpmm.results.tables import attention_table
from fccpmm.ui.frame.navigation import PAGES
from fccpmm.ui.pages.this_week.grids import open_grid
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import download, literal
from fccpmm.ui.widgets.long_work import current_plan

EVERYTHING, ROWS_AT_ONCE = "everything", 10
GRIDS = {"purchase": "Material", "overtime": "Machine"}


def _items(problem: Problem, best: CheckedPlan) -> list[Item]:
    """Worked out once for each plan."""
    if st.session_state.get("attention", [None])[0] is not best:
        st.session_state.attention = best, needs_attention(problem, best)
    items: list[Item] = st.session_state.attention[1]
    return items


def _row(workspace: Workspace, number: int, item: Item) -> None:
    state, key = st.session_state, f"attention-{number}"
    stake, words, action = st.columns([3, 14, 3], gap="xsmall", vertical_alignment="center")
    stake.markdown(f"**{literal(money_of(workspace.problem)(item.at_stake))}**  \n:small[{KINDS[item.kind][1]}]")
    words.markdown(f"{literal(item.what)}  \n:small[:gray[{literal(f'{item.cause}. {item.remedy}.')}]]")
    if item.items > 1:
        action.button("Show them", key, on_click=lambda: state.update({"attention-kind": item.kind}), width="stretch")
    elif item.order in workspace.problem.book.by_key:
        action.button("Open order", key, on_click=lambda: state.update(order=item.order), width="stretch")
    elif item.kind == "placeholder":
        action.page_link(PAGES["Factory"][0], label="Open Factory", query_params=workspace.keeper.address)
    else:
        grid = GRIDS.get(item.kind, "Product"), item.name
        action.button("Open grid", key, on_click=open_grid, args=grid, width="stretch")


def view(workspace: Workspace) -> None:
    if not (found := current_plan(workspace)):
        return
    (result, best), state, release = found, st.session_state, workspace.case.in_force
    if not (items := _items(result.problem, best)):
        st.success("Nothing needs attention: every order is delivered whole and on time.")
        return
    counts = Counter({EVERYTHING: len(items)}) + Counter(item.kind for item in items)
    with st.container(horizontal=True, vertical_alignment="center"):
        kind = st.selectbox(
            "Show",
            [EVERYTHING, *KINDS],
            format_func=str.capitalize,
            key="attention-kind",
            label_visibility="collapsed",
            width=170,
        )
        sought = st.text_input(
            "Find", placeholder="Retailer, product or order", label_visibility="collapsed", width=230
        )
        chosen = [item for item in items if kind in (EVERYTHING, item.kind) and name_key(sought) in name_key(item.what)]
        mark = workspace.case.mark_for(result)
        download(
            f"Download {len(chosen):,}",
            "attention.csv",
            lambda: table_csv(marked(attention_table(result.problem, chosen), mark)),
        )
        if release and not release.is_plan_of(result):
            st.caption("This is for the proposal, not the released plan.")
    rows = short_list(chosen) if kind == EVERYTHING else chosen[: state.get(f"attention-{kind}", ROWS_AT_ONCE)]
    with st.container(gap="xsmall"):
        for number, item in enumerate(rows):
            _row(workspace, number, item)
    if not chosen:
        st.caption("Nothing matches." if counts[kind] else "There is nothing of this kind.")
    elif kind != EVERYTHING and len(rows) < len(chosen):
        more = {f"attention-{kind}": len(rows) + ROWS_AT_ONCE}
        st.button(f"Show more, of {len(chosen):,}", type="tertiary", on_click=lambda: state.update(more))
