"""The Python interface's functions on order history."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from os import PathLike
from typing import TYPE_CHECKING, Any

from fccpmm.analysis.replay.contenders import contenders_for, settings_to_replay
from fccpmm.analysis.replay.inputs import replay_of
from fccpmm.analysis.replay.rolling import COLUMNS, PLAN_SECONDS
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.calendar.periods import Calendar
from fccpmm.core.factory import Factory
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook
from fccpmm.core.settings import Effort, Settings
from fccpmm.files.case import FilePath, sources_at
from fccpmm.files.orders import ReadOptions, history_from_frame, read_history
from fccpmm.forecast.ranges import USUAL_HORIZON, forecast_of
from fccpmm.solver.planner import shared_planner

if TYPE_CHECKING:
    import pandas as pd

    GivenHistory = FilePath | Sequence[FilePath] | pd.DataFrame


def history_from(source: "GivenHistory", options: ReadOptions, calendar: Calendar | None = None) -> OrderHistory:
    paths = [source] if isinstance(source, str | PathLike) else source
    if isinstance(paths, Sequence):
        return read_history(sources_at(paths), options, calendar).history
    return history_from_frame(paths, options, calendar)


def learn_ranges(history: "GivenHistory", periods: int = USUAL_HORIZON, **options: Any) -> OrderBook:
    """Learn ranges from a file, several files or a DataFrame of past orders. The options are those of `read_orders`."""
    reading = ReadOptions(**options)
    past = history_from(history, reading)
    book = forecast_of(past, periods, reading.spread).book
    return replace(book, notices=(*past.notices, *book.notices))


def replay(
    history: "GivenHistory",
    factory: Factory | None = None,
    *,
    periods: int | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    scheduler: str | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """What each setting would have earned on the history's last periods. `attrs["notices"]` has the notices.

    The options are the settings of `solve`, each one value or a list, and those of `read_orders`.
    """
    import pandas as pd  # noqa: PLC0415 - slow to load, and workers never need it

    settings, remarks = settings_to_replay({key: options.pop(key) for key in Settings.model_fields if key in options})
    effort, reading = Effort.of({"gap": gap}).changed(time_limit=time_limit), ReadOptions(**options)
    past, notices = replay_of(history_from(history, reading), factory, periods, reading)
    contenders, left_out = contenders_for(past.factory, settings)
    runner = SolveRunner(shared_planner(), effort, enough=inf if time_limit else PLAN_SECONDS)
    *_, standing = past.play(contenders, runner, scheduler)
    table = pd.DataFrame(standing.rows(), columns=COLUMNS)
    table.attrs["notices"] = [*notices, *remarks, *left_out, *filter(None, [standing.caveat()])]
    return table
