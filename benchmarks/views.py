"""How soon the views that solve again have a whole first answer, beside the time that release 1's way takes."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from benchmarks.measure import cold
from fccpmm.analysis import what_if
from fccpmm.analysis.explain import explain, survey_order
from fccpmm.analysis.frontier import corners_to_solve, survey_frontier
from fccpmm.analysis.progressive_refinement import TOLERANCE, Findings, refine
from fccpmm.analysis.solve_runner import Answer, SolveRunner
from fccpmm.analysis.sweep import risk_map
from fccpmm.analysis.trades import survey_attitudes
from fccpmm.core.orders import OrderKey
from fccpmm.files.samples import OPENING, sample
from fccpmm.results.result import Result
from fccpmm.solver.planner import Planner, shared_planner
from fccpmm.solver.workers.result_cache import ResultCache

PAGE_LIMIT = 60  # the dashboard's time limit
GIVEN_UP = 35  # seconds after which release 1's way is stopped, to keep the run short
MISSED = 1.5  # times its target, after which a first answer is stopped
BASE_SECONDS = 10


class View(NamedTuple):
    name: str
    target: float
    now: Callable[[Result, SolveRunner], Iterator[Findings[Any]]]
    before: Callable[[Result, SolveRunner], object] | None = None
    least: int = 1  # problems that its whole answer covers


def _asked_about(base: Result) -> OrderKey:
    """As on the page: the largest rejected order."""
    assert base.best
    rejected = [order for order in base.problem.book.orders if not base.best.plan.by_key[order.key].accepted]
    return max(rejected or base.problem.book.orders, key=lambda order: order.demand.likely).key


def _frontier_by_proofs(base: Result, runner: SolveRunner) -> None:
    points, solved = corners_to_solve(base.problem), dict[Fraction, Answer]()
    while not runner.stop.is_set() and (new := {b: each for b, each in points(solved).items() if b not in solved}):
        solved |= dict(runner.each(new))


def _every_lever(base: Result, runner: SolveRunner) -> object:
    factory = base.problem.factory
    machines = {
        f"Machine {each.name}": base.problem.with_factory(factory.with_capacity(what_if.MORE, each.name))
        for each in factory.machines
    }
    problems = [*(machines | what_if.investments(base)).values(), *what_if.levers(base).values()]
    return dict(runner.as_one_question().each(dict(enumerate(problems))))


def _why(base: Result, runner: SolveRunner) -> Iterator[Findings[Any]]:
    return survey_order(base, _asked_about(base), runner)


VIEWS = (
    View("Profit over β", 3, lambda base, ask: survey_frontier(base.problem, ask), _frontier_by_proofs),
    View(
        "λ × β map",
        5,
        lambda base, ask: refine(risk_map(base.problem, 5), ask),
        lambda base, ask: dict(ask.each(risk_map(base.problem, 5))),
    ),
    View("Why this order: the cost", 3, _why, lambda base, ask: next(explain(base, _asked_about(base), ask))),
    View("Why this order: the rest", 15, _why, lambda base, ask: list(explain(base, _asked_about(base), ask)), 2),
    View("What to invest in", 10, lambda base, ask: refine(what_if.investments(base), ask, [base]), _every_lever),
    View("Where to set the sliders", 8, lambda base, ask: survey_attitudes(base.problem, ask)),
)


def _as_on_the_page(base: Result) -> SolveRunner:
    """Warm workers, with nothing remembered but the plan on show."""
    planner = Planner(shared_planner().pool, ResultCache(), repeatable=False)
    runner = replace(cold(PAGE_LIMIT), planner=planner, tolerance=TOLERANCE)
    runner.planner.cache.keep(base, runner.effort)
    time.sleep(0.5)  # for the last view's searches to wind down
    return runner


@contextmanager
def _stopped_after(seconds: float, runner: SolveRunner) -> Iterator[Callable[[], str]]:
    """Gives a function that tells the time taken."""
    started, timer = time.perf_counter(), threading.Timer(seconds, runner.stop.set)
    timer.start()
    yield lambda: f"over {seconds:g}" if runner.stop.is_set() else f"{time.perf_counter() - started:.1f}"
    timer.cancel()
    runner.stop.set()


def _first_answer(view: View, base: Result, target: float) -> tuple[str, Findings[Any]]:
    runner = _as_on_the_page(base)
    with _stopped_after(MISSED * target, runner) as taken:
        for found in view.now(base, runner):
            if found.whole and found.total >= view.least:
                break
        return taken(), found


def _release_1(view: View, base: Result, found: Findings[Any]) -> tuple[str, str]:
    """Its time, and how far the first answer's plans fall short of any that it found for the same problems."""
    if view.before is None:
        return "", ""
    runner = _as_on_the_page(base)
    with _stopped_after(GIVEN_UP, runner) as taken:
        view.before(base, runner)
        took = taken()
    pairs = ((each.profit, runner.planner.cache.known(each.problem)) for each in found.results.values())
    short = [known.profit - ours for ours, known in pairs if ours is not None and known and known.profit is not None]
    if not short:
        return took, ""
    profits = [each.profit for each in (base, *found.results.values()) if each.profit is not None]
    most, spread = max(0, *short), max(profits) - min(profits)
    return took, f"{most:,.0f}, or {most / spread:.1%} of the range" if spread else f"{most:,.0f}"


def views() -> Iterator[Sequence[object]]:
    """Views that solve again: seconds to a whole first answer, without drawing"""
    yield "Case", "View", "Target", "First answer", "With a plan", "Proven", "Release 1's way", "Largest shortfall"
    for name, allowance in ((OPENING, 1), ("appliances", 3)):
        base = cold(PAGE_LIMIT if name == OPENING else BASE_SECONDS).solve(sample(name))
        for view in VIEWS if base.best else ():
            seconds, found = _first_answer(view, base, allowance * view.target)
            with_a_plan = sum(each.best is not None for each in found.results.values())
            planned = f"{with_a_plan} of {max(found.total, len(found.answers))}"
            before = _release_1(view, base, found) if name == OPENING else ("", "")  # Release 1 had no products.
            yield name, view.name, allowance * view.target, seconds, planned, found.proven, *before
