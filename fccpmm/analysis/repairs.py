"""The smallest changes that give a problem a plan.

Each search returns a repair, or None if it showed that its kind cannot help, or raises TimeoutError.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil

from fccpmm.analysis.causes import causes_of, evident_causes
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing
from fccpmm.results.repair import ElasticLimit, Repair
from fccpmm.results.repairable_limits import LIMITS
from fccpmm.results.result import Result

ALPHA_STEP = Fraction(1, 100)


Search = Callable[[Problem, SolveRunner, float], Repair | None]


def _confirmed(problem: Problem, repair: Repair, runner: SolveRunner, share: float) -> bool:
    """Whether the repair gives a checked plan."""
    try:
        repaired = repair.apply(problem)
    except InputError:
        return False
    if repaired == problem or evident_causes(repaired):
        return False
    result = runner.solve(repaired, share, any_plan=True)
    if result.status == "no_plan":
        raise TimeoutError
    return result.best is not None


def _wider_alpha(problem: Problem, runner: SolveRunner, share: float) -> Repair | None:
    """The fewest steps of 0.01 by which either end of the α range, or else both, must move."""
    settings, certain = problem.settings, True

    def widened(ends: tuple[str, ...], steps: int) -> Repair:
        moved = {
            "alpha_lower": max(min(ALPHA_STEP, settings.alpha_lower), settings.alpha_lower - steps * ALPHA_STEP),
            "alpha_upper": min(Fraction(1), settings.alpha_upper + steps * ALPHA_STEP),
        }
        return Repair(
            LIMITS["alpha"], steps, {end: moved[end] if end in ends else getattr(settings, end) for end in moved}
        )

    def works(ends: tuple[str, ...], steps: int) -> bool:
        nonlocal certain
        with suppress(TimeoutError):
            return _confirmed(problem, widened(ends, steps), runner, share / 4)
        certain = False
        return False

    both, widest = ("alpha_lower", "alpha_upper"), int(1 / ALPHA_STEP)
    best: Repair | None = None
    # The widest range allows every supply that a narrower one does, so one failure there settles all three ways.
    for ends in (both[:1], both[1:], both) if works(both, widest) or not certain else ():
        too_few, enough = 0, widest if best is None else (best.size - 1) // len(ends)
        if not enough or not works(ends, enough):
            continue
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if works(ends, middle) else (middle, enough)
        best = widened(ends, enough)
    if best is None and not certain:
        raise TimeoutError
    return best and replace(best, smallest=certain)


def _shorter_fence(problem: Problem, runner: SolveRunner, share: float) -> Repair | None:
    """The most periods that can stay frozen."""
    frozen = max(work.period for work in problem.frozen)

    def keeping(periods: int) -> Repair:
        return Repair(LIMITS["time_fence"], frozen - periods, {"periods": Fraction(periods)})

    best, fitting, too_many = None, -1, frozen
    while too_many - fitting > 1:
        middle = (fitting + too_many) // 2
        try:
            if _confirmed(problem, keeping(middle), runner, share / 2):
                best, fitting = keeping(middle), middle
            else:
                too_many = middle
        except TimeoutError:
            if best is None:
                raise
            return replace(best, smallest=False)
    return best


def _leave_strict(problem: Problem, runner: SolveRunner, share: float) -> Repair | None:
    repair = Repair(LIMITS["strict_alpha"], 1)
    return repair if _confirmed(problem, repair, runner, share) else None


def _elastic(kind: str, problem: Problem, runner: SolveRunner, share: float) -> Repair | None:
    if (seconds := share * runner.seconds_left) <= 0:
        raise TimeoutError
    return runner.planner.least_repair(problem, kind, seconds, runner.stop)


# For the limits that have no slack variable in the model.
OWN_SEARCHES: dict[str, Search] = {"time_fence": _shorter_fence, "strict_alpha": _leave_strict, "alpha": _wider_alpha}


def _searches(problem: Problem) -> dict[str, Search]:
    """Those that apply to the problem, each under the words for its kind of change."""
    return {
        limit.remedy: partial(_elastic, kind) if isinstance(limit, ElasticLimit) else OWN_SEARCHES[kind]
        for kind, limit in LIMITS.items()
        if limit.applies(problem)
    }


def with_repairs(result: Result, runner: SolveRunner) -> Result:
    """An infeasible result with its causes and repairs, within what is left of the time limit."""
    if result.status != "infeasible" or result.causes:
        return result
    problem, runner = result.problem, runner.as_one_question(spent=result.seconds)
    searches, width = _searches(problem), runner.planner.pool.size
    with ThreadPoolExecutor(width) as executor:
        futures = {
            words: executor.submit(search, problem, runner, 1 / ceil((len(searches) - place) / width))
            for place, (words, search) in enumerate(searches.items())
        }
    unsettled = [words for words, future in futures.items() if isinstance(future.exception(), TimeoutError)]
    repairs = [repair for words, future in futures.items() if words not in unsettled and (repair := future.result())]
    causes = causes_of(problem, repairs)
    if unsettled:
        causes.append(
            f"Time ran out before these were shown to help or not: {listing(unsettled, 12)}. Allow more time."
        )
    elif not repairs:
        causes.append("No one kind of change is enough. Try lower promises together with more room.")
    result = replace(result, repairs=tuple(repairs), causes=tuple(causes))
    if not unsettled and all(repair.smallest for repair in repairs):  # Otherwise more time could say more.
        runner.planner.cache.keep(result, runner.effort)
    return result
