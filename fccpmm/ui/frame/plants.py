"""Choosing and managing plants, and saying when work is not kept."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from typing import Any

import streamlit as st

from fccpmm.analysis.compare import differing_inputs
from fccpmm.core.errors import InputError
from fccpmm.files.plant_file import parse_plant, plant_zip
from fccpmm.files.samples import SAMPLES, title_of
from fccpmm.files.store.drafts import DRAFT_DAYS
from fccpmm.files.store.names import LONGEST_NAME
from fccpmm.files.store.plants import PlantEntry, Plants
from fccpmm.results.result import Result
from fccpmm.ui.frame.uploads import file_drop
from fccpmm.ui.state import plants
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import download, lead, literal, text_table
from fccpmm.ui.widgets.controls import bound
from fccpmm.weeks.case import Case

PICKER = "Plant or example"
MOST_DIFFERENCES = 8
EXAMPLES = {each.title: name for name, each in SAMPLES.items()}


def _entries(*, set_aside: bool = False) -> list[PlantEntry]:
    with suppress(InputError):  # Opening or saving a plant says what is wrong with the store.
        return [each for each in Plants().entries() if each.set_aside == set_aside]
    return []


def _button(workspace: Workspace, label: str, act: Callable[[Workspace], None], **options: Any) -> None:
    st.button(label, on_click=workspace.guarded(partial(act, workspace)), **options)


def _when(entry: PlantEntry) -> str:
    return f"{datetime.fromtimestamp(entry.used_at):%Y-%m-%d %H:%M}"


def picker(workspace: Workspace) -> None:
    names = {each.id: each.name for each in sorted(_entries(), key=lambda each: each.name.casefold())}
    if plant := workspace.keeper.plant:
        names.setdefault(plant, workspace.case.title)
    keys = {f"{name} (plant)" if name in EXAMPLES else name: key for key, name in names.items()}

    def on_show() -> str | None:
        if workspace.keeper.plant:
            return next((name for name, key in keys.items() if key == workspace.keeper.plant), None)
        return title_of(workspace.case.title) if workspace.case.title in SAMPLES and not workspace.choosing else None

    def pick(name: str) -> None:
        # What can be picked again needs no Undo.
        listed = (workspace.keeper.plant or workspace.case.title in SAMPLES) and not workspace.keeper.fault
        with workspace.attempt():
            if name in keys:
                plants.open_plant(workspace, keys[name])
            elif name in EXAMPLES:
                plants.open_example(workspace, EXAMPLES[name])
            workspace.announce_change &= not listed

    title = workspace.case.title
    st.selectbox(
        PICKER,
        placeholder="Choose one" if workspace.choosing else title,
        **bound(workspace, "case", on_show, pick, [*keys, *EXAMPLES]),
    )
    if not (workspace.keeper.plant or workspace.choosing or title in SAMPLES):
        st.caption(f"A draft, kept for {DRAFT_DAYS} days. It changes no plant.")


def _export(workspace: Workspace, label: str) -> None:
    work = workspace.work
    name = "-".join([*re.findall(r"\w+", title_of(work.case.title)), "plant"])
    download(label, f"{name}.zip", partial(plant_zip, work))


def _this_plant(workspace: Workspace) -> None:
    key = f"plant-name-{workspace.edition}-{workspace.case.title}"
    with st.form("rename-plant", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Plant's name", workspace.case.title, key=key, max_chars=LONGEST_NAME)
        st.form_submit_button(
            "Rename", on_click=workspace.guarded(lambda: plants.rename(workspace, st.session_state[key]))
        )
    with st.container(horizontal=True):
        _button(workspace, "Try a what-if", lambda workspace: plants.try_a_what_if(workspace, workspace.work))
        _button(
            workspace, "New plant", partial(plants.open_example, words="Upload the new plant's orders at the left.")
        )
        _export(workspace, "Export the plant")
        _button(workspace, "Remove", plants.remove)


def menu(workspace: Workspace) -> None:
    with st.popover("Plants", type="tertiary", key=f"plants-{workspace.edition}"):
        if workspace.keeper.plant:
            _this_plant(workspace)
        else:
            _button(workspace, "Keep as a plant", plants.keep_as_plant)
        file_drop(
            workspace,
            "Import a plant",
            "plant",
            lambda sources: plants.import_plant(workspace, parse_plant(sources[0])),
            type=["zip", "json"],
            help="An exported plant, or a scenario.",
        )
        if aside := {each.id: f"{each.name} ({_when(each)})" for each in _entries(set_aside=True)}:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                key = st.selectbox("Set aside", list(aside), format_func=aside.__getitem__)
                _button(workspace, "Bring back", partial(plants.open_plant, key=key))


def choice(workspace: Workspace) -> None:
    """In the page's place, at a team's bare address."""
    lead("Which plant is yours?")
    for entry in sorted(_entries(), key=lambda each: each.name.casefold()):
        with st.container(horizontal=True, vertical_alignment="center"):
            _button(workspace, literal(entry.name), partial(plants.enter, key=entry.id), key=f"enter-{entry.id}")
            st.caption(f"Last used {_when(entry)}")
    st.button("None: start from the example", type="tertiary", on_click=setattr, args=(workspace, "choosing", False))


def _differences(cases: dict[str, Case]) -> None:
    rows = [
        ["First open period", *(each.problem.labels[1] for each in cases.values())],
        ["Last release", *(each.history.released.time if each.history.released else "none" for each in cases.values())],
        *differing_inputs({name: Result(each.problem) for name, each in cases.items()})[:MOST_DIFFERENCES],
    ]
    text_table(["", *cases], rows)


def conflict(workspace: Workspace) -> None:
    """In the page's place, until the planner has chosen."""
    lead(f"Another tab has changed {title_of(workspace.case.title)} since this one opened it. Which goes on?")
    st.caption("The one that you leave is kept under Plants, Set aside.")
    with st.container(horizontal=True):
        _button(workspace, "The other tab's", plants.show_latest, type="primary")
        _button(workspace, "This tab's", lambda workspace: workspace.keeper.prevail())
    with suppress(InputError):  # Either button says what is wrong with the store.
        if theirs := workspace.keeper.stored(workspace.keeper.plant):
            _differences({"The other tab's": theirs.work.case, "This tab's": workspace.case})


def warnings(workspace: Workspace) -> None:
    """At the very top of the page."""
    keeper = workspace.keeper
    if keeper.fault:
        with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="not-saved"):
            st.error(f"**Your work is not saved, and will not survive a reload.** {literal(keeper.fault)}")
            st.button("Save again")
            _export(workspace, "Export it")
    elif not keeper.in_conflict and keeper.is_behind():
        with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
            st.warning("Another tab has changed this since you opened it.")
            _button(workspace, "Show the latest", plants.show_latest)
