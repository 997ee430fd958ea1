"""The replay itself, a rolling-horizon simulation: learn, plan, meet the real demand, close, and go on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from fccpmm.analysis.dask_solving import solving_on
from fccpmm.analysis.replay.contenders import ANY_COVERAGE, Contender, orders_for
from fccpmm.analysis.replay.period import Played, play
from fccpmm.analysis.solve_runner import Answer, SolveRunner
from fccpmm.core.errors import InputError, SolverError
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import Order, OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.core.text import cents, count, plain, quoted
from fccpmm.forecast.learning import LEAST_PERIODS
from fccpmm.forecast.ranges import USUAL_HORIZON, Forecast, forecast_of
from fccpmm.weeks.only_product import factory_for_products

USUAL_PERIODS = 13
PLAN_SECONDS = 2.0  # of CPU time, after which a search that has a plan ends, unless a time limit is given
SETTINGS_SHOWN = ("lambda", "beta", "alpha_lower", "alpha_upper", "revenue")
COLUMNS = ("plan", *SETTINGS_SHOWN, "profit", "served")


class Score(NamedTuple):
    profit: Fraction  # with the last closing stock at cost
    served: Fraction  # the share of the real units that were delivered
    unproven: int  # plans


@dataclass(frozen=True)
class Standing:
    """The scores over the first `played` of so many periods."""

    scores: Mapping[Contender, Score]
    played: int
    periods: int

    @property
    def whole(self) -> bool:
        return self.played == self.periods

    def rows(self) -> list[list[object]]:
        """Under `COLUMNS`."""
        rows: list[list[object]] = []
        for contender, score in self.scores.items():
            settings = contender.settings.data() if contender.plan == "forecast" else {}
            figures = cents(score.profit), plain(round(score.served, 4))
            rows.append([contender.plan, *map(settings.get, SETTINGS_SHOWN), *figures])
        return rows

    def caveat(self) -> str | None:
        if unproven := sum(score.unproven for score in self.scores.values()):
            return (
                f"{unproven:,} of the {count(self.played * len(self.scores), 'plan')} were not proven best in their "
                "time, so the figures can differ a little from run to run."
            )
        return None


def replayable(history: OrderHistory) -> list[int]:
    """The periods whose orders are known, and that have enough before them to learn from."""
    first = min((min(units) for units in history.series.values()), default=history.periods + 1)
    return [t for t in range(first, history.periods + 1) if t not in history.unknown][LEAST_PERIODS:]


def unit_of(history: OrderHistory) -> str:
    return history.unit or "period"


def last_periods(history: OrderHistory, periods: int | None) -> list[int]:
    """As many as given, or else 13 as far as there are so many. Raises InputError if there are too few."""
    there, unit = replayable(history), unit_of(history)
    if periods is not None and (isinstance(periods, bool) or not isinstance(periods, int) or periods < 1):
        raise InputError(f"The periods to replay (--periods) must be a whole number from 1, not {quoted(periods)}.")
    if not there:
        raise InputError(
            f"There is too little history to replay: it takes {LEAST_PERIODS} whole {unit}s to learn from, and at "
            "least one more. Give a longer one, or plan with a plain spread around each order (solve --spread)."
        )
    if periods and periods > len(there):
        raise InputError(
            f"The history's first {LEAST_PERIODS} {unit}s are needed to learn from, which leaves "
            f"{len(there):,} to replay, not {periods:,}. Ask for fewer (--periods), or give a longer history."
        )
    return there[-(periods or USUAL_PERIODS) :]


def undated(factory: Factory) -> Factory:
    """Without what belongs to particular periods ahead, such as a shutdown, or to today's firm orders."""
    machines = [each.changed(**{key: each.usual(key) for key in each.lists()}) for each in factory.machines]
    dropped = dict.fromkeys(("calendar", "closed_periods", "owed", "closed_lines", "fixed", "offers"))
    return factory.changed(**dropped, machines=machines, periods=factory.periods or USUAL_HORIZON)


