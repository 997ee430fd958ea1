"""What closed periods leave behind: owed units, and the record of each promise."""

import random
from dataclasses import replace

import pytest

import fccpmm
from benchmarks.plain import PlainModel
from fccpmm.core.checker import violations
from fccpmm.core.errors import InputError
from fccpmm.core.plan import Delivery
from tests.cases import machine, random_case, random_range, search_here, tiny
from tests.solver.brute_force import optimum
from tests.solver.test_search import assert_agrees, seeds

ORDER = ("A", 3, (5, 5, 5))


def with_a_past(problem, seed, size):
    draw, factory = random.Random(seed), problem.factory
    for name in factory.retailers:
        before = draw.randint(0, 3)
        factory = factory.with_terms(name, orders_before=before, accepted_before=draw.randint(0, before))
    rows = [
        {
            "retailer": name,
            "product": draw.choice(list(problem.products)),
            "quantity": draw.randint(1, size),
            "due": due,
        }
        for name, due in zip(draw.sample([*factory.retailers, "Gone"], 2), (0, draw.randint(-2, 0)), strict=True)
    ]
    return problem.with_factory(factory.changed(owed=rows))


def owing(units, **factory):
    owed = [{"retailer": "gone", "quantity": units, "due": -1}]
    terms = {"Gone": {"max_delay": 3, "backlog_cost": 1}}
    return tiny(ORDER, machines=[machine(5)], owed=owed, retailers=terms, **factory)


def test_owed_units_pay_lateness_from_when_they_were_due_and_earn_nothing():
    assert_agrees(owing(8), 50 - 5 * 2 - 3 * 3)


@pytest.mark.parametrize("deliveries", [[(1, 5)], [(1, 5), (3, 3)], [(1, 5), (2, 3), (3, 1)]])
def test_the_checker_wants_all_of_them_in_time_and_no_more(deliveries):
    plan = search_here(problem := owing(8))[0].best.plan
    plan = replace(plan, owed=(plan.owed[0]._replace(deliveries=tuple(Delivery(*each) for each in deliveries)),))
    assert "owed" in {each.rule for each in violations(problem, plan)}
    assert [each.rule for each in violations(problem, replace(plan, owed=()))] == ["completeness"]


def test_a_repair_says_what_to_let_go():
    problem = owing(13)
    result = fccpmm.solve(problem.book, problem.factory)
    assert "the units owed to gone" in result.causes[0]
    [repair] = [each for each in result.repairs if each.kind == "owed"]
    assert repair.data(problem)["let_go"] == [{"retailer": "gone", "due": -1, "quantity": 3}]
    repaired = repair.apply(problem)
    assert fccpmm.check(fccpmm.solve(repaired.book, repaired.factory), repaired.book, repaired.factory).profit == 25


@pytest.mark.parametrize(("before", "accepted", "quota"), [(0, 0, 2), (4, 4, 0), (4, 3, 1), (6, 0, 2)])
def test_the_quota_counts_the_record_but_no_order_pinned_to_reject(before, accepted, quota):
    terms = {"min_acceptance": 0.5, "orders_before": before, "accepted_before": accepted}
    orders = [("A", 1, (1, 1, 1)), ("A", 2, (1, 1, 1)), ("A", 3, (1, 1, 1), "reject")]
    assert tiny(*orders, retailers={"A": terms}).quota("A") == quota


def test_a_past_that_cannot_be_is_refused():
    with pytest.raises(InputError, match=r"(?s)accepted_before is 2.*owed\[1\].due must be at most 0"):
        tiny(ORDER, owed=[{"retailer": "A", "quantity": 1, "due": 1}], retailers={"A": {"accepted_before": 2}})
    with pytest.raises(InputError, match="Did you mean 'Pan'"):
        tiny((*ORDER, None, "Pan"), owed=[{"retailer": "A", "product": "Pans", "quantity": 1, "due": 0}])


@pytest.mark.parametrize("seed", seeds(20, 200))
def test_the_search_equals_brute_force(seed):
    problem = with_a_past(random_case(seed) if seed % 2 else random_range(seed, limited=True), seed, 2)
    assert_agrees(problem, optimum(problem))


@pytest.mark.parametrize("seed", seeds(10, 100))
def test_the_search_equals_the_plain_model(seed):
    problem = with_a_past(random_range(seed, periods=4, size=8), seed, 4)
    assert_agrees(problem, PlainModel(problem).solve(600).profit)
