"""What each attitude would have earned."""

from fccpmm.analysis.replay.advice import Advice
from fccpmm.analysis.replay.contenders import ATTITUDES
from fccpmm.charts import style
from fccpmm.charts.style import Figure, axis
from fccpmm.core.text import Money, number, served_share


def attitudes_replayed(advice: Advice, money: Money) -> Figure:
    """The candidates on the periods that one of them is chosen on."""
    scores = advice.earlier.scores
    names = [f"{ATTITUDES[each.settings.alpha_lower]}<br>confidence {number(each.settings.beta)}" for each in scores]
    profits = [float(score.profit) for score in scores.values()]
    room = (max(profits) - min(profits)) or 1
    x = axis("", type="category", showgrid=False, range=[-0.5, len(names) - 0.5])
    y = style.money_axis("Profit", money, range=[min(profits) - 0.1 * room, max(profits) + 0.35 * room])
    chart = style.figure(280, x, y)
    chart.add_scatter(
        x=names,
        y=profits,
        mode="lines+markers+text",
        text=[f"<b>{style.safe(money(s.profit))}</b><br>served {served_share(s.served)}" for s in scores.values()],
        textposition="top center",
        line={"color": style.FAINT, "width": 2},
        marker={
            "size": [18 if each == advice.chosen else 11 for each in scores],
            "symbol": ["star" if each == advice.chosen else "circle" for each in scores],
            "color": [style.GREEN if each == advice.chosen else style.BLUE for each in scores],
            "opacity": 1,
        },
        hoverinfo="skip",
    )
    return chart
