"""Changes in profit as bars, with their doubt as whiskers."""

from collections.abc import Mapping
from math import inf

from fccpmm.analysis.solve_runner import Difference
from fccpmm.charts import style
from fccpmm.charts.style import Figure
from fccpmm.core.text import Money

MOST_BARS = 25
CENT = 0.01
LONGEST_WHISKER = 1.0  # beyond the bars, as a share of their range; a longer one ends in an arrow


def change_words(difference: Difference, money: Money) -> str:
    """The change in profit, with how sure it is."""
    change, most = difference.change, difference.span[1]
    if change is None:
        return "no plan exists" if difference.after.proven_infeasible else "no answer yet"
    if difference.proven:
        return money(change, signed=True) if change else "no change"
    if change:
        return f"about {money(change, signed=True)}"
    return f"none found; at most {money(most, signed=True)}" if difference.eased and most < inf else "none found so far"


def ranked_changes(series: Mapping[str, Mapping[str, Difference]], title: str, money: Money) -> Figure:
    """A row for each name, largest effect first, with a bar from each series."""
    size: dict[str, float] = {}
    for differences in series.values():
        for name, difference in differences.items():
            size[name] = max(size.get(name, 0), abs(difference.change or 0))
    names = sorted(size, key=lambda name: -size[name])[:MOST_BARS]
    changes = [0, *(each.change or 0 for differences in series.values() for each in differences.values())]
    reach = LONGEST_WHISKER * (max(changes) - min(changes)) or inf

    def ends(difference: Difference) -> tuple[float, float]:
        change, (least, most) = difference.change or 0, difference.span
        if difference.proven or difference.change is None:
            return change, change
        least, most = max(least, min(changes) - reach), min(most, max(changes) + reach)
        return (min(least, change) if least > -inf else change), (max(most, change) if most < inf else change)

    edges = [0, *(end for differences in series.values() for each in differences.values() for end in ends(each))]
    room = 0.04 * (max(edges) - min(edges)) or 1
    x = style.money_axis(title, money, range=[min(edges) - room, max(edges) + room], domain=[0, 0.76])
    height, width = 90 + len(names) * (18 + 16 * len(series)), 0.76 / len(series)
    chart = style.figure(height, x, style.rows_axis(names, lines=2), showlegend=len(series) > 1, barmode="overlay")
    for index, (label, differences) in enumerate(series.items()):
        shift = (index - (len(series) - 1) / 2) * width
        shown = {row + shift: differences[name] for row, name in enumerate(names) if name in differences}
        whiskers = {
            "array": [None if each.proven else ends(each)[1] - (each.change or 0) for each in shown.values()],
            "arrayminus": [None if each.proven else (each.change or 0) - ends(each)[0] for each in shown.values()],
        }
        chart.add_bar(
            y=list(shown),
            x=[each.change or 0 for each in shown.values()],
            width=width,
            orientation="h",
            name=label,
            marker=style.hatched(style.SERIES[index], "/" if index else ""),
            error_x=whiskers | {"color": style.GREY, "thickness": 2, "width": 0},
            hovertext=[style.safe(each.caveat()) for each in shown.values()],
            hoverinfo="text",
        )
        for y, each in shown.items():
            for side, drawn, true in zip(("◀", "▶"), ends(each), each.span, strict=True):
                if each.change is not None and not each.proven and abs(true - drawn) > CENT:
                    chart.add_annotation(x=drawn, y=y, text=side, showarrow=False, font={"color": style.GREY})
            place = {"x": 0.77, "xref": "paper", "y": y, "xanchor": "left", "showarrow": False}
            chart.add_annotation(
                **place, text=style.safe(change_words(each, money)), hovertext=style.safe(each.caveat())
            )
    return chart
