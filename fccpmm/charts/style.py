"""One look for every chart: the Okabe-Ito palette, which is colour-blind safe and reads on light and dark."""

import html
import textwrap
from collections.abc import Sequence
from math import ceil
from typing import Any

import plotly.graph_objects as go

from fccpmm.core.problem import Problem
from fccpmm.core.text import Money

Figure = Any  # Plotly has no type information.

BLUE, GREEN, ORANGE, SKY, RED, PINK, YELLOW = (
    "#0072B2",
    "#009E73",
    "#E69F00",
    "#56B4E9",
    "#D55E00",
    "#CC79A7",
    "#F0E442",
)
GREY, FAINT, CLEAR = "#8A8F98", "rgba(138,143,152,0.45)", "rgba(0,0,0,0)"
NEW, REMADE, DELIVERED, MATERIAL, COLLECTED, DISPOSED, HELD = BLUE, GREEN, ORANGE, PINK, SKY, RED, GREY
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY)
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
CONFIG = {"displayModeBar": False, "showSendToCloud": False}
MONEY = {"tickformat": ",~f", "exponentformat": "none"}


def safe(text: object) -> str:
    """Plotly renders tags in labels, so a user's text is escaped."""
    return html.escape(str(text), quote=False)


def short(text: str, most: int = 24) -> str:
    """Cut to `most` characters, and escaped for Plotly."""
    return safe(text if len(text) <= most else f"{text[: most - 1]}…")


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def series_line(number: int) -> dict[str, Any]:
    return {"color": SERIES[number % len(SERIES)], "dash": DASHES[number % len(DASHES)], "width": 2.5}


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 8}, "automargin": True, "fixedrange": True, **options}


def money_axis(title: str, money: Money, **options: Any) -> dict[str, Any]:
    return axis(safe(money.title(title)), **MONEY, **options)


def rows_axis(names: Sequence[str], lines: int = 1) -> dict[str, Any]:
    """Names from top to bottom at 0, 1, 2…, so that one such as 007 stays text."""
    words = [
        short(name, 28)
        if lines == 1
        else "<br>".join(map(safe, textwrap.wrap(name, 44, max_lines=lines, placeholder="…")))
        for name in names
    ]
    ticks = {"tickvals": list(range(len(names))), "ticktext": words}
    return axis("", **ticks, range=[len(names) - 0.5, -0.5], showgrid=False, zeroline=False)


def hatched(colour: str, shape: str = "/") -> dict[str, Any]:
    return {"color": colour, "pattern": {"shape": shape, "solidity": 0.12, "fillmode": "overlay"}}


def period_axis(problem: Problem, most_ticks: int = 13, **options: Any) -> dict[str, Any]:
    labels = problem.labels
    room = most_ticks * 2 if max(map(len, labels.values())) <= 3 else most_ticks
    ticks = list(problem.periods)[:: ceil(problem.horizon / room)]
    names = [short(labels[period]) for period in ticks]
    span = [0.5, problem.horizon + 0.5]
    return axis("Period", tickvals=ticks, ticktext=names, range=span, showgrid=False, zeroline=False, **options)


def figure(height: int, x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Figure:
    legend = {"orientation": "h", "yanchor": "bottom", "y": 1.02, "x": 0, "traceorder": "normal"}
    margin = {"l": 8, "r": 12, "t": 16, "b": 8}
    defaults = {"height": height, "xaxis": x, "yaxis": y, "legend": legend, "margin": margin, "dragmode": False}
    return go.Figure(layout=defaults | layout)


def mark(
    chart: Figure, x: float, y: float, label: str, colour: str, shift: tuple[int, int], symbol: str = "circle"
) -> None:
    """A labelled point; `shift` moves the label, in pixels."""
    label = safe(label)
    marker = {"size": 12, "color": colour, "symbol": symbol, "line": {"color": "white", "width": 1.5}}
    chart.add_scatter(x=[x], y=[y], mode="markers", marker=marker, showlegend=False, hovertext=label, hoverinfo="text")
    side = "left" if shift[0] > 0 else "right"
    chart.add_annotation(
        x=x, y=y, text=f"<b>{label}</b>", ax=shift[0], ay=shift[1], xanchor=side, arrowcolor=colour, arrowwidth=1
    )
