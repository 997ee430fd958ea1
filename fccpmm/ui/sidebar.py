"""The sidebar of every page: the sliders, the case, and the advanced settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from fccpmm.core.settings import Effort, Settings
from fccpmm.exports.workbook import blank_workbook
from fccpmm.files.factory_toml import factory_toml
from fccpmm.files.orders import orders_csv
from fccpmm.files.samples import SAMPLES, paper_factory, sample
from fccpmm.ui import uploads
from fccpmm.ui.widgets import download, literal
from fccpmm.ui.workspace import Workspace

FIELDS = Settings.model_fields | Effort.model_fields
COVERAGE_HELP = "How sure you must be that a supply covers its order: at least the first figure, at most the second."


def _bound(key: str, value: object, apply: Callable[[Any], None], choices: Sequence[str] = ()) -> dict[str, Any]:
    """Widget options that keep it in step with the workspace, which the pages can change too."""
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    # The browser falls back on the default when it rebuilds a widget, so that must be the current value as well.
    default = {"options": choices, "index": choices.index(value) if value else None} if choices else {"value": value}
    return {"key": key, "on_change": lambda: apply(st.session_state[key]), "persist_state": "session", **default}


def _setting(workspace: Workspace, name: str, choices: Sequence[str] = ()) -> dict[str, Any]:
    value = getattr(workspace.problem.settings, name)
    shown = value if isinstance(value, bool | str) else float(value)

    def apply(chosen: object) -> None:
        workspace.set_settings(**{name: round(chosen, 6) if isinstance(chosen, float) else chosen})

    return {"label": FIELDS[name].title, "help": FIELDS[name].description, **_bound(name, shown, apply, choices)}


def _sliders(workspace: Workspace) -> None:
    settings = workspace.problem.settings
    st.slider(min_value=0.0, max_value=1.0, step=0.01, **_setting(workspace, "optimism"))
    st.slider(min_value=min(0.01, float(settings.beta)), max_value=1.0, step=0.01, **_setting(workspace, "beta"))

    def cover(ends: tuple[float, float]) -> None:
        workspace.set_settings(alpha_lower=round(ends[0], 6), alpha_upper=round(ends[1], 6))

    ends = float(settings.alpha_lower), float(settings.alpha_upper)
    coverage = _bound("alpha", ends, cover)
    st.slider("Order coverage (α)", min(0.01, ends[0]), 1.0, step=0.01, help=COVERAGE_HELP, **coverage)


def _sample_picker(workspace: Workspace) -> None:
    def pick(name: str | None) -> None:
        if name:
            with workspace.attempt():
                problem = replace(sample(name), settings=workspace.problem.settings)
                workspace.change(f"Opened the sample {name}.", problem, title=name, own_factory=False)
                workspace.announce_change = workspace.changes[-1].before.title not in SAMPLES

    title = workspace.case.title
    choice = _bound("sample", title if title in SAMPLES else None, pick, list(SAMPLES))
    st.selectbox("Sample", placeholder="Choose a sample", **choice)
    st.caption(
        literal(f"{SAMPLES[title][0].upper()}{SAMPLES[title][1:]}." if title in SAMPLES else f"Now open: {title}")
    )


def _advanced(workspace: Workspace) -> None:
    st.toggle(**_setting(workspace, "strict_alpha"))
    st.radio(format_func=str.capitalize, horizontal=True, **_setting(workspace, "revenue", ["demand", "delivered"]))
    st.slider(min_value=0.0, max_value=1.0, step=0.05, **_setting(workspace, "hurwicz"))

    def allow(seconds: int) -> None:
        workspace.effort = Effort.of({"time_limit": seconds})
        workspace.replan()

    limit = _bound("time_limit", int(workspace.effort.time_limit), allow)
    st.number_input("Time limit (seconds)", 1, 3600, step=5, help=FIELDS["time_limit"].description, **limit)


def draw(workspace: Workspace) -> None:
    _sliders(workspace)
    _sample_picker(workspace)
    uploads.orders_uploader(workspace, "Upload orders", "sidebar")
    uploads.factory_uploader(workspace)
    with st.expander("Templates"):
        download("Orders (CSV)", "orders.csv", lambda: orders_csv(sample("paper-as-printed").book))
        download("Factory (TOML)", "factory.toml", lambda: factory_toml(paper_factory()))
        download("Blank workbook", "case.xlsx", blank_workbook)
    with st.expander("Advanced settings"):
        _advanced(workspace)
