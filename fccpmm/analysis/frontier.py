"""The best profit at every confidence β.

On the demand basis β moves only the objective, and on each side of λ a plan's profit is linear in β. So the best profit
is the upper envelope of lines, and it is exact once a solve at each of its corners finds nothing better.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from fccpmm.analysis.progressive_refinement import Findings, Points, refine
from fccpmm.analysis.solve_runner import Answer, SolveRunner
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import Sales
from fccpmm.core.fuzzy import ONE
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result

LOWEST_BETA = Fraction(1, 100)  # where the slider starts
GRID = [LOWEST_BETA, *(Fraction(step, 10) for step in range(1, 11))]
FIRST_ROUND = 1.1  # seconds for the ends; the corners between them follow
MOST_SOLVES = 80  # Unproven solves of a large case keep finding slightly different lines.


class Corner(NamedTuple):
    beta: Fraction
    profit: Fraction
    plan: CheckedPlan  # the best from here to the next corner


@dataclass(frozen=True)
class Frontier:
    """The best known profit as a function of β, which is linear between its corners."""

    problem: Problem
    corners: list[Corner]
    solved: Mapping[Fraction, Answer]
    on_grid: bool

    @property
    def changes(self) -> list[Corner]:
        """The corners at which another plan takes over."""
        return [now for before, now in pairwise(self.corners) if not self._same_line(before.plan, now)]

    def _same_line(self, earlier: CheckedPlan, corner: Corner) -> bool:
        if not self.on_grid:
            return earlier.earnings.profit_range == corner.plan.earnings.profit_range
        # On delivered units the supplies shape the line too, so ask whether the earlier plan still earns as much.
        return profit_line(self.problem, earlier, [corner.beta])[0] >= corner.profit

    @property
    def proven(self) -> bool:
        answers = [self.solved.get(beta) for beta in (GRID if self.on_grid else (each.beta for each in self.corners))]
        return all(isinstance(answer, Result) and answer.proven for answer in answers)

    @property
    def exact(self) -> bool:
        """Whether the corners are the true ones, and not just the best on a grid of β."""
        return self.proven and not self.on_grid


def profit_line(problem: Problem, checked: CheckedPlan, betas: list[Fraction]) -> list[Fraction]:
    """One plan's profit at each β."""
    settings, sales, cost = problem.settings, Sales(problem, checked.plan.accepted), checked.earnings.total_cost
    capped = settings.revenue == "delivered"
    return [sales.mixed(settings.optimism, beta, settings.hurwicz, capped=capped) - cost for beta in betas]


def _envelope(problem: Problem, plans: list[CheckedPlan], ends: list[Fraction]) -> list[Corner]:
    corners: list[Corner] = []
    for first, last in pairwise(ends):
        lines = []
        for plan in plans:
            start, end = profit_line(problem, plan, [first, last])
            slope = (end - start) / (last - first)
            lines.append((start - slope * first, slope, plan))
        beta = first
        while beta < last:
            base, slope, best = max(lines, key=lambda line: (line[0] + line[1] * beta, line[1]))
            corners.append(Corner(beta, base + slope * beta, best))
            beta = min([last, *((base - other) / (steeper - slope) for other, steeper, _ in lines if steeper > slope)])
    return [*corners, Corner(ONE, base + slope, best)]


def needs_grid(problem: Problem) -> bool:
    """Where any order is paid on delivered units, a plan's profit bends between the corners."""
    return problem.settings.revenue == "delivered" or problem.has_parts


def _ends(problem: Problem) -> list[Fraction]:
    return sorted({LOWEST_BETA, max(LOWEST_BETA, problem.settings.optimism), ONE})


def frontier(problem: Problem, solved: Mapping[Fraction, Answer]) -> Frontier:
    """As far as these answers, by β, show it."""
    plans = {beta: each.best for beta, each in sorted(solved.items()) if isinstance(each, Result) and each.best}
    if (on_grid := needs_grid(problem)) or not plans:
        corners = [Corner(beta, plan.earnings.profit, plan) for beta, plan in plans.items()]
    else:
        lines = {plan.earnings.profit_range: plan for plan in plans.values()}
        corners = _envelope(problem, list(lines.values()), _ends(problem))
    return Frontier(problem, corners, solved, on_grid)


def corners_to_solve(problem: Problem) -> Points[Fraction]:
    at = cache(lambda beta: problem.with_settings(beta=beta))

    def points(solved: Mapping[Fraction, Answer]) -> dict[Fraction, Problem]:
        if needs_grid(problem):
            return {beta: at(beta) for beta in GRID}
        betas = [corner.beta for corner in frontier(problem, solved).corners]
        return {beta: at(beta) for beta in (*_ends(problem), *betas) if beta in solved or len(solved) < MOST_SOLVES}

    return points


def survey_frontier(problem: Problem, runner: SolveRunner) -> Iterator[Findings[Fraction]]:
    """The solves that the frontier needs, keyed by β, as they are refined."""
    return refine(corners_to_solve(problem), runner, first_round=FIRST_ROUND)
