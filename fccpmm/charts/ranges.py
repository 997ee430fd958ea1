"""One series: what was ordered, the ranges that were tried on it, and the ranges ahead."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np

from fccpmm.calendar.labels import standard_label
from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.problem import Problem
from fccpmm.forecast.averages import Figures

MOST_PAST, MOST_TICKS = 104, 6


def past_and_ahead(
    problem: Problem, past: Figures, tried: Figures, learned: Sequence[Triangle], overruled: Mapping[int, Triangle]
) -> Figure:
    """`past` and `tried` end with period 0. Both have NaN where nothing is known."""
    ordered = past[np.argmax(~np.isnan(past)) :][-MOST_PAST:]
    before, ahead = list(range(1 - len(ordered), 1)), list(problem.periods)
    names = {period: _name(problem, period) for period in (*before, *ahead)}
    step = ceil(len(names) / MOST_TICKS)
    ticks = [period for period in names if (period - 1) % step == 0]
    x = axis("", tickvals=ticks, ticktext=[style.short(names[t]) for t in ticks], showgrid=False, zeroline=False)
    chart = style.figure(330, x, axis("Units", rangemode="tozero", tickformat=",~f"), showlegend=True)
    tries = {period: each for period, each in enumerate(tried, 1 - len(tried)) if not np.isnan(each).any()}
    ranges = [overruled.get(period, each) for period, each in enumerate(learned, 1)]
    _band(chart, "Range as it then stood", tries, style.faded(style.GREY, 0.25))
    _band(chart, "Range ahead", dict(enumerate(ranges, 1)), style.faded(style.SKY, 0.35))

    def points(name: str, units: Mapping[int, float], words: Sequence[str], **look: Any) -> None:
        hover = [style.safe(f"{names[period]}: {each}") for period, each in zip(units, words, strict=True)]
        chart.add_scatter(name=name, x=list(units), y=list(units.values()), hovertext=hover, hoverinfo="text", **look)

    real = dict(zip(before, ordered.tolist(), strict=True))
    dots = {"mode": "lines+markers", "marker": {"size": 4}}
    points("Ordered", real, [f"{units:,.0f}" for units in real.values()], line={"color": style.GREY}, **dots)
    likely = {period: each.likely for period, each in enumerate(ranges, 1)}
    points("Likely", likely, [*map(_words, ranges)], line={"color": style.BLUE, "width": 2.5}, **dots)
    if missed := {t: real[t] for t, (low, _, high) in tries.items() if real[t] < low or real[t] > high}:
        words = [f"{units:,.0f}, outside {tries[t][0]:,.0f} to {tries[t][2]:,.0f}" for t, units in missed.items()]
        points("Outside it", missed, words, mode="markers", marker={"color": style.RED, "size": 9, "symbol": "x"})
    if overruled:
        words = [f"{_words(own)}; learned: {_words(learned[t - 1])}" for t, own in overruled.items()]
        marker = {"color": style.ORANGE, "size": 10, "symbol": "diamond"}
        points("Yours", {t: own.likely for t, own in overruled.items()}, words, mode="markers", marker=marker)
    chart.add_vline(x=0.5, line={"color": style.FAINT, "width": 1, "dash": "dot"})
    return chart


def _name(problem: Problem, period: int) -> str:
    if period >= 1:
        return problem.labels[period]
    return standard_label(problem.calendar, period) if problem.calendar else f"{1 - period} before"


def _words(each: Triangle) -> str:
    return f"{each.likely:,} ({each.low:,} to {each.high:,})"


def _band(chart: Figure, name: str, ranges: Mapping[int, Triangle | Figures], colour: str) -> None:
    """A bar from low to high for each period, with no gaps between them."""
    if ranges:
        lows, highs = ([float(each[corner]) for each in ranges.values()] for corner in (0, 2))
        heights = [high - low for low, high in zip(lows, highs, strict=True)]
        marker = {"color": colour, "line": {"width": 0}}
        chart.add_bar(name=name, x=list(ranges), base=lows, y=heights, width=1, marker=marker, hoverinfo="skip")
        chart.update_layout(barmode="overlay")
