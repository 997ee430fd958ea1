"""A recommended setting, validated out of sample: it is chosen on earlier periods, and scored on the last ones."""

from collections.abc import Iterator
from typing import NamedTuple

from fccpmm.analysis.replay.contenders import AVERAGE, HINDSIGHT, Contender, cautious_to_bold, fitting
from fccpmm.analysis.replay.rolling import USUAL_PERIODS, Replay, Standing, replayable, unit_of
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.settings import HALF, Settings
from fccpmm.core.text import count
from fccpmm.forecast.learning import LEAST_PERIODS

FEWEST = 3  # periods to choose on, and as many to score on


class Advice(NamedTuple):
    earlier: Standing  # of the candidates
    last: Standing  # of the chosen one, today's settings, the average and hindsight
    chosen: Contender | None  # once the earlier periods are played
    today: Contender


class Adviser:
    """It remembers what it has played, so other settings for today cost only their own plans."""

    def __init__(self, history: OrderHistory, factory: Factory) -> None:
        if (missing := 2 * FEWEST - len(replayable(history))) > 0:
            raise InputError(
                f"The history is {count(missing, unit_of(history))} or more too short for this: it takes "
                f"{LEAST_PERIODS} to learn from, {FEWEST} to choose a setting on, and {FEWEST} to test it on."
            )
        self.last = Replay(history, factory, min(USUAL_PERIODS, len(replayable(history)) // 2))
        self.earlier = Replay(history.before(self.last.periods[0]), factory)
        self.candidates = [Contender("forecast", each) for each in fitting(factory, cautious_to_bold(Settings()))]

    def _rivals(self, chosen: Contender, today: Contender) -> list[Contender]:
        return list(dict.fromkeys([chosen, today, AVERAGE, HINDSIGHT]))

    def advice(self, settings: Settings) -> Advice:
        """From what has been played so far. A tie goes to the most moderate setting."""
        today = Contender("forecast", settings.changed(revenue=Settings().revenue))  # Forecast orders ignore the basis.
        earlier = self.earlier.standing(self.candidates)
        if not earlier.whole:
            return Advice(earlier, Standing({}, 0, len(self.last.periods)), None, today)
        chosen = max(self.candidates, key=lambda each: (earlier.scores[each].profit, -abs(each.settings.beta - HALF)))
        return Advice(earlier, self.last.standing(self._rivals(chosen, today)), chosen, today)

    def play(self, settings: Settings, runner: SolveRunner) -> Iterator[Advice]:
        for _ in self.earlier.play(self.candidates, runner):
            yield self.advice(settings)
        if (advice := self.advice(settings)).chosen:
            for _ in self.last.play(self._rivals(advice.chosen, advice.today), runner):
                yield self.advice(settings)
