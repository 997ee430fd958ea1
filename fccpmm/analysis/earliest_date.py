"""Capable to promise: the earliest period in which a declined order could be delivered whole, displacing nothing.

Every other delivery stays as planned, and only runs and purchases may change. The deliveries are then data, so each
period is tried on a small problem with one firm order for each product and period. Spare capacity gives a first date.
Forecasts are promised to nobody, so they may get less.
"""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from math import inf

from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.analysis.spare_capacity import work_with_more
from fccpmm.core.checked import check_plan
from fccpmm.core.fuzzy import ONE, Triangle
from fccpmm.core.orders import Order, OrderKey
from fccpmm.core.plan import Decision, Delivery, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import listing
from fccpmm.results.repair import ElasticLimit
from fccpmm.results.repairable_limits import LIMITS
from fccpmm.results.result import Result

TRIAL_SHARE = 1 / 3  # of the time left
QUICK_TRIES = 4  # dates from spare capacity that the checker is asked about
EVERYONE = "All retailers"


def with_offer(problem: Problem, key: OrderKey, period: int | None) -> Problem:
    """The order pinned to accept, for delivery in this period. None withdraws both the offer and the pin."""
    return problem.with_book(problem.book.with_pins({key: "accept" if period else None})).with_offers({key: period})


@dataclass(frozen=True)
class EarliestDate:
    problem: Problem
    order: OrderKey
    open_periods: frozenset[int]  # those before `period`, or all, that are not ruled out
    offered: Result | None = None  # a checked plan with the order in its earliest period
    obstacles: tuple[str, ...] = ()  # to the last period; easing any one would do

    @property
    def period(self) -> int | None:
        return self.offered.problem.offers[self.order] if self.offered else None

    @property
    def proven(self) -> bool:
        return not self.open_periods

    def sentence(self) -> str:
        if self.period:
            when = "on time" if self.period == self.order.period else self.problem.when(self.period)
            caveat = "" if self.proven else " An earlier date is not ruled out."
            others = "firm order" if self.problem.book.forecasts else "delivery"
            return f"It could be delivered whole {when}, with every other {others} as planned.{caveat}"
        finding = "There is no period" if self.proven else "No period was found"
        stopped = f" It is stopped by {listing(self.obstacles)}." if self.obstacles else ""
        if self.proven and not self.obstacles:
            stopped = " No one limit alone was shown to stop it."
        return f"{finding} in which it could be delivered whole without displacing another order.{stopped}"


