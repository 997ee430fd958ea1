"""The same case at many settings."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from fccpmm.analysis.solve_runner import Answer, Key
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


def with_settings_that_fit(problem: Problem, changes: Mapping[Key, Mapping[str, object]]) -> dict[Key, Problem]:
    """The problem with each of these changes. Those that turn an α range upside down are left out."""
    problems = {}
    for key, settings in changes.items():
        with suppress(InputError):
            problems[key] = problem.with_settings(**settings)
    return problems


def grid(problem: Problem, axes: Mapping[str, Sequence[Fraction]]) -> dict[Point, Problem]:
    """The problem at every combination of these settings, coarse first."""
    ranked = [list(zip(_coarseness(len(values)), values, strict=True)) for values in axes.values()]
    combinations = sorted(product(*ranked), key=lambda places: max(rank for rank, _ in places))
    points = [tuple(value for _, value in combination) for combination in combinations]
    return with_settings_that_fit(problem, {point: dict(zip(axes, point, strict=True)) for point in points})


def risk_map(problem: Problem, side: int) -> dict[Point, Problem]:
    """The problem at `side` × `side` points of λ and β, each from 0.1 to 0.9."""
    steps = [Fraction(1, 10) + Fraction(8, 10) * step / (side - 1) for step in range(side)]
    return grid(problem, {"optimism": steps, "beta": steps})


def service_levels(problem: Problem) -> dict[Point, Problem]:
    """α_lower from 0.1 to 1, with α_upper raised along with it where it has to be."""
    levels = [Fraction(step, 10) for step in range(1, 11)]
    changes: dict[Point, dict[str, Fraction]] = {
        (level,): {"alpha_lower": level, "alpha_upper": max(level, problem.settings.alpha_upper)}
        for _, level in sorted(zip(_coarseness(len(levels)), levels, strict=True))
    }
    return with_settings_that_fit(problem, changes)


def acceptance_shares(cells: Iterable[Answer]) -> dict[OrderKey, float]:
    """For each firm order, the share of the plans that accept it."""
    plans = [cell.best.plan for cell in cells if isinstance(cell, Result) and cell.best]
    accepted = Counter(decision.key for plan in plans for decision in plan.accepted)
    return {key: accepted[key] / len(plans) for key in plans[0].firm.by_key} if plans else {}
