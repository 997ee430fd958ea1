"""Changes in profit, ranked."""

from collections.abc import Mapping

from fccpmm.analysis.inquiry import Difference
from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.text import whole

MOST_BARS = 25


def _label(difference: Difference) -> str:
    if difference.change is None:
        return "no plan exists" if difference.after.proven_infeasible else "no answer in time"
    if difference.too_close:
        return "too close to call"
    return ("" if difference.proven else "about ") + (
        whole(difference.change, signed=True) if difference.change else "no change"
    )


def ranked_changes(series: Mapping[str, Mapping[str, Difference]], title: str) -> Figure:
    """A row for each name, largest effect first, with a bar from each series. Hovering gives what the gaps allow."""
    size: dict[str, float] = {}
    for differences in series.values():
        for name, difference in differences.items():
            size[name] = max(size.get(name, 0), abs(difference.change or 0))
    names = sorted(size, key=lambda name: -size[name])[:MOST_BARS]
    changes = [each.change or 0 for differences in series.values() for each in differences.values()]
    room = 0.25 * (max([0, *changes]) - min([0, *changes])) or 1
    x = axis(
        title,
        range=[min([0, *changes]) - room * (min(changes, default=0) < 0), max([0, *changes]) + room],
        **style.MONEY,
    )
    y = axis(
        "", tickvals=list(range(len(names))), ticktext=[style.short(name, 36) for name in names], autorange="reversed"
    )
    chart = style.figure(90 + len(names) * (14 + 16 * len(series)), x, y, showlegend=len(series) > 1)
    for index, (label, differences) in enumerate(series.items()):
        shown = {row: differences[name] for row, name in enumerate(names) if name in differences}
        chart.add_bar(
            y=list(shown),
            x=[0 if each.too_close else each.change or 0 for each in shown.values()],
            orientation="h",
            name=label,
            marker={
                "color": style.SERIES[index],
                "pattern": {"shape": "/" * index, "solidity": 0.12, "fillmode": "overlay"},
            },
            text=[_label(each) for each in shown.values()],
            textposition="outside",
            cliponaxis=False,
            constraintext="none",
            hovertext=[each.caveat() for each in shown.values()],
            hoverinfo="text",
        )
    return chart
