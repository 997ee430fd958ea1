"""The earliest period in which a declined order fits, against brute force."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

from fccpmm.analysis.earliest_date import earliest_dates, with_offer
from fccpmm.core.nervousness import Work
from fccpmm.core.orders import OrderKey
from tests.cases import forecasting, machine, random_case, random_range, search_here, tiny
from tests.commands import command
from tests.solver.brute_force import cheapest_production
from tests.solver.test_search import seeds

BIG, SMALL = ("Big", 1, (10, 10, 10)), ("Small", 1, (6, 6, 6))
KEY = OrderKey("Small", 1)


def earliest(problem, key, runner):
    plan = search_here(problem)[0].best.plan
    *_, found = earliest_dates(problem, plan, key, runner)
    return found


def test_a_forecast_gives_way_to_a_firm_order(runner):
    better_paid = (("Other", period, (10, 10, 10), None, "", Fraction(20)) for period in (1, 2))
    problem = forecasting(tiny(SMALL, machines=[machine(10)]), *better_paid)
    *_, found = earliest_dates(problem, search_here(problem)[0].best.plan, KEY, runner, polish=60)
    assert found.period == 1
    assert found.offered.profit == 6 * 10 + 14 * 20


def by_brute_force(problem, plan, key):
    units, cheapest = problem.full_window(problem.book.by_key[key]).least, cheapest_production(problem, frozenset())
    for period in problem.periods[key.period - 1 :]:
        delivered = plan.delivered.copy()
        delivered[key.product, period] += units
        if cheapest(tuple(tuple(delivered[name, t] for t in problem.periods) for name in problem.products)) is not None:
            return period
    return None


def with_a_declined_order(seed):
    """Of the cases from this seed on, the first whose best plan declines an order that has a supply window."""
    while True:
        problem = random_range(seed, limited=True) if seed % 3 == 0 else random_case(seed, periods=4)
        problem = problem.with_factory(problem.factory.with_capacity(Fraction(1, 2))).without_pins()
        if best := search_here(problem)[0].best:
            declined = [each.key for each in best.plan.decisions if not each.accepted and problem.windows[each.key]]
            if declined:
                return problem, best.plan, declined[0]
        seed += 999


@pytest.mark.parametrize("seed", seeds(10, 200))
def test_the_earliest_period_equals_brute_force(seed, runner):
    problem, plan, key = with_a_declined_order(seed)
    *_, found = earliest_dates(problem, plan, key, runner)
    assert found.proven
    assert found.period == by_brute_force(problem, plan, key)
    if found.offered:
        assert [each for each in found.offered.best.plan.decisions if each not in plan.decisions] == [
            found.offered.best.plan.by_key[key]
        ]


def test_spare_time_adds_up_until_the_order_fits_and_the_confirmation_carries_the_date(runner):
    others = [("Big", t, (10, 10, 10)) for t in range(1, 6)]
    problem = tiny(*others, SMALL, machines=[machine(12)])
    found = earliest(problem, KEY, runner)
    assert found.sentence() == "It could be delivered whole in period 3, with every other delivery as planned."
    confirmations = search_here(with_offer(problem, KEY, 3))[0].tables()["confirmations"]
    [row] = confirmations[confirmations["retailer"] == "Small"].to_dict("records")
    assert row | {"answer": "offered", "order_period": 1, "delivery_period": 3, "quantity": 6} == row
    assert with_offer(with_offer(problem, KEY, 3), KEY, None) == problem


def test_a_date_is_found_though_later_ones_fail(runner):
    problem = tiny(BIG, SMALL, periods=4, machines=[machine([10, 6, 0, 0])], storage={"product": 0})
    assert earliest(problem, KEY, runner).period == 2


def test_what_stops_it_is_named(runner):
    found = earliest(tiny(BIG, SMALL, machines=[machine(10)]), KEY, runner)
    assert found.period is None
    assert found.sentence().endswith("without displacing another order. It is stopped by the machines' capacity.")


def test_a_frozen_run_is_respected(runner):
    problem = replace(tiny(BIG, SMALL), frozen={Work("processed", "", 1): 10})
    assert earliest(problem, KEY, runner).obstacles == ("the fixed or frozen runs and purchases",)


def test_spare_capacity_gives_a_checked_date_before_any_solve(runner):
    runner.stop.set()
    problem = tiny(
        *(("Big", t, (10, 10, 10), None, "Lamp") for t in range(1, 6)),
        (*SMALL, None, "Lamp"),
        machines=[machine(13, reprocessing=9)],
        products={"Lamp": {"materials": {"Bulb": 0.5}, "returns": {"rate": 0.5}, "costs": {"holding_product": 1}}},
        materials={"Bulb": {"cost": 1, "holding": 1}},
    )
    found = earliest(problem, OrderKey("Small", 1, "Lamp"), runner)
    assert found.period == 2
    assert found.sentence().endswith("An earlier date is not ruled out.")


def test_without_time_nothing_is_claimed(runner):
    runner.stop.set()
    found = earliest(tiny(BIG, SMALL, machines=[machine(10)]), KEY, runner)
    assert not found.proven
    assert found.sentence().startswith("No period was found")


@pytest.mark.parametrize(("order", "period"), [("Small:1", 2), ("Big:1", None)])
def test_the_explain_command_gives_it_for_a_declined_order(order, period, tmp_path):
    (orders := tmp_path / "orders.csv").write_text("retailer,period,quantity\nBig,1,10\nSmall,1,6\n")
    (factory := tmp_path / "f.toml").write_text(
        'price = 10\nperiods = 2\nmachines = [{ name = "M", capacity = 10, processing = 1 }]'
    )
    done = command("explain", orders, "--factory", factory, "--order", order, "--json")
    assert json.loads(done.stdout)["earliest_period"] == period
