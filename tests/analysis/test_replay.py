"""The replay's arithmetic, on histories so even that any sound forecast gives the same ranges."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from fccpmm.analysis.replay.advice import Adviser
from fccpmm.analysis.replay.contenders import AVERAGE, HINDSIGHT, Contender, cautious_to_bold
from fccpmm.analysis.replay.rolling import Replay
from fccpmm.core.errors import InputError, SolverError
from fccpmm.core.factory import Factory
from fccpmm.core.order_history import OrderHistory, SeriesKey
from fccpmm.core.settings import Settings
from tests.cases import machine

USUAL = Contender("forecast", Settings())
EVEN = [100] * 13
COSTS = {"processing": 4, "holding_product": 1}


def history(**series):
    """Each keyword is RETAILER or RETAILER_PRODUCT."""
    units = {SeriesKey(*name.split("_")): {t: n for t, n in enumerate(row, 1) if n} for name, row in series.items()}
    return OrderHistory(units, max(map(len, series.values())))


def factory(**figures):
    return Factory.of({"periods": 2, "price": 10, "costs": COSTS} | figures)


def replayed(runner, past, plant, periods, *contenders):
    replay = Replay(past, plant, periods)
    *_, standing = replay.play(contenders, runner)
    return replay, *standing.scores.values()


def made(replay, contender):
    return [each.happened.total("processed") for each in replay.played[contender]]


def test_profit_is_revenue_on_delivered_units_less_costs_plus_the_last_stock_at_cost(runner):
    replay, average, hindsight = replayed(runner, history(A=[*EVEN, 74, 130, 60]), factory(), 3, AVERAGE, HINDSIGHT)
    # The means are 100, 98 and 100. So 26 are left, then 32 are lost, and last 40 are left.
    assert made(replay, AVERAGE) == [100, 72, 100]
    assert average.profit == 10 * (74 + 98 + 60) - 4 * 272 - 1 * (26 + 0 + 40) + 4 * 40
    assert average.served == F(74 + 98 + 60, 74 + 130 + 60)
    assert hindsight.profit == (10 - 4) * (74 + 130 + 60)
    assert hindsight.served == 1


def test_purchases_arrive_after_their_lead_time_and_count_at_cost_until_they_are_used(runner):
    steel = {"cost": 2, "holding": 0.5, "ordering": 7, "lead_time": 1, "opening_stock": 100}
    plant = factory(materials={"Steel": steel}, products={"Cart": {"materials": {"Steel": 1}}})
    replay, score = replayed(runner, history(A=[*EVEN, 100, 90]), plant, 2, USUAL)
    assert made(replay, USUAL) == [100, 100]
    assert score.profit == 10 * 190 - 4 * 200 - 2 * (2 * 100 + 7) - 10 + (4 + 2) * 10 + 2 * 100


@pytest.mark.parametrize(("lifespan", "collected"), [(1, [30, 50]), (2, [0, 30])])
def test_returns_follow_the_units_really_delivered(lifespan, collected, runner):
    plant = factory(returns={"rate": 0.5, "lifespan": lifespan}, costs=COSTS | {"collection": 1, "reprocessing": 9})
    replay, score = replayed(runner, history(A=[*EVEN[1:], 140, 60, 100]), plant, 2, AVERAGE)
    assert [each.happened.total("collected") for each in replay.played[AVERAGE]] == collected
    assert made(replay, AVERAGE) == [103, 57]
    assert score.profit == 10 * 160 - 4 * 160 - 43 - sum(collected)


@pytest.mark.parametrize("where", [{"storage": {"product": 15}}, {"products": {"Cart": {"storage": {"product": 15}}}}])
def test_leftovers_that_do_not_fit_the_store_are_scrapped(where, runner):
    _, score = replayed(runner, history(A=[*EVEN, 60]), factory(**where), 1, USUAL)
    assert score.profit == 10 * 60 - 4 * 100 - 15 + 4 * 15


def test_short_stock_goes_to_those_who_pay_most_even_if_they_were_not_foreseen(runner):
    plant = factory(retailers={"B": {"price": 20}}, machines=[machine(80)])
    _, *scores = replayed(runner, history(A=[*EVEN, 100], B=[0] * 13 + [30]), plant, 1, USUAL, AVERAGE, HINDSIGHT)
    assert [score.profit for score in scores] == [20 * 30 + 10 * 50 - 4 * 80] * 3


def test_a_new_product_is_lost_at_first_and_never_served_from_anothers_stock(runner):
    past = history(A_Cart=[*EVEN, 50, 0], A_Sled=[0] * 13 + [20, 20])
    replay, score = replayed(runner, past, factory(), 2, AVERAGE)
    delivered = [dict(each.happened.delivered) for each in replay.played[AVERAGE]]
    assert delivered == [{("Cart", 1): 50}, {("Sled", 1): 20}]
    assert score.profit == 10 * 70 - 4 * (100 + 46 + 20) - (50 + 96) + 4 * 96


def test_what_belongs_to_the_periods_ahead_is_left_out(runner):
    plant = factory(
        machines=[machine([0, 100, 100])],
        owed=[{"retailer": "A", "quantity": 50, "due": 0}],
        fixed=[{"what": "made", "period": 1, "quantity": 0}],
        retailer_defaults={"min_acceptance": 1, "max_delay": 1},
    )
    _, score = replayed(runner, history(A=[*EVEN, 120]), plant, 1, USUAL)
    assert score.profit == 6 * 100


def test_periods_of_which_nothing_is_known_are_not_replayed_as_periods_without_demand():
    past = replace(history(A=[*EVEN[:8], 0, 100, 0]), unknown=frozenset({9, 11}))
    assert Replay(past, factory()).periods == [7, 8, 10]


@pytest.mark.parametrize("changed", [1, 2])
def test_nothing_looks_ahead(changed, runner):
    """Whatever is ordered from some period on, even by newcomers, the decisions up to and in it stay the same."""

    def decisions(past):
        plant = factory(costs=COSTS | {"setup": 30}, products={"Cart": {"materials": {"Steel": 1}}}, materials=steel)
        replay, *_ = replayed(runner, past, plant, 4, HINDSIGHT, AVERAGE, bold)
        return {
            contender: [
                ({now.product: now.processed for now in each.happened.periods}, each.happened.purchases)
                for each in played
            ]
            for contender, played in replay.played.items()
        }

    steel = {"Steel": {"cost": 1, "holding": 0.1, "lead_time": 1, "opening_stock": 150}}
    bold = Contender("forecast", cautious_to_bold(Settings())[-1])
    real, kept = [90, 120, 70, 110, 95, 130, 80, 100, 115, 85, 105, 75], 8 + changed
    later, never = [20] * (4 - changed), [0] * kept
    one = decisions(history(A_Cart=real))
    other = decisions(history(A_Cart=real[:kept] + later, B_Cart=never + later, B_Sled=never + later))
    for contender in (bold, AVERAGE):
        assert one[contender][: changed + 1] == other[contender][: changed + 1]
        assert one[contender][changed + 1] != other[contender][changed + 1]
    assert one[HINDSIGHT][changed] != other[HINDSIGHT][changed]


def test_no_search_is_offered_a_plan_from_another(runner, monkeypatch):
    monkeypatch.setattr(runner.planner, "cache", None)
    assert replayed(runner, history(A=EVEN), factory(), 1, USUAL)[1].profit == 600


def test_a_stopped_replay_keeps_whole_periods_and_goes_on_from_them(runner):
    replay, contenders = Replay(history(A=EVEN), factory(), 3), [USUAL, AVERAGE, HINDSIGHT]
    for standing in replay.play(contenders, runner):
        if standing.played == 1:
            runner.stop.set()
    assert [score.profit for score in replay.standing(contenders).scores.values()] == [600] * 3
    runner.stop.clear()
    assert [each.played for each in replay.play(contenders, runner)] == [1, 2, 3]


@pytest.mark.parametrize(
    ("weeks", "periods", "words"), [(6, None, "--spread"), (9, 4, "leaves 3 to replay, not 4"), (9, 0, "from 1")]
)
def test_too_many_or_too_few_periods_are_refused(weeks, periods, words):
    with pytest.raises(InputError, match=words):
        Replay(history(A=EVEN[:weeks]), factory(), periods)


def test_a_period_without_a_plan_is_named(runner):
    plant = factory(storage={"product": 5}, opening_stock={"product": 500})
    with pytest.raises(SolverError, match="period 1 of 2 has no plan"):
        replayed(runner, history(A=EVEN), plant, 2, USUAL)


def test_a_setting_is_chosen_on_earlier_periods_and_scored_on_the_last_whatever_they_hold(runner):
    # Demand rises while the setting is chosen, so bold supply wins. Then it collapses, and bold supply is left over.
    adviser = Adviser(history(A=[80, 120, 90, 110, 70, 130, 150, 160, 170, 10, 10, 10]), factory(periods=1))
    *_, advice = adviser.play(Settings(revenue="delivered"), runner)
    assert adviser.earlier.periods == [7, 8, 9]
    assert adviser.last.periods == [10, 11, 12]
    assert advice.chosen.settings == cautious_to_bold(Settings())[-1]
    assert advice.last.scores[advice.chosen].profit < advice.last.scores[USUAL].profit
    assert adviser.advice(advice.chosen.settings).last.whole
