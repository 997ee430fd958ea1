from dataclasses import replace
from fractions import Fraction as F

import pytest

from fccpmm.analysis.baseline import CarriedPlan
from fccpmm.analysis.minimal_change import proposals
from fccpmm.analysis.plan_changes import plan_changes
from fccpmm.core.checked import check_plan
from fccpmm.core.nervousness import Work, change_cost, work_of
from fccpmm.core.orders import OrderKey, OrderLine
from fccpmm.core.plan import Activity, Decision, Delivery, Plan, Purchase
from fccpmm.results.result import Result
from fccpmm.weeks.closing import close_periods
from tests.cases import machine, random_range, search_here, tiny
from tests.solver.test_search import seeds


def propose(*arguments, **options):
    *_, last = proposals(*arguments, **options)
    return last


def line_of_ten(*orders, costs=None, **factory):
    """Orders are (retailer, period, units[, pin, product, own price])."""
    firm = ((retailer, period, (units,) * 3, *rest) for retailer, period, units, *rest in orders)
    costs = {"holding_product": 1, "holding_material": 1} if costs is None else costs
    return tiny(*firm, **{"machines": [machine(10)], "costs": costs} | factory)


def best_of(problem):
    return search_here(problem)[0]


def by_hand(problem, made):
    """Every order is accepted and on time, and material is bought as it is used."""
    orders, stock, periods = problem.book.orders, 0, []
    for t, units in enumerate(made, 1):
        stock += units - sum(order.demand.likely for order in orders if order.period == t)
        periods.append(Activity(t, processed=units, stock_product=stock))
    decisions = tuple(Decision(o.retailer, o.period, True, (Delivery(o.period, o.demand.likely),)) for o in orders)
    purchases = tuple(Purchase("Material", t, units) for t, units in enumerate(made, 1))
    return Result(problem, check_plan(problem, Plan(decisions, tuple(periods), purchases)))


def made(result):
    return result.best.plan.by_period("processed")


def accepted(result):
    return [each.retailer for each in result.best.plan.accepted]


def test_a_better_offer_does_not_push_out_an_accepted_order_and_its_worth_is_shown(runner):
    after = line_of_ten(("A", 1, 8), ("B", 1, 10))
    proposal = propose(after, best_of(line_of_ten(("A", 1, 8))), runner)
    assert accepted(proposal.result) == ["A"]
    assert proposal.result.problem is after
    assert proposal.result.profit == 80
    assert proposal.result.status == "feasible"
    assert proposal.free.profit == 100
    assert proposal.proven
    assert proposal.sentence().endswith("The freely best plan earns 20 more.")


def test_the_freely_best_plan_can_be_put_on_show(runner):
    proposal = propose(line_of_ten(("A", 1, 8), ("B", 1, 10)), best_of(line_of_ten(("A", 1, 8))), runner, free=True)
    assert accepted(proposal.result) == ["B"]
    assert proposal.result.status == "optimal"
    assert "20 more than keeping" in proposal.sentence()


@pytest.mark.parametrize(("price", "served"), [(15, "A"), (17, "B")])
def test_an_accepted_order_gives_way_only_for_a_gain_above_its_whole_revenue(runner, price, served):
    after = line_of_ten(("A", 1, 8), ("B", 1, 10, None, "", F(price)))  # It gains 70 or 90, against 80.
    assert accepted(propose(after, best_of(line_of_ten(("A", 1, 8))), runner).result) == [served]


def test_a_new_order_is_taken_for_the_least_profit_though_it_needs_a_run_and_a_purchase(runner):
    costs = {"holding_product": 50, "holding_material": 50, "setup": 90, "ordering": 9.9}
    before = line_of_ten(("A", 1, 10), costs=costs, periods=2)
    proposal = propose(line_of_ten(("A", 1, 10), ("B", 2, 10), costs=costs), best_of(before), runner)
    assert made(proposal.result) == [10, 10]
    assert proposal.result.profit == 0.2


def test_a_change_that_cannot_be_avoided_is_made_and_no_other(runner):
    before = line_of_ten(("A", 1, 5), ("B", 1, 5), ("A", 3, 2))
    proposal = propose(line_of_ten(("A", 1, 11), ("B", 1, 5), ("A", 3, 2)), best_of(before), runner)
    assert accepted(proposal.result) == ["B", "A"]
    assert made(proposal.result) == [5, 0, 2]


@pytest.mark.parametrize("released", [[3, 4, 1], [8, 0, 0], [0, 1, 7]])
def test_quantities_do_not_wander_among_plans_of_equal_profit(runner, released):
    before, after = line_of_ten(("A", 3, 8), costs={}), line_of_ten(("A", 3, 8), ("B", 3, 2), costs={})
    proposal = propose(after, by_hand(before, released), runner)
    assert made(proposal.result) == [*released[:2], released[2] + 2]
    assert proposal.gain == 0


@pytest.mark.parametrize(("holding", "expected"), [(0.3, [8, 0]), (0.5, [0, 8])])
def test_a_run_and_its_purchase_move_only_for_four_percent_of_their_worth(runner, holding, expected):
    problem = line_of_ten(("A", 2, 8), costs={"holding_product": holding, "holding_material": 1})
    assert made(propose(problem, by_hand(problem, [8, 0]), runner).result) == expected


