"""The planner's own decisions, fixed quantities and offered dates, against brute force."""

import random
import threading
from dataclasses import replace
from itertools import combinations

import pytest

from benchmarks.plain import PlainModel
from fccpmm.core.nervousness import Work, work_of
from fccpmm.results.repairable_limits import repair_allowing
from fccpmm.solver.messages import Found, Request
from fccpmm.solver.search.dual import search
from tests.cases import machine, random_case, random_range, search_here, tiny
from tests.solver.brute_force import optimum
from tests.solver.test_search import assert_agrees, seeds
from tests.solver.test_stages import roundable


def with_decisions(problem, seed, most=3):
    """Up to three quantities near those of a plan, an offered date, and sometimes a frozen period beneath them."""
    draw, problem = random.Random(seed), problem.without_pins()
    best = search_here(problem, gap=0.5)[0].best
    if best is None:
        return problem
    work = work_of(best.plan)
    places = draw.sample(list(work), draw.randint(1, most))
    problem = problem.with_quantities({each: draw.choice([0, work[each], work[each] + 1, 2]) for each in places})
    key = draw.choice(list(problem.book.by_key))
    problem = problem.with_offers({key: draw.choice([None, *problem.periods[key.period - 1 :]])})
    return replace(problem, frozen={each: units for each, units in work.items() if each.period == 1 and seed % 4 == 0})


def small(seed):
    return with_decisions(random_range(seed, limited=True) if seed % 5 < 2 else random_case(seed), seed)


@pytest.mark.parametrize("seed", seeds(20, 400))
def test_the_search_equals_brute_force(seed):
    problem = small(seed)
    assert_agrees(problem, optimum(problem))


@pytest.mark.parametrize("seed", seeds(8, 200))
def test_the_search_equals_the_plain_model_where_stores_are_open_and_cuts_bite(seed):
    case = random_range(seed, periods=5, size=8) if seed % 5 < 3 else random_case(seed, retailers=3, periods=6, size=20)
    problem = with_decisions(roundable(case), seed, most=2)
    assert_agrees(problem, PlainModel(problem).solve(600).profit)


def fewest_to_release(problem):
    pins = list(problem.pinned_work)
    for size in range(len(pins) + 1):
        if any(optimum(problem.with_quantities(dict.fromkeys(some))) is not None for some in combinations(pins, size)):
            return size
    return None


def released_by_the_search(problem):
    events = []
    search(Request(problem, 600, elastic="pins"), events.append, threading.Event())
    plans = [event.checked.plan for event in events if isinstance(event, Found)]
    return repair_allowing(problem, plans[-1], "pins") if plans else None


@pytest.mark.parametrize("seed", seeds(12, 200))
def test_a_repair_releases_as_few_quantities_as_brute_force(seed):
    problem = small(seed)
    repair = released_by_the_search(problem)
    assert (repair and repair.size) == fewest_to_release(problem)


def test_a_run_fixed_at_zero_is_made_earlier_and_held():
    problem = tiny(("A", 2, (5, 5, 5)), costs={"holding_product": 1})
    assert_agrees(problem.with_quantities({Work("processed", "", 2): 0}), 5 * 10 - 5)


def test_a_repair_names_the_quantity_that_does_not_fit():
    problem = tiny(("A", 2, (5, 5, 5)), machines=[machine(5)])
    problem = problem.with_quantities({Work("processed", "", 1): 6, Work("processed", "", 2): 5})
    repair = released_by_the_search(problem)
    assert repair.sentence(problem) == "Release 1 pin: (6 units made in period 1)."
    assert repair.data(problem)["fixed"] == [{"what": "made", "name": "", "period": 1}]
    assert repair.apply(problem).pinned_work == {Work("processed", "", 2): 5}
