"""Closed periods: what was planned against what happened."""

from collections.abc import Sequence
from math import ceil

from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.weeks.history import ClosedPeriod

PANELS = {
    "made": ("Made", style.NEW),
    "on_time": ("Delivered on time", style.DELIVERED),
    "stock": ("Closing stock", style.HELD),
}
MOST_PERIODS, MOST_TICKS, GUTTER = 26, 4, 0.06


def planned_against_actual(closed: Sequence[ClosedPeriod]) -> Figure:
    """A panel for each measure, over the latest periods. A bar is what happened, and its outline what was planned."""
    closed = closed[-MOST_PERIODS:]
    places = list(range(len(closed)))
    ticks = places[:: ceil(len(places) / MOST_TICKS)]
    names = {"tickvals": ticks, "ticktext": [style.short(closed[each].name, 14) for each in ticks], "tickangle": 0}
    chart = style.figure(220, {}, {}, barmode="overlay")
    for number, (measure, (title, colour)) in enumerate(PANELS.items(), 1):
        x, y = (f"{name}{number}" if number > 1 else name for name in "xy")
        planned, actual = ([getattr(each.units, field) for each in closed] for field in (f"planned_{measure}", measure))
        domain = [(number - 1) * (1 + GUTTER) / len(PANELS), number * (1 + GUTTER) / len(PANELS) - GUTTER]
        span = [-0.6, max(len(closed), MOST_TICKS) - 0.4]
        chart.layout[f"xaxis{x[1:]}"] = axis(title, domain=domain, anchor=y, range=span, zeroline=False, **names)
        top = 1.08 * max(5, *planned, *actual)
        chart.layout[f"yaxis{y[1:]}"] = axis("Units" if number == 1 else "", anchor=x, range=[0, top], tickformat=",d")
        bars = {"x": places, "xaxis": x, "yaxis": y, "showlegend": number == 1, "hoverinfo": "text"}
        words = [
            f"{style.safe(each.name)}: {done:,}, against {meant:,} planned"
            for each, done, meant in zip(closed, actual, planned, strict=True)
        ]
        chart.add_bar(**bars, name="Actual", y=actual, width=0.5, marker_color=colour, hovertext=words)
        outline = {"color": style.CLEAR, "line": {"color": style.GREY, "width": 2}}
        chart.add_bar(**bars, name="Planned", y=planned, width=0.75, marker=outline, hovertext=words)
    return chart