def _problem(orders: Sequence[Order], factory: Factory, settings: Settings = ANY_COVERAGE) -> Problem:
    book = OrderBook(tuple(orders))
    return Problem(book, factory_for_products(factory, book.products)[0], settings)


def _real_orders(history: OrderHistory, period: int, factory: Factory) -> list[Order]:
    """One for each product and price, in the name of the first retailer that pays it."""
    ordered = history.ordered_in(period).items()
    problem = _problem([Order(key.retailer, 1, Triangle(n, n, n), product=key.product) for key, n in ordered], factory)
    alike: dict[tuple[str, Fraction], list[Order]] = {}
    for order in problem.book.orders:
        alike.setdefault((order.product, problem.price(order)), []).append(order)
    return [
        orders[0]._replace(demand=Triangle(*[sum(each.demand.likely for each in orders)] * 3), own_price=price)
        for (_, price), orders in alike.items()
    ]


class Replay:
    """It remembers what each contender has played, so a second call of `play` goes on from there."""

    def __init__(self, history: OrderHistory, factory: Factory, periods: int | None = None) -> None:
        self.history, self.factory = history, undated(factory)
        self.periods = last_periods(history, periods)
        self.horizon = self.factory.periods or USUAL_HORIZON
        self._real = [_real_orders(history, period, self.factory) for period in self.periods]
        self.played: dict[Contender, tuple[Played, ...]] = {}

    def _problem(self, contender: Contender, step: int, forecast: Forecast) -> Problem:
        factory = self.played[contender][step - 1].factory if step else self.factory
        orders = orders_for(contender, forecast, self._real[step:], self.horizon)
        return _problem(orders, factory, contender.settings)

    def _played(self, step: int, answer: Answer) -> Played:
        where = f"Replayed {unit_of(self.history)} {step + 1} of {len(self.periods)}"
        if isinstance(answer, SolverError):
            raise SolverError(f"{where} failed. {answer}")
        if answer.proven_infeasible:
            raise SolverError(f"{where} has no plan: its opening stocks and arrivals do not fit the stores.")
        if answer.best is None:
            raise SolverError(f"{where} got no plan in time. Allow more (--time-limit).")
        return play(answer.problem, answer.best.plan, self._real[step], proven=answer.proven)

    def _score(self, played: Sequence[Played]) -> Score:
        ordered = sum(order.demand.likely for real in self._real[: len(played)] for order in real)
        served = Fraction(sum(each.happened.supplied for each in played), ordered) if ordered else Fraction(1)
        profit = sum((each.profit for each in played), played[-1].stock_value)
        return Score(profit, served, sum(not each.proven for each in played))

    def standing(self, contenders: Sequence[Contender]) -> Standing:
        """As far as all of these have got."""
        steps = min(len(self.played.get(each, ())) for each in contenders)
        scores = {each: self._score(self.played[each][:steps]) for each in contenders if steps}
        return Standing(scores, steps, len(self.periods))

    def play(
        self, contenders: Sequence[Contender], runner: SolveRunner, scheduler: str | None = None
    ) -> Iterator[Standing]:
        """The standing now, and after each further period until the runner is stopped.

        `scheduler` is the address of a Dask scheduler. Raises SolverError if a period gets no plan.
        """
        # No search may start from another's plan, which could have been made knowing later periods.
        with solving_on(scheduler, replace(runner, afresh=True)) as solving:
            while True:
                yield (standing := self.standing(contenders))
                if standing.whole or runner.stop.is_set():
                    return
                step = standing.played
                forecast = forecast_of(self.history.before(self.periods[step]), self.horizon)
                due = [each for each in contenders if len(self.played.get(each, ())) == step]
                for each, answer in solving({each: self._problem(each, step, forecast) for each in due}):
                    if runner.stop.is_set():  # A search that was cut short would count against its contender.
                        return
                    self.played[each] = (*self.played.get(each, ())[:step], self._played(step, answer))
