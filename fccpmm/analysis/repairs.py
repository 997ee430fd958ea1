"""Why a problem has no plan, and the smallest changes that give it one."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import ceil

from fccpmm.analysis.inquiry import Inquiry
from fccpmm.core.errors import InputError
from fccpmm.core.problem import Problem
from fccpmm.core.text import count, listing
from fccpmm.results.repair import Repair
from fccpmm.results.result import Result
from fccpmm.solver.messages import Elastic

ALPHA_STEP = Fraction(1, 100)


def _too_few_open(problem: Problem, *, counting_pins: bool) -> list[str]:
    """Retailers that are promised more orders than can be accepted at all."""
    return [
        name
        for name, orders in problem.book.by_retailer.items()
        if sum(bool(problem.windows[o.key]) and not (counting_pins and o.pin == "reject") for o in orders)
        < problem.quota(name)
    ]


def _evident_causes(problem: Problem) -> list[str]:
    """Contradictions that need no solver to see."""
    causes, windows = [], problem.windows
    starved = _too_few_open(problem, counting_pins=False)
    if starved:
        empty = sum(window is None for window in windows.values())
        causes.append(
            f"{empty:,} of {len(windows):,} supply windows are empty: under strict α no whole quantity falls inside "
            f"the coverage range, so those orders cannot be accepted. That goes against the promises to "
            f"{listing(starved)}."
        )
    if stuck := [key for key, pin in problem.book.pins.items() if pin == "accept" and not windows[key]]:
        names = listing(f"({problem.order_name(key)})" for key in stuck)
        causes.append(f"Pinned to accept, but with an empty supply window under strict α: {names}.")
    if pinned_out := [name for name in _too_few_open(problem, counting_pins=True) if name not in starved]:
        causes.append(f"The pins to reject leave too few orders to keep the promise to {listing(pinned_out)}.")
    return causes


def _causes(problem: Problem, repairs: list[Repair]) -> list[str]:
    if evident := _evident_causes(problem):
        return evident
    found = {repair.kind: repair for repair in repairs}
    duties = []
    if "pins" in found:
        duties.append(f"the pin on {listing(f'({problem.order_name(key)})' for key in found['pins'].released)}")
    if "min_acceptance" in found:
        duties.append(f"the promises to retailers ({count(found['min_acceptance'].size, 'order')} too many)")
    limits = [
        words
        for kind, words in (("capacity", "the machines' capacity"), ("storage", "the storage limits"))
        if kind in found
    ]
    return [
        f"There is a conflict between {listing(duties) or 'what must be delivered or stored'} on one side and "
        f"{listing(limits) or 'what the factory can make and hold in time'} on the other."
    ]


def _confirmed(problem: Problem, repair: Repair, inquiry: Inquiry, share: float) -> bool | None:
    """Whether the repair gives a checked plan; None if time ran out."""
    try:
        repaired = repair.apply(problem)
    except InputError:
        return False
    if _evident_causes(repaired):
        return False
    result = inquiry.solve(repaired, share, any_plan=True)
    return None if result.status == "no_plan" else result.best is not None


def _wider_alpha(problem: Problem, inquiry: Inquiry, share: float) -> Repair | None:
    """The fewest steps of 0.01 by which either end of the α range, or else both, must move."""
    settings, share = problem.settings, share / 4

    def widened(ends: tuple[str, ...], steps: int) -> Repair:
        moved = {
            "alpha_lower": max(min(ALPHA_STEP, settings.alpha_lower), settings.alpha_lower - steps * ALPHA_STEP),
            "alpha_upper": min(Fraction(1), settings.alpha_upper + steps * ALPHA_STEP),
        }
        return Repair("alpha", steps, {end: moved[end] if end in ends else getattr(settings, end) for end in moved})

    # Under the default rule every order has a window already, and a higher top only offers larger supplies.
    both = ("alpha_lower", "alpha_upper")
    choices = [both[:1], both[1:], both] if settings.strict_alpha else [both[:1]]
    best: Repair | None = None
    certain = True
    for ends in choices:
        too_few, enough = 0, int(1 / ALPHA_STEP) if best is None else (best.size - 1) // len(ends)
        if not enough or not _confirmed(problem, widened(ends, enough), inquiry, share):
            continue
        while enough - too_few > 1:
            works = _confirmed(problem, widened(ends, middle := (too_few + enough) // 2), inquiry, share)
            certain &= works is not None
            too_few, enough = (too_few, middle) if works else (middle, enough)
        best = widened(ends, enough)
    return best and replace(best, smallest=certain)


def _leave_strict(problem: Problem, inquiry: Inquiry, share: float) -> Repair | None:
    repair = Repair("strict_alpha", 1)
    return repair if _confirmed(problem, repair, inquiry, share) else None


def _elastic(kind: Elastic, problem: Problem, inquiry: Inquiry, share: float) -> Repair | None:
    seconds = share * inquiry.seconds_left
    return inquiry.planner.least_repair(problem, kind, seconds, inquiry.stop) if seconds > 0 else None


def with_repairs(result: Result, inquiry: Inquiry) -> Result:
    """An infeasible result with its causes and repairs, within what is left of the time limit."""
    if result.status != "infeasible" or result.causes:
        return result
    problem, inquiry = result.problem, inquiry.as_one_question(spent=result.seconds)
    searches: list[tuple[object, Callable[[Problem, Inquiry, float], Repair | None]]] = [
        (problem.book.pins, partial(_elastic, "pins")),
        (problem.settings.strict_alpha, _leave_strict),
        (any(map(problem.quota, problem.terms)), partial(_elastic, "min_acceptance")),
        (problem.factory.machines, partial(_elastic, "capacity")),
        (True, partial(_elastic, "storage")),
        (True, _wider_alpha),
    ]
    useful, width = [search for applies, search in searches if applies], inquiry.planner.pool.size
    with ThreadPoolExecutor(width) as executor:
        futures = [
            executor.submit(search, problem, inquiry, 1 / ceil((len(useful) - place) / width))
            for place, search in enumerate(useful)
        ]
    repairs = [repair for future in futures if (repair := future.result())]
    causes = _causes(problem, repairs)
    cut_short = inquiry.stop.is_set() or inquiry.seconds_left <= 0
    if not repairs:
        causes.append(
            "The search for a repair was cut short. Allow more time."
            if cut_short
            else "No one kind of change was found to be enough. Try lower promises together with more room."
        )
    result = replace(result, repairs=tuple(repairs), causes=tuple(causes))
    if not cut_short:
        inquiry.planner.memory.keep(result, inquiry.effort)
    return result
