"""A result in words, the same on the page, at the command line and in the report."""

from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.core.text import Money, count, nearest, number, percent, whole
from fccpmm.results.by_product import units_served
from fccpmm.results.result import Result

WELL_SHORT = Fraction(1, 10)
AVERAGE_ASSUMPTION = (
    "The average assumes that each order varies as a triangle from low to high, and pays for no more than it wants "
    "or gets."
)


class KeyFigure(NamedTuple):
    label: str
    value: str
    meaning: str
    change: str | None = None  # from an earlier plan


def money_of(*problems: Problem) -> Money:
    """In their currency, if they agree on one."""
    currencies = {problem.factory.currency for problem in problems}
    return Money(currencies.pop() if len(currencies) == 1 else None)


def is_firm(problem: Problem) -> bool:
    """Whether every order has one quantity, so that the profit is certain whatever the attitude to risk."""
    return all(order.demand.firm for order in problem.book.orders)


def demand_words(demand: Triangle) -> str:
    """'44 units', or 'about 44 units (40 to 50)'."""
    units = count(demand.likely, "unit")
    return units if demand.firm else f"about {units} ({demand.low:,} to {demand.high:,})"


def acceptance(problem: Problem, plan: Plan) -> str:
    """Such as 'Accept 5 of 6 orders', with no full stop."""
    accepted, orders = len(plan.firm.accepted), len(plan.firm.decisions)
    if not problem.book.forecasts:
        return f"Accept {accepted:,} of {count(orders, 'order')}"
    forecast = f"{forecast_served(problem, plan):.0%} of the forecast"
    return (
        f"Accept {accepted:,} of {count(orders, 'firm order')} and serve {forecast}" if orders else f"Serve {forecast}"
    )


def forecast_served(problem: Problem, plan: Plan) -> float:
    """The share, 0 to 1, of the forecast orders' likely units."""
    served, wanted = units_served(problem.book.forecasts, plan)
    return served / wanted if wanted else 1.0


def headline(result: Result) -> str:
    """The recommendation in words, or why there is none."""
    if result.best is None:
        if result.proven_infeasible:
            return "No plan can keep every rule with these orders, promises and limits."
        return "No plan was found in the time available. One may still exist: allow more time, or try again."
    settings, earnings, plan = result.problem.settings, result.best.earnings, result.best.plan
    money, choice = money_of(result.problem), acceptance(result.problem, plan)
    aim = f"a profit of {money(earnings.profit)}" if earnings.profit >= 0 else f"a loss of {money(-earnings.profit)}"
    if is_firm(result.problem):
        return f"{choice}. Plan on {aim}."
    terms = f"with confidence {number(settings.beta)}"
    if settings.hurwicz < 1:
        terms = f"blended with Hurwicz weight {number(settings.hurwicz)}"
    return f"{choice}. Plan on {aim} {terms}; expect {money(earnings.average_profit)} on average."


def gap_words(result: Result) -> str:
    """How far the plan may be from the best, as a percentage of its profit."""
    if result.gap is None:
        return "unknown"
    if result.gap > 1:  # Near a profit of 0, the share runs into thousands of percent.
        return "over 100%"
    return "under 0.01%" if result.gap < 0.0001 else percent(result.gap)


def nearness(result: Result) -> str:
    """How near a plan is to the best, in a few words."""
    if result.proven:
        return "proven best"
    if result.gap is None or result.gap > 1:
        return "not proven best"
    return f"within {percent(max(result.gap, 0.0001))} of the best"


def proof(result: Result) -> str:
    """A sentence on whether the plan is proven best, and else how much more another could earn."""
    if result.status == "optimal":
        return "Proven best: no plan earns more at these settings."
    if result.bound is None or result.profit is None:
        return "Not proven best, and how far from best it can be is not known."
    room = money_of(result.problem)(result.bound - result.profit)
    return f"Not proven best: another plan could earn at most {room} more ({gap_words(result)})."


