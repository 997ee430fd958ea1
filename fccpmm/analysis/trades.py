"""What each attitude really earns, against how well it serves the orders that it accepts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from fccpmm.analysis.progressive_refinement import Findings, refine
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.analysis.stress import stress_test
from fccpmm.analysis.sweep import with_settings_that_fit
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.core.text import number
from fccpmm.results.result import Result
from fccpmm.results.story import money_of

FIRST_ROUND = 4  # seconds; a first plan on delivered units takes longer than one on demand
BAD_CASE = 5  # percentile
VARIED = ("optimism", "beta", "alpha_lower", "alpha_upper", "revenue")
# Coverage sets the supplies, and so the service. β and the basis choose the orders. λ does a little of both.
OUTLOOKS = [("0.5", "0.6", "delivered"), ("0.5", "0.8", "demand"), ("0.5", "0.5", "demand")]
ATTITUDES = [
    *((*outlook, alpha) for outlook in OUTLOOKS for alpha in ("0.5", "0.1", "0.9", "0.3", "0.7")),
    *(
        (lam, beta, "delivered", alpha)
        for lam, beta in (("0.2", "0.3"), ("0.8", "0.8"))
        for alpha in ("0.3", "0.5", "0.7")
    ),
]


class Trade(NamedTuple):
    """A plan as a point of average profit against service, the share of its accepted demand that it meets."""

    result: Result
    best: CheckedPlan

    @property
    def average(self) -> float:
        return float(self.best.earnings.average_profit)

    @property
    def service(self) -> float:
        return self.best.earnings.demand_met


@dataclass(frozen=True)
class Trades:
    """The plans found for one case, and their Pareto front."""

    all: list[Trade]  # by rising service, whichever search ended first
    unbeaten: list[Trade]  # by rising service; no other plan has both more service and a higher average
    current: Trade | None

    @property
    def best_at_current_service(self) -> Trade | None:
        """The current plan wins a tie."""
        if self.current is None:
            return None
        rivals = (each for each in self.all if each.service >= self.current.service - 1e-9)
        return max([self.current, *rivals], key=lambda each: round(each.average))

    def bad_cases(self) -> list[float]:
        """Of the unbeaten plans and then the current one, in the stress test's draws."""
        marked = [*self.unbeaten, *filter(None, [self.current])]
        outcomes = stress_test(marked[0].result.problem, {str(n): each.best for n, each in enumerate(marked)})
        return [outcome.percentile(BAD_CASE) for outcome in outcomes.values()]


def attitudes(problem: Problem) -> dict[tuple[object, ...], Problem]:
    """A spread of settings that does not depend on where the sliders stand."""
    return with_settings_that_fit(
        problem,
        {
            (lam, beta, basis, alpha): {
                "optimism": Fraction(lam),
                "beta": Fraction(beta),
                "revenue": basis,
                "alpha_lower": Fraction(alpha),
                "alpha_upper": max(Fraction(alpha), Fraction(4, 5)),
            }
            for lam, beta, basis, alpha in ATTITUDES
        },
    )


def trades(problem: Problem, results: Iterable[Result], current: Result | None) -> Trades:
    """Among the results that a search made for this case, at whatever settings."""

    def case_of(each: Problem) -> object:
        return each.book, each.factory, each.on_time, each.baseline, each.frozen

    found = [
        Trade(each, each.best)
        for each in results
        if each.best and each.dual_bound is not None and case_of(each.problem) == case_of(problem)
        if each.problem.settings != problem.settings
        and each.problem.settings.beta * 100 % 1 == 0  # A slider can be set to it.
    ]
    # Of settings that give the same point, a proven one is offered.
    found.sort(key=lambda each: each.result.proven)
    now = Trade(current, current.best) if current and current.best else None
    at_point = {(each.service, each.average): each for each in [*found, *filter(None, [now])]}
    distinct = [at_point[point] for point in sorted(at_point)]
    unbeaten: list[Trade] = []
    for each in sorted(distinct, key=lambda each: (-each.service, -each.average)):
        if not unbeaten or each.average > unbeaten[0].average:
            unbeaten.insert(0, each)
    return Trades(distinct, unbeaten, now)


def verdict(found: Trades) -> str:
    """A sentence on whether another plan averages more with no less service."""
    money, now, best = money_of(found.all[0].result.problem), found.current, found.best_at_current_service
    if now and best is now:
        return (
            f"No plan found so far averages more than yours, {money(now.average)}, while meeting {now.service:.0%} "
            "of the accepted demand or more."
        )
    best = best or found.unbeaten[0]
    settings = best.result.problem.settings
    where = (
        f"optimism {number(settings.optimism)}, confidence {number(settings.beta)} and coverage from "
        f"{number(settings.alpha_lower)}, on {'demand' if settings.revenue == 'demand' else 'delivered units'}"
    )
    if now is None:
        return f"The highest average found is {money(best.average)}, at {where}."
    return (
        f"You could average {money(best.average - now.average)} more ({money(best.average)}) with no less service "
        f"({now.service:.0%}), at {where}."
    )


def survey_attitudes(problem: Problem, runner: SolveRunner) -> Iterator[Findings[tuple[object, ...]]]:
    """The verdict is about today's service, so the settings that give the nearest to it go first."""
    points, now = attitudes(problem), problem.settings
    distance = {
        key: abs(each.settings.optimism - now.optimism) + abs(each.settings.alpha_lower - now.alpha_lower)
        for key, each in points.items()
    }
    nearest = sorted(points, key=distance.__getitem__)[: len(OUTLOOKS)]
    return refine(points, runner, first_round=FIRST_ROUND, ahead=nearest)