class _Trials:
    def __init__(self, problem: Problem, plan: Plan, key: OrderKey, units: int, runner: SolveRunner) -> None:
        self.problem, self.plan, self.key, self.units, self.runner = problem, plan, key, units, runner
        self.factory = problem.factory.changed(
            periods=problem.horizon, retailers={}, retailer_defaults={}, owed=[], closed_lines=[], offers=[]
        )

    def question(self, period: int) -> Problem:
        wanted = self.plan.firm.delivered + Counter({(self.key.product, period): self.units})
        orders = tuple(
            Order(EVERYONE, t, Triangle(*[units or 1] * 3), "accept" if units else "reject", name, ONE)
            for name in self.problem.products
            for t in self.problem.periods
            for units in [wanted[name, t]]
        )
        orders += tuple(
            each._replace(demand=Triangle(*[units] * 3), own_price=self.problem.price(each))
            for each in self.problem.book.forecasts
            if (units := self.plan.by_key[each.key].supply)
        )
        return replace(self.problem, book=replace(self.problem.book, orders=orders), factory=self.factory)

    def solve(self, question: Problem, polish: float = 0) -> Result:
        """From today's runs and purchases: any plan at all, or the cheapest within `polish` seconds."""
        runner, decisions = self.runner, (Decision.on(key, accepted=False) for key in question.book.by_key)
        if runner.stop.is_set() or (seconds := (1 if polish else TRIAL_SHARE) * runner.seconds_left) <= 0:
            return Result(question)
        effort = runner.effort.changed(time_limit=seconds, gap=0 if polish else 10**9)
        start = Plan(tuple(decisions), self.plan.periods, self.plan.purchases)
        return runner.planner.solve(
            question, effort, runner.stop, deadline=runner.deadline, enough=polish or inf, start=start
        )

    def taking(self, known: EarliestDate, period: int, work: Plan) -> EarliestDate:
        """With this date, if the checker passes today's deliveries and the new one, made by that plan's work."""
        offered, delivery = with_offer(self.problem, self.key, period), Delivery(period, self.units)
        taken = self.plan.by_key[self.key]._replace(accepted=True, deliveries=(delivery,))
        changed = {self.key: taken} | {each.key: each for each in work.decisions if each.forecast}
        decisions = tuple(changed.get(each.key, each) for each in self.plan.decisions)
        checked = check_plan(offered, Plan(decisions, work.periods, work.purchases, owed=self.plan.owed))
        was = known.offered and known.offered.best
        if checked.violations or (was and period == known.period and was.profit >= checked.profit):
            return known
        earlier = frozenset(each for each in known.open_periods if each < period)
        return EarliestDate(self.problem, self.key, earlier, Result(offered, checked))

    def obstacles(self, period: int) -> Iterator[str]:
        question, runner = self.question(period), self.runner
        unfixed = replace(question.with_quantities(dict.fromkeys(question.pinned_work)), frozen={})
        if question.fixed and self.solve(unfixed).best:
            yield "the fixed or frozen runs and purchases"
        for kind, limit in LIMITS.items():
            if isinstance(limit, ElasticLimit) and not limit.is_duty and limit.applies(question):
                seconds = TRIAL_SHARE * runner.seconds_left
                with suppress(TimeoutError):
                    if seconds > 0 and (repair := runner.planner.least_repair(question, kind, seconds, runner.stop)):
                        yield from limit.causes(question, repair)


def _next_period(untried: list[int], found: int | None, failed: int) -> int:
    """The last, and then by halves. A failure does not rule out earlier periods, so they follow."""
    between = [period for period in untried if period > failed]
    return untried[0] if not between else between[(len(between) - 1) // 2] if found else between[-1]


def earliest_dates(
    problem: Problem, plan: Plan, key: OrderKey, runner: SolveRunner, share: float = 1.0, polish: float = 0
) -> Iterator[EarliestDate]:
    """What is known at once, and after each solve within this share of the time left. The plan declines the order.

    The plan behind the date is only feasible, until it has had `polish` seconds at the end.
    """
    window = problem.full_window(problem.book.by_key[key])
    if window is None:
        yield EarliestDate(problem, key, frozenset(), obstacles=("strict α, under which no whole supply fits it",))
        return
    runner = replace(runner, deadline=time.monotonic() + share * runner.seconds_left)
    trials, failed = _Trials(problem, plan, key, window.least, runner), 0
    known = EarliestDate(problem, key, frozenset(problem.periods[key.period - 1 :]))
    for period, work in islice(work_with_more(problem, plan, key.product, window.least, key.period), QUICK_TRIES):
        if (known := trials.taking(known, period, work)).period:
            break
    yield known
    untried = sorted(known.open_periods)
    reserve = runner.seconds_left / 4 if polish else 0
    while untried and runner.seconds_left > (reserve if known.period else 0) and not runner.stop.is_set():
        untried.remove(period := _next_period(untried, known.period, failed))
        result = trials.solve(trials.question(period))
        if result.best:
            known = trials.taking(known, period, result.best.plan)
            untried = [each for each in untried if each in known.open_periods]
        else:
            failed = max(failed, period)
        if result.proven_infeasible:
            known = replace(known, open_periods=known.open_periods - {period})
            if period == problem.horizon:
                known = replace(known, obstacles=tuple(trials.obstacles(period)))
        yield known
    if polish and known.period and (best := trials.solve(trials.question(known.period), polish).best):
        yield trials.taking(known, known.period, best.plan)
