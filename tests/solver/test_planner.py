import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import psutil
import pytest

from fccpmm.core.errors import SolverError
from fccpmm.core.settings import Effort
from fccpmm.files.samples import sample
from fccpmm.results.result import Result
from fccpmm.solver.planner import Planner
from fccpmm.solver.workers.pool import Pool
from fccpmm.solver.workers.result_cache import ENTRY_OVERHEAD, ResultCache
from tests.waiting import wait_until

PATIENT = Effort.of({"time_limit": 600})
ENDLESS = sample("regional-20x26")  # never proven within a test
SMALL = sample("small-3x6")


@pytest.fixture(scope="module")
def pool():
    yield (pool := Pool(1))
    pool.close()


@pytest.fixture
def planner(pool):
    return Planner(pool, ResultCache())


def worker_of(planner):
    with planner.pool.lease(threading.Event()) as worker:
        return psutil.Process(worker.process.pid)


def test_plans_only_improve_and_bounds_only_fall(planner):
    seen = []
    result = planner.solve(sample("setups-6x13"), PATIENT, on_update=seen.append)
    profits = [step.profit for step in result.progress]
    bounds = [each.dual_bound for each in seen if each.dual_bound is not None]
    assert profits == sorted(set(profits))
    assert bounds == sorted(bounds, reverse=True)
    assert profits[-1] == 25685.8
    assert result.status == "optimal"
    assert "feasible" in {each.status for each in seen}


def test_stopping_keeps_the_best_plan_and_is_not_remembered_as_an_answer(planner):
    stop = threading.Event()
    result = planner.solve(ENDLESS, PATIENT, stop, lambda so_far: so_far.best and stop.set())
    assert result.status == "feasible"
    assert planner.cache.answer(ENDLESS, PATIENT) is None
    assert planner.solve(SMALL, PATIENT).profit == 14422.5


def test_no_plan_in_time_is_not_infeasible(planner):
    result = planner.solve(sample("national-200x52"), Effort.of({"time_limit": 0.001}))
    assert result.status == "no_plan"
    assert result.profit is None


def test_a_search_that_must_have_a_plan_goes_on_past_its_limit_and_its_deadline(planner):
    no_time = Effort.of({"time_limit": 0.001})
    assert planner.solve(SMALL, no_time, deadline=0, until_a_plan=True).best
    assert planner.solve(sample("overpromised"), no_time, until_a_plan=True).status == "infeasible"


def test_stop_ends_a_search_that_must_have_a_plan(planner):
    stop, no_time = threading.Event(), Effort.of({"time_limit": 0.001})
    assert planner.solve(ENDLESS, no_time, stop, lambda _: stop.set(), until_a_plan=True).status == "no_plan"


def test_a_solved_setting_comes_from_memory_and_starts_its_neighbours(planner):
    first, updates = planner.solve(SMALL, PATIENT), []
    assert planner.solve(SMALL.with_settings(beta=0.5), PATIENT, on_update=updates.append).best is first.best
    assert not updates
    planner.solve(SMALL.with_settings(beta=0.9), PATIENT, on_update=updates.append)
    earliest = next(each for each in updates if each.best)
    assert earliest.best.plan == first.best.plan
    assert earliest.build_seconds == 0


def test_new_orders_start_from_the_last_plan_on_the_same_footing(planner):
    last = planner.solve(SMALL, PATIENT).best.plan
    fewer = SMALL.with_book(replace(SMALL.book, orders=SMALL.book.orders[1:]))
    dearer = fewer.with_factory(fewer.factory.changed(price=fewer.factory.price + 1))
    assert planner.cache.hints(fewer) == (last,)
    assert planner.cache.hints(fewer.with_settings(beta=0.9)) == planner.cache.hints(dearer) == ()


