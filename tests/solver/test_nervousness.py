"""Frozen quantities and change costs leave the reductions, big-Ms and cuts valid."""

import random
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction as F

import pytest

from benchmarks.plain import PlainModel
from fccpmm.core.nervousness import Baseline, Confirmed, Target, Work, work_of
from fccpmm.solver.model.batches import batch_key
from tests.cases import random_case, random_range, search_here, tiny
from tests.solver.brute_force import optimum
from tests.solver.test_search import assert_agrees, seeds
from tests.solver.test_stages import roundable


def after_a_release(problem, seed):
    """Work that was planned for all the orders, and is now frozen or priced for only some of them."""
    draw, best = random.Random(seed), search_here(problem.with_book(problem.book.without_pins()), gap=0.5)[0].best
    if best is None:
        return problem
    work = {each: units + draw.choice([0] * 12 + [1, 2]) for each, units in work_of(best.plan).items()}
    orders = tuple(order for place, order in enumerate(problem.book.orders) if not place or draw.random() < 0.6)
    keys, fence = [order.key for order in orders], draw.randint(0, problem.horizon)
    frozen = {each: n for each, n in work.items() if (each.period <= fence if seed % 2 else draw.random() < 0.3)}
    targets = {
        each: Target(units, F(draw.randint(1, 12), 4), ((draw.choice(keys), draw.randint(0, 2)),))
        for each, units in work.items()
    }
    batches = defaultdict(list)
    for order in orders:
        if problem.windows[order.key]:
            batches[batch_key(problem, order)].append(order.key)
    deliveries = tuple(
        Confirmed({key: draw.randint(0, problem.windows[key].most) for key in own}, t, F(draw.randint(1, 12), 4))
        for (_, periods, *_), own in batches.items()
        for t in periods
    )
    baseline = Baseline(targets, {key: F(draw.randint(0, 9)) for key in keys}, deliveries) if seed % 3 else None
    return replace(problem, book=replace(problem.book, orders=orders), frozen=frozen, baseline=baseline)


@pytest.mark.parametrize("seed", seeds(24, 500))
def test_the_search_equals_brute_force(seed):
    problem = after_a_release(random_range(seed, limited=True) if seed % 5 < 3 else random_case(seed), seed)
    assert_agrees(problem, optimum(problem))


@pytest.mark.parametrize("seed", seeds(12, 300))
def test_the_search_equals_the_plain_model_where_stores_are_open_and_cuts_bite(seed):
    case = random_range(seed, periods=5, size=8) if seed % 5 < 3 else random_case(seed, retailers=3, periods=6, size=20)
    problem = after_a_release(roundable(case), seed)
    assert_agrees(problem, PlainModel(problem).solve(600).profit)


def test_a_frozen_run_is_made_and_its_material_bought_though_nobody_wants_it():
    problem = tiny(("A", 1, (2, 2, 2)), costs={"processing": 1, "ordering": 3}, storage={})
    assert_agrees(replace(problem, frozen={Work("processed", "", 1): 50}), 2 * 10 - 50 - 3)


def test_a_frozen_purchase_that_its_store_cannot_hold_is_made_into_product():
    problem = tiny(("A", 1, (2, 2, 2)), costs={"processing": 1}, storage={"material": 5})
    assert_agrees(replace(problem, frozen={Work("ordered", "Material", 1): 50}), 2 * 10 - 45)