def _served(problem: Problem, checked: CheckedPlan) -> float:
    served, demanded = units_served(problem.book.orders, checked.plan)
    return served / demanded if demanded else 1.0


def key_figures(
    problem: Problem, checked: CheckedPlan, earlier: CheckedPlan | None = None, *, exact: bool = False
) -> list[KeyFigure]:
    """`earlier` is a plan for the same orders. `exact` keeps the cents, for a table."""
    money = money_of(problem).exact if exact else money_of(problem)
    plan, earnings, delivered = checked.plan, checked.earnings, checked.earnings.delivered_range
    was, served = earlier or checked, _served(problem, checked)

    def change(words: str) -> str | None:
        return words if words.startswith(("+", "−")) else None

    return [
        KeyFigure(
            "Profit",
            money(earnings.profit),
            "What the plan is chosen for, at your optimism and confidence.",
            change(money(earnings.profit - was.earnings.profit, signed=True)),
        ),
        KeyFigure(
            "Average profit",
            money(earnings.average_profit),
            f"What this plan earns in the long run. {AVERAGE_ASSUMPTION}",
            change(money(earnings.average_profit - was.earnings.average_profit, signed=True)),
        ),
        KeyFigure(
            "Worst to best, on delivered units",
            f"{money(nearest(delivered.low))} to {money(nearest(delivered.high))}",
            "Profit if every retailer takes its low figure, and if every one takes all that it is supplied.",
        ),
        KeyFigure(
            "Firm orders accepted" if problem.book.forecasts else "Orders accepted",
            f"{len(plan.firm.accepted):,} of {len(plan.firm.decisions):,}",
            "An order served in part counts too."
            if any(map(problem.takes_parts, problem.terms))
            else "Each is taken whole.",
            change(whole(len(plan.firm.accepted) - len(was.plan.firm.accepted), signed=True)),
        ),
        KeyFigure(
            "Units served",
            f"{served:.0%}",
            "The share of all the orders' likely units that the plan supplies.",
            change(f"{whole(round(100 * served) - round(100 * _served(problem, was)), signed=True)} pts"),
        ),
        KeyFigure("Units late", f"{plan.late_units:,}", f"Of {plan.supplied:,} units delivered."),
        KeyFigure("Remade share", f"{plan.remade_share:.0%}", "The share of output that is remade from returns."),
    ]


def first_figures(problem: Problem, checked: CheckedPlan, earlier: CheckedPlan | None = None) -> list[KeyFigure]:
    """The five that lead a page. With firm orders there is only one profit to show."""
    profit, average, worst_to_best, accepted, served, late, _ = key_figures(problem, checked, earlier)
    if not is_firm(problem):
        return [profit, average, worst_to_best, accepted, served]
    revenue = KeyFigure("Revenue", money_of(problem)(checked.earnings.revenue), "From the accepted orders.")
    return [profit._replace(meaning="Revenue less all costs."), revenue, accepted, served, late]


def shortfall_warning(problem: Problem, checked: CheckedPlan) -> str | None:
    """Where the profit counts much demand that the plan does not deliver."""
    promised, delivered, money = checked.earnings.profit, checked.earnings.delivered_profit, money_of(problem)
    if promised - delivered <= WELL_SHORT * abs(promised):
        return None
    return (
        f"The {money(promised)} counts demand that this plan does not supply. "
        f"If only delivered units are paid for, the same plan earns {money(delivered)}."
    )


def attitude(settings: Settings) -> str:
    """The settings in a line."""
    words = (
        f"λ = {number(settings.optimism)}, β = {number(settings.beta)}, "
        f"α from {number(settings.alpha_lower)} to {number(settings.alpha_upper)}"
    )
    if settings.strict_alpha:
        words += " (strict)"
    words += f", revenue on the {settings.revenue} basis"
    return words + (f", Hurwicz weight {number(settings.hurwicz)}" if settings.hurwicz < 1 else "")