def test_memory_is_bounded_and_forgets_the_least_recently_used():
    cache = ResultCache(capacity=3 * (ENTRY_OVERHEAD + len(SMALL.book.orders)))
    problems = [SMALL.with_settings(beta=beta / 10) for beta in range(1, 5)]
    for problem in problems:
        cache.keep(Result(problem, proven_infeasible=True), PATIENT)
        cache.answer(problems[0], PATIENT)
        cache.hints(problem)
    assert [cache.answer(problem, PATIENT) is not None for problem in problems] == [True, False, True, True]


def test_a_killed_worker_gives_a_message_and_the_retry_works(planner):
    worker = worker_of(planner)
    with pytest.raises(SolverError, match="try again"):
        planner.solve(ENDLESS, PATIENT, on_update=lambda so_far: so_far.best and worker.is_running() and worker.kill())
    assert planner.solve(SMALL, PATIENT).status == "optimal"


def test_a_worker_that_ignores_the_time_limit_is_ended_and_replaced(planner):
    worker = worker_of(planner)
    worker.send_signal(signal.SIGSTOP)
    assert planner.solve(SMALL, Effort.of({"time_limit": 0.3})).status == "no_plan"
    wait_until(lambda: not worker.is_running())
    assert planner.solve(SMALL, PATIENT).status == "optimal"


def test_more_callers_than_workers_each_get_their_own_answer_from_the_same_warm_worker(planner):
    worker, problems = worker_of(planner), [SMALL.with_settings(beta=beta / 10) for beta in range(3, 9)]
    with ThreadPoolExecutor(len(problems)) as threads:
        results = list(threads.map(lambda problem: planner.solve(problem, PATIENT), problems))
    profits = [result.profit for result in results]
    assert profits == sorted(set(profits), reverse=True)
    assert worker_of(planner) == worker


def test_a_long_search_pauses_for_a_newcomer_and_goes_on_from_where_it_was(pool):
    planner, stop, seen = Planner(pool, ResultCache(), turn=0), threading.Event(), []
    with ThreadPoolExecutor(1) as thread:
        long_search = thread.submit(planner.solve, ENDLESS, PATIENT, stop, seen.append)
        try:
            wait_until(lambda: seen and seen[-1].best and seen[-1].dual_bound)
            assert planner.solve(SMALL, PATIENT).status == "optimal"
            [at_pause] = [each for each in seen if each.paused]
            wait_until(lambda: seen[-1].seconds > at_pause.seconds + 1)
        finally:
            stop.set()
    later = [*seen[seen.index(at_pause) + 1 :], long_search.result()]
    assert all(each.profit >= at_pause.profit and each.bound <= at_pause.bound and not each.paused for each in later)


def test_those_who_ask_the_same_share_one_search_and_it_outlasts_the_first(planner):
    stops, seen = [threading.Event(), threading.Event()], [[], []]
    twin = replace(ENDLESS)
    with ThreadPoolExecutor(2) as threads:
        try:
            first = threads.submit(planner.solve, ENDLESS, PATIENT, stops[0], seen[0].append)
            wait_until(lambda: seen[0] and seen[0][-1].dual_bound)
            second = threads.submit(planner.solve, twin, PATIENT, stops[1], seen[1].append)
            wait_until(lambda: seen[1] and seen[1][-1].best)  # The pool has one worker, and the first keeps it.
            assert not first.done()
            stops[0].set()
            left_at, told = first.result(), len(seen[1])
            wait_until(lambda: any(each.seconds == 0 for each in seen[1][told - 1 :]) and seen[1][-1].build_seconds)
        finally:
            for stop in stops:
                stop.set()
    assert second.result().profit >= left_at.profit
    assert all(each.problem is twin for each in (*seen[1], second.result()))


def test_a_short_look_ends_with_a_plan_and_answers_only_for_looks_as_short(planner):
    result = planner.solve(ENDLESS, PATIENT, enough=0.01)
    assert result.status == "feasible"
    assert planner.solve(ENDLESS, PATIENT, enough=0.01).best is result.best
    assert planner.cache.answer(ENDLESS, PATIENT) is None
