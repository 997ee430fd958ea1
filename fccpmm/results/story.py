"""A result in words, the same on the page, at the command line and in the report."""

from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, money, number, percent, whole
from fccpmm.results.result import Result

WELL_SHORT = Fraction(1, 10)


class KeyFigure(NamedTuple):
    label: str
    value: str
    meaning: str


def headline(result: Result) -> str:
    if result.best is None:
        if result.proven_infeasible:
            return "No plan can keep every rule with these orders, promises and limits."
        return "No plan was found in the time available. One may still exist: allow more time, or try again."
    settings, profit, plan = result.problem.settings, result.best.earnings.profit, result.best.plan
    action = f"Accept {len(plan.accepted):,} of {count(len(plan.decisions), 'order')}"
    confidence = f"with confidence {number(settings.beta)}"
    if settings.hurwicz < 1:
        return f"{action} for a blended profit of {money(profit)} (Hurwicz weight {number(settings.hurwicz)})."
    if profit < 0:
        return f"{action} and lose at most {money(-profit)}, {confidence}."
    return f"{action} and earn at least {money(profit)}, {confidence}."


def gap_words(result: Result) -> str:
    if result.gap is None:
        return "unknown"
    if result.gap > 1:  # Near a profit of 0, the share runs into thousands of percent.
        return "over 100%"
    return "under 0.01%" if result.gap < 0.0001 else percent(result.gap)


def proof(result: Result) -> str:
    if result.status == "optimal":
        return "Proven best: no plan earns more at these settings."
    if result.bound is None or result.profit is None:
        return "Not proven best, and how far from best it can be is not known."
    room = money(result.bound - result.profit)
    return f"Not proven best: another plan could earn at most {room} more (gap {gap_words(result)})."


def key_figures(checked: CheckedPlan) -> list[KeyFigure]:
    plan, delivered = checked.plan, checked.earnings.delivered_range
    return [
        KeyFigure("Profit", money(checked.profit), "What the plan is chosen for, at your optimism and confidence."),
        KeyFigure(
            "Worst to best, on delivered units",
            f"{whole(delivered.low)} to {whole(delivered.high)}",
            "Profit if every retailer takes its low figure, and if every one takes all that it is supplied.",
        ),
        KeyFigure("Orders accepted", f"{len(plan.accepted):,} of {len(plan.decisions):,}", "Each is taken whole."),
        KeyFigure("Units late", f"{plan.late_units:,}", f"Of {plan.supplied:,} units delivered."),
        KeyFigure("Remade share", f"{plan.remade_share:.0%}", "The share of output that is remade from returns."),
    ]


def shortfall_warning(checked: CheckedPlan) -> str | None:
    promised, delivered = checked.earnings.profit, checked.earnings.delivered_profit
    if promised - delivered <= WELL_SHORT * abs(promised):
        return None
    return (
        f"The {money(promised)} counts demand that this plan does not supply, as the paper does. "
        f"If only delivered units are paid for, the same plan earns {money(delivered)}."
    )


def attitude(settings: Settings) -> str:
    words = (
        f"λ = {number(settings.optimism)}, β = {number(settings.beta)}, "
        f"α from {number(settings.alpha_lower)} to {number(settings.alpha_upper)}"
    )
    words += " (strict)" * settings.strict_alpha + f", revenue on the {settings.revenue} basis"
    return words + (f", Hurwicz weight {number(settings.hurwicz)}" if settings.hurwicz < 1 else "")