@pytest.mark.parametrize("waiting", ["A", "B"])
def test_the_same_retailer_waits_where_it_would_cost_the_same_for_another_to(runner, waiting):
    terms = {"A": {"max_delay": 1, "backlog_cost": 1}, "B": {"max_delay": 2, "backlog_cost": 1}}
    before = line_of_ten(("A", 1, 10), ("B", 1, 10), retailers=terms, periods=3)
    on_time = frozenset(key for key in before.book.by_key if key.retailer != waiting)
    released = replace(best_of(replace(before, on_time=on_time)), problem=before)
    after = line_of_ten(("A", 1, 10), ("B", 1, 10), ("C", 3, 4), retailers=terms)
    plan = propose(after, released, runner).result.best.plan
    assert [each.retailer for each in plan.accepted if each.late_units] == [waiting]
    assert len(plan.accepted) == 3


def test_a_new_order_waits_before_a_confirmed_one_on_the_same_terms(runner):
    terms = {"retailer_defaults": {"max_delay": 1, "backlog_cost": 1}, "periods": 2}
    released = best_of(line_of_ten(("A", 1, 10), **terms))
    plan = propose(line_of_ten(("A", 1, 10), ("B", 1, 4), **terms), released, runner).result.best.plan
    assert [each.retailer for each in plan.accepted if each.late_units] == ["B"]


def test_nothing_is_made_for_a_cancelled_order(runner):
    before = line_of_ten(("A", 1, 5), ("B", 1, 5), costs={"processing": 0.01, "holding_material": 0.01})
    after = before.with_book(replace(before.book, orders=before.book.orders[:1]))
    assert set(work_of(propose(after, best_of(before), runner).result.best.plan).values()) == {5, 0}


@pytest.mark.parametrize("seed", seeds(4, 60))
def test_after_a_close_that_went_to_plan_the_first_proposal_is_the_released_plan(seed, runner):
    if (released := search_here(random_range(seed, periods=4, size=8), gap=0.3)[0]).best:
        closing, seen = close_periods(released.problem, released.best.plan), []
        carried = CarriedPlan(released, closing.problem)
        assert carried.start() == closing.rest
        assert change_cost(carried.baseline(), closing.rest) == 0
        last = propose(closing.problem, released, runner, seen.append)
        assert not plan_changes(released, next(each.result for each in seen if each.result.best))
        assert last.free.profit == best_of(closing.problem).profit


def test_frozen_periods_keep_their_runs_and_purchases_in_both_plans(runner):
    before = line_of_ten(("A", 1, 5), ("B", 2, 5), ("C", 3, 5))
    after = line_of_ten(("N", 2, 9), ("C", 3, 7))
    proposal = propose(after, best_of(before), runner, frozen=2)
    assert made(proposal.kept) == made(proposal.free) == [5, 5, 6]
    assert proposal.free.bound is None  # The plain problem has a better plan.
    assert "2 periods frozen" in proposal.sentence()


def test_a_fence_that_leaves_no_plan_is_named_with_the_longest_that_does(runner):
    before = line_of_ten(("A", 1, 5), ("B", 2, 5), ("C", 3, 5), ("D", 4, 5))
    after, released = before.with_factory(before.factory.changed(machines=[machine([10, 10, 4, 10])])), best_of(before)
    result = propose(after, released, runner, frozen=4).result
    assert result.status == "infeasible"
    assert "the frozen runs and purchases of period 3" in result.causes[0]
    assert "machine M in period 3" in result.causes[0]
    assert result.repairs[0].sentence(after) == "Freeze only 2 periods."
    assert made(propose(after, released, runner, frozen=2).result)[:2] == [5, 5]
    assert made(propose(result.repairs[-1].apply(after), released, runner, frozen=4).result) == [5, 5, 5, 5]


def with_references(*lines):
    """Lines are (retailer, period, units, reference), each an order of its own."""
    problem = line_of_ten(*(line[:3] for line in lines), machines=[], periods=3)
    orders = (
        o._replace(lines=(OrderLine(line[3], line[2]),)) for o, line in zip(problem.book.orders, lines, strict=True)
    )
    return problem.with_book(replace(problem.book, orders=tuple(orders)))


def test_what_changed_goes_by_reference_and_gives_old_and_new_quantities():
    before = with_references(("A", 1, 5, "S1"), ("A", 2, 6, "S2"), ("B", 1, 7, "S3"), ("C", 3, 1, "S4"))
    after = with_references(("A", 1, 4, "S1"), ("A", 3, 6, "S2"), ("B", 2, 9, "S5"), ("C Ltd", 3, 1, "S4"))
    changes = plan_changes(by_hand(before, [12, 6, 1]), by_hand(after, [13, 6, 1]))
    kinds = {each.line.reference: each.kind for each in changes.orders}
    assert kinds == {"S1": "changed", "S2": "moved", "S3": "cancelled", "S5": "new"}
    assert changes.work == [(Work("processed", "", 1), 12, 13), (Work("ordered", "Material", 1), 12, 13)]


@pytest.mark.parametrize(("old", "new"), [("lamp", "LAMP"), ("", "Lamp"), ("Lamp", "")])
def test_a_product_that_is_only_spelt_otherwise_has_not_changed(old, new):
    before, after = (best_of(line_of_ten(("A", 1, 5, None, name))) for name in (old, new))
    assert not plan_changes(before, after)
    assert CarriedPlan(before, after.problem).start() == after.best.plan


def test_what_changed_leaves_out_closed_periods_and_lists_an_order_that_is_now_declined():
    released = best_of(line_of_ten(("A", 1, 5), ("A", 2, 8), ("B", 3, 2)))
    after = close_periods(released.problem, released.best.plan).problem
    changes = plan_changes(released, best_of(after.with_book(after.book.with_pins({OrderKey("A", 1, ""): "reject"}))))
    assert changes.sentence() == "1 order now declined, 1 run different and 1 purchase different"
    assert changes.work[0] == (Work("processed", "", 1), 8, 0)
