"""Planning again once a plan is released: the plan that keeps to it unless a change pays, beside the freely best."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.checked import check_plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import count
from fccpmm.results.result import Result
from fccpmm.results.story import money_of, proof

FIRST_ROUND = 4  # seconds of CPU time for each of the two searches, so that both soon have an answer
SECOND_ROUND = Fraction(2, 5)  # of the time limit, for each


@dataclass(frozen=True)
class Proposal:
    """Both results are of the plain problem, with true profits, and both plans keep the time fence."""

    kept: Result  # keeps to the released plan unless a change pays
    free: Result  # earns most, however much it changes
    frozen: int = 0  # periods
    shows_free: bool = False
    gain: Fraction | None = None  # money that the free plan earns more; None until both have been searched
    proven: bool = False  # that neither search can do better

    @property
    def result(self) -> Result:
        return self.free if self.shows_free else self.kept

    def sentence(self) -> str:
        """How the plan on show stands against the other."""
        fence = f", with {count(self.frozen, 'period')} frozen" if self.frozen else ""
        money, best = money_of(self.result.problem), "best plan" if self.proven else "best plan found"
        if self.shows_free:
            standing = "" if self.frozen else f" {proof(self.free)}"
            more = f" It earns {money(self.gain)} more than keeping to the released one." if self.gain else ""
            return f"This is the freely {best}{fence}.{more}{standing}"
        words = f"Keeps to the released plan unless a change pays{fence}."
        if self.gain is None:
            return words
        return f"{words} The freely {best} earns {money(self.gain) if self.gain else 'no'} more."


class _Searches:
    """One for the most profit less change costs, and one for the most profit."""

    def __init__(self, carried: CarriedPlan, frozen: int, *, shows_free: bool) -> None:
        self.problem, fence = carried.problem, carried.frozen(frozen)
        self.fenced = replace(self.problem, frozen=fence) if fence else self.problem
        self.problems = {"kept": replace(self.fenced, baseline=carried.baseline()), "free": self.fenced}
        self.results = {name: Result(each) for name, each in self.problems.items()}
        self._kept, self.searched = Result(self.problem), set[str]()
        self._frozen, self._shows_free = max((work.period for work in fence), default=0), shows_free

    def note(self, name: str, result: Result) -> Proposal:
        """Takes in the latest of one search."""
        before, self.results[name] = self.results[name], result
        if name == "kept" and result.best and result.best is not before.best:
            self._kept = Result(self.problem, check_plan(self.problem, result.best.plan))
        searched = self.results["free"]
        # A bound under the fence says nothing of the plain problem.
        free = replace(searched, problem=self.problem, dual_bound=None if self._frozen else searched.dual_bound)
        kept = replace(self.results["kept"], problem=self.problem, best=self._kept.best, dual_bound=free.dual_bound)
        kept = replace(kept, progress=())  # Its steps are of profit less change costs.
        if kept.best and not (free.best and free.best.earnings.profit > kept.best.earnings.profit):
            free = replace(free, best=kept.best)
        gain = None
        if kept.best and free.best and len(self.searched) == len(self.results):
            gain = free.best.earnings.profit - kept.best.earnings.profit
        proven = all(each.proven for each in self.results.values())
        return Proposal(kept, free, self._frozen, self._shows_free, gain, proven)

    def without_a_plan(self, result: Result) -> Proposal:
        shown = replace(result, problem=self.problem)
        return Proposal(shown, shown, self._frozen, self._shows_free, proven=True)


def proposals(
    problem: Problem,
    released: Result,
    runner: SolveRunner,
    on_update: Callable[[Proposal], object] = lambda _: None,
    *,
    frozen: int = 0,
    free: bool = False,
    again: bool = False,
) -> Iterator[Proposal]:
    """Today's plans beside a released one, after each search within the time limit. Without a plan, the repairs.

    The first `frozen` periods keep the released runs and purchases. `free` puts the freely best plan on show, and
    searches for it first. `again` searches on where an earlier call ran out of time.
    """
    carried, planner = CarriedPlan(released, problem), runner.planner
    searches, start = _Searches(carried, frozen, shows_free=free), carried.start()
    for each in searches.problems.values() if again else ():
        planner.cache.reopen(each)

    def update(name: str, result: Result) -> None:
        if not result.proven_infeasible:
            on_update(searches.note(name, result))

    # The wait for a worker does not count against the very first search.
    whole, deadline = runner.as_one_question(), runner.deadline
    longer = runner.effort.changed(time_limit=SECOND_ROUND * runner.effort.time_limit)
    rounds = ((runner.effort, min(FIRST_ROUND, float(runner.effort.time_limit) / 10)), (longer, inf))
    for (effort, enough), name in product(rounds, ("free", "kept") if free else ("kept", "free")):
        if searches.results[name].proven:
            continue
        question, report = searches.problems[name], partial(update, name)
        first = not searches.searched
        result = planner.solve(
            question, effort, runner.stop, report, deadline, enough=enough, start=start, until_a_plan=first
        )
        if result.proven_infeasible:
            on_update(searches.without_a_plan(result := replace(result, problem=searches.fenced)))
            yield searches.without_a_plan(with_repairs(result, runner))
            return
        searches.searched.add(name)
        on_update(proposal := searches.note(name, result))
        yield proposal
        deadline = whole.deadline
        if runner.stop.is_set() or whole.seconds_left <= 0:
            return
