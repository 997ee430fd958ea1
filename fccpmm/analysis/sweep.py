"""The same case at many settings."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from fccpmm.analysis.inquiry import Answer
from fccpmm.core.errors import InputError
from fccpmm.core.orders import OrderKey
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result

Point = tuple[Fraction, ...]


def _coarseness(size: int) -> list[int]:
    """For each place on an axis, the round of halving that first reaches it; the ends come in round 0."""
    rounds, spans = [0] * size, [(0, size - 1, 1)]
    for first, last, depth in spans:
        if last - first > 1:
            rounds[middle := (first + last) // 2] = depth
            spans += [(first, middle, depth + 1), (middle, last, depth + 1)]
    return rounds


def grid(problem: Problem, axes: Mapping[str, Sequence[Fraction]]) -> dict[Point, Problem]:
    """The problem at every combination of these settings, coarse first. Upside-down α ranges are left out."""
    ranked = [list(zip(_coarseness(len(values)), values, strict=True)) for values in axes.values()]
    problems = {}
    for combination in sorted(product(*ranked), key=lambda places: max(rank for rank, _ in places)):
        point = tuple(value for _, value in combination)
        with suppress(InputError):
            problems[point] = problem.with_settings(**dict(zip(axes, point, strict=True)))
    return problems


def risk_map(problem: Problem, side: int) -> dict[Point, Problem]:
    steps = [Fraction(1, 10) + Fraction(8, 10) * step / (side - 1) for step in range(side)]
    return grid(problem, {"optimism": steps, "beta": steps})


def service_levels(problem: Problem) -> dict[Point, Problem]:
    """α_lower from 0.1 to 1, with α_upper raised along with it where it has to be."""
    levels = [Fraction(step, 10) for step in range(1, 11)]
    problems: dict[Point, Problem] = {}
    for _, level in sorted(zip(_coarseness(len(levels)), levels, strict=True)):
        with suppress(InputError):
            upper = max(level, problem.settings.alpha_upper)
            problems[(level,)] = problem.with_settings(alpha_lower=level, alpha_upper=upper)
    return problems


def acceptance_shares(cells: Iterable[Answer]) -> dict[OrderKey, float]:
    """For each order, the share of the plans that accept it."""
    plans = [cell.best.plan for cell in cells if isinstance(cell, Result) and cell.best]
    accepted = Counter(decision.key for plan in plans for decision in plan.accepted)
    return {key: accepted[key] / len(plans) for key in plans[0].by_key} if plans else {}
