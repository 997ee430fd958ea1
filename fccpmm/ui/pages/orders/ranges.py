"""The ranges that the case's history gives: how they have held, and the planner's own in their place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from fccpmm.charts.ranges import past_and_ahead
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.orders import OrderKey
from fccpmm.core.text import count, listing, nearest
from fccpmm.files.factory.flat_tables import filled
from fccpmm.files.orders import orders_csv
from fccpmm.forecast.backtest import Backtest, backtest
from fccpmm.forecast.learning import LEAST_PERIODS
from fccpmm.forecast.netting import forecast_for
from fccpmm.forecast.ranges import Forecast, series_name
from fccpmm.ui.frame import uploads
from fccpmm.ui.state.workspace import Workspace
from fccpmm.ui.widgets.basics import chart, download, editable_rows, lead, literal, section, submit

COLUMNS = {
    "period": st.column_config.TextColumn("Period", disabled=True),
    **{
        corner: st.column_config.NumberColumn(corner.title(), min_value=0, step=1, format="localized")
        for corner in Triangle._fields
    },
}
SPARK, ROWS_SHOWN = 26, 7  # periods

_backtest = st.cache_data(max_entries=8, show_spinner="Trying the ranges on the past…")(backtest)


def _without_history(workspace: Workspace) -> None:
    lead("Add your past orders, and each range is learned from them.")
    st.markdown(
        f"Export past order lines with their customer, product, date and quantity: at least {LEAST_PERIODS} periods, "
        "and two years if your trade has seasons. What the firm orders leave of each range is then planned as a "
        "forecast. Without a history, **Give ranges** at the left widens firm orders by a plain spread."
    )
    uploads.history_uploader(workspace, "Past orders")


def _summary(forecast: Forecast, tried: Backtest, horizon: int, unit: str) -> None:
    units, (held, tries) = sum(order.demand.likely for order in forecast.book.orders), tried.record()
    lead(f"Going by the history, expect {count(units, 'unit')} over the next {count(horizon, unit)}.")
    if not tries:
        st.caption("The history is still too short to try such ranges on it.")
        return
    periods = int((~np.isnan(tried.ranges[..., 0] + tried.ordered)).any(axis=0).sum())
    st.caption(
        f"Tried on the last {count(periods, unit)}, each time one {unit} ahead and from earlier orders alone, such "
        f"ranges held {held:,} of {count(tries, 'time')} ({held / tries:.0%}). That was measured, and is no promise."
    )


def _overrules_of(history: OrderHistory, key: SeriesKey) -> dict[int, Triangle]:
    return {at.period: own for at, own in history.overrules.items() if (at.retailer, at.product) == key}


def _editor(workspace: Workspace, history: OrderHistory, key: SeriesKey, learned: list[Triangle]) -> None:
    problem, overruled = workspace.problem, _overrules_of(history, key)

    def current() -> list[dict[str, object]]:
        return [
            {"period": problem.labels[period], **overruled.get(period, each)._asdict()}
            for period, each in enumerate(learned, 1)
        ]

    def overrule(words: str, ranges: dict[int, Triangle | None]) -> None:
        with workspace.attempt():
            own = {OrderKey(key.retailer, period, key.product): each for period, each in ranges.items()}
            workspace.change(words, replace(problem, history=history.overruled(own)))

    def apply() -> None:
        typed = (
            Triangle(*(nearest((each._asdict() | filled(row))[corner]) for corner in Triangle._fields))
            for row, each in zip(edited, learned, strict=True)
        )
        ranges = {t: own if own != learned[t - 1] else None for t, own in enumerate(typed, 1)}
        if changed := [problem.labels[t] for t, own in ranges.items() if own != overruled.get(t)]:
            overrule(f"Set the range of {series_name(key)} in {listing(changed, 4)}.", ranges)

    height = 262 if learned[ROWS_SHOWN:] else None
    edited = editable_rows(f"ranges-{key!r}", workspace.edition, current, COLUMNS, fixed=True, height=height)
    with st.container(horizontal=True):
        submit("Use my figures", apply)
        if overruled:
            words = f"{series_name(key)} has its learned ranges again."
            st.button("As learned", on_click=overrule, args=(words, dict.fromkeys(overruled)))


def _one_series(workspace: Workspace, history: OrderHistory, forecast: Forecast, tried: Backtest) -> None:
    problem, keys = workspace.problem, forecast.past.keys
    largest_first = sorted(keys, key=lambda key: -sum(each.likely for each in forecast.learned[key]))
    picture, figures = st.columns([2, 1])
    with picture:
        with st.container(horizontal=True, vertical_alignment="center"):
            names = {series_name(key): key for key in largest_first}
            key = names[st.selectbox("Series", names, key="series", width=340, label_visibility="collapsed")]
            row, members = keys.index(key), forecast.past.members.get(key)
            held, tries = tried.record(row)
            words = [f"Its range held {held} of {count(tries, 'time')}." if tries else "It is too new to try."]
            words += [f"It pools {listing(members, 3)}, which order only now and then."] if members else []
            st.caption(literal(" ".join(words)))
        overruled = {t: own for t, own in _overrules_of(history, key).items() if t <= problem.horizon}
        learned = forecast.learned[key]
        chart(past_and_ahead(problem, forecast.past.units[row], tried.ranges[row], learned, overruled), "ranges")
    with figures:
        st.caption("Know better? Change a range. It includes the firm orders.")
        _editor(workspace, history, key, learned)


def _all_series(history: OrderHistory, forecast: Forecast, tried: Backtest, unit: str) -> None:
    likely = dict.fromkeys(forecast.learned, 0)
    for order in forecast.book.orders:
        likely[SeriesKey(order.retailer, order.product)] += order.demand.likely
    rows = [
        {
            "Retailer": key.retailer,
            **({"Product": key.product} if any(history.products) else {}),
            "past": past[~np.isnan(past)][-SPARK:].tolist(),
            "ahead": likely[key],
            "Range held": "{} of {}".format(*tried.record(row)),
            "Your own ranges": len(_overrules_of(history, key)) or None,
        }
        for row, (key, past) in enumerate(zip(forecast.past.keys, forecast.past.units, strict=True))
    ]
    looks = {
        "past": st.column_config.LineChartColumn(f"Up to {SPARK} {unit}s past", y_min=0),
        "ahead": st.column_config.NumberColumn("Likely units ahead", format="localized"),
    }
    frame = pd.DataFrame(rows).sort_values("ahead", ascending=False, kind="stable").dropna(axis=1, how="all")
    section("Every retailer and product" if any(history.products) else "Every retailer")
    st.dataframe(frame, hide_index=True, column_config=looks, placeholder="")


def view(workspace: Workspace) -> None:
    problem = workspace.problem
    if not (history := problem.history):
        _without_history(workspace)
        return
    forecast, unit = forecast_for(problem), history.unit or "period"
    tried = _backtest(forecast.past.units, history.unit)
    _summary(forecast, tried, problem.horizon, unit)
    _one_series(workspace, history, forecast, tried)
    _all_series(history, forecast, tried, unit)

    def remove() -> None:
        workspace.change("Removed the history, and its forecasts.", replace(problem.firm, history=None))

    known = count(history.known_periods, unit)
    section("The history", f"It has {known}, and gains each that you close. A new file replaces those that it covers.")
    uploads.history_uploader(workspace, "Past orders")
    with st.container(horizontal=True):
        download("Ranges (CSV)", "ranges.csv", lambda: orders_csv(forecast.book))
        st.button("Remove the history", on_click=workspace.guarded(remove))
