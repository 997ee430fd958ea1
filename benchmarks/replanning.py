"""Planning again beside a released plan, once some of its orders have changed."""

import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.cases import SYNTHETIC, case_in
from benchmarks.measure import cold
from fccpmm.analysis.minimal_change import Proposal, proposals
from fccpmm.analysis.plan_changes import plan_changes
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order
from fccpmm.core.problem import Problem
from fccpmm.core.text import whole
from fccpmm.files.samples import sample
from fccpmm.results.result import Result

CHANGED = 0.08  # of the orders


def revised(problem: Problem, seed: int = 0) -> Problem:
    """Of the orders that change, a quarter are cancelled. The others grow or shrink by up to a half."""
    draw = random.Random(seed)

    def today(order: Order) -> Iterator[Order]:
        if draw.random() >= CHANGED:
            yield order
        elif draw.random() >= 1 / 4:
            factor = draw.uniform(0.5, 1.5)
            yield order._replace(demand=Triangle(*(max(1, round(factor * units)) for units in order.demand)))

    return problem.with_book(
        replace(problem.book, orders=tuple(new for old in problem.book.orders for new in today(old)))
    )


def _figures(released: Result, result: Result) -> Sequence[object]:
    changes = plan_changes(released, result)
    orders = [sum(each.kind == kind for each in changes.orders) for kind in ("now declined", "delivered otherwise")]
    return whole(result.profit or 0), *map(whole, orders), whole(len(changes.work))


def _rows(name: str, before: Problem, seconds: float) -> Iterator[Sequence[object]]:
    released, today = cold(seconds, repeatable=False).solve(before), revised(before)
    seen: list[tuple[float, Result]] = []

    def note(proposal: Proposal) -> None:
        if proposal.result.best:
            seen.append((time.perf_counter() - started, proposal.result))

    started = time.perf_counter()
    *_, last = proposals(today, released, cold(seconds, repeatable=False), note)
    yield name, "First proposal", f"{seen[0][0]:.1f}", *_figures(released, seen[0][1])
    yield name, "Last proposal", f"{time.perf_counter() - started:.1f}", *_figures(released, last.result)
    afresh = cold(seconds, repeatable=False).solve(today)
    yield name, "Planned afresh", f"{afresh.seconds:.1f}", *_figures(released, afresh)


def replanning() -> Iterator[Sequence[object]]:
    """Changing as little as possible, after 8% of the orders have changed"""
    yield (
        "Case",
        "Plan",
        "Seconds",
        "Profit",
        "Orders now declined",
        "Delivered otherwise",
        "Runs and purchases changed",
    )
    yield from _rows("appliances", sample("appliances"), 10)
    yield from _rows("range-40x30x26", case_in(SYNTHETIC / "range-40x30x26"), 60)
