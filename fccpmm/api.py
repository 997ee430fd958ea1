"""The Python interface. `fccpmm/__init__.py` lists what is public."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort, Settings
from fccpmm.core.text import cents
from fccpmm.files.actuals import Actuals, actuals_from_frame, actuals_in, read_actuals
from fccpmm.files.case import (
    FilePath,
    Tables,
    factory_from,
    has_no_rows,
    holds_closed_periods,
    inputs_carried_by,
    problem_of,
    sources_at,
)
from fccpmm.files.case_history import HistoryReader, case_with_history, history_reader, shared_options
from fccpmm.files.next_files import for_factory, join_book, on_calendar
from fccpmm.files.orders import ReadOptions, book_from_frame, history_from_frame, read_book
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.source import Source
from fccpmm.results.notices import notices_of
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.weeks.closing import close_periods
from fccpmm.weeks.forecasts import in_place_of, numbered_on_from
from fccpmm.weeks.next_orders import with_next_orders

if TYPE_CHECKING:
    import pandas as pd

    GivenOrders = FilePath | Sequence[FilePath] | pd.DataFrame

GivenPlan = Result | Mapping[str, Any] | FilePath


@dataclass(frozen=True)
class _OrderFiles:
    """Kept with their book, so that their dates can still go on the calendar of a case that is given later."""

    content: "list[Source] | pd.DataFrame"
    options: ReadOptions

    def read(self, options: ReadOptions) -> OrderBook:
        if isinstance(self.content, list):
            if all(map(has_no_rows, self.content)) and self.content and inputs_carried_by(self.content).history:
                return OrderBook(())
            return read_book(self.content, options).book
        return book_from_frame(self.content, options)

    def join(self, problem: Problem) -> Problem:
        return join_book(problem, self.read(on_calendar(problem, self.options)), self.options).with_notices()

    def problem(self, factory: Factory, settings: Settings) -> Problem:
        own_workbook = isinstance(self.content, list) and any(map(holds_closed_periods, self.content))
        if factory.closed_periods and not own_workbook:
            return self.join(Problem(OrderBook(()), factory, settings))
        return problem_of(self.read(for_factory(factory, self.options)), factory, settings)


def _order_files(source: "GivenOrders", options: ReadOptions) -> _OrderFiles:
    paths = [source] if isinstance(source, str | PathLike) else source
    return _OrderFiles(sources_at(paths) if isinstance(paths, Sequence) else paths.copy(), options)


def _firm_problem(orders: OrderBook, factory: Factory | None, settings: Settings) -> Problem:
    if factory and (factory.calendar.dates or factory.closed_periods) and isinstance(orders.files, _OrderFiles):
        return orders.files.problem(factory, settings)
    return problem_of(orders, factory, settings)


def _history_kept_with(orders: OrderBook) -> OrderHistory | None:
    """By `roll`, or in the workbook that they were read from."""
    if isinstance(orders.files, _OrderFiles) and isinstance(orders.files.content, list):
        return inputs_carried_by(orders.files.content).history
    return orders.files if isinstance(orders.files, OrderHistory) else None


def _history_reader(history: "GivenOrders | OrderHistory", orders: _OrderFiles | None) -> HistoryReader:
    """Files are read with the options of the order files beside them."""
    if isinstance(history, OrderHistory):
        return lambda _: history
    if not isinstance(content := _order_files(history, ReadOptions()).content, list):
        return partial(history_from_frame, content, ReadOptions())
    if orders and isinstance(orders.content, list):
        return history_reader(content, shared_options(orders.content, content, orders.options)[1])
    return history_reader(content, ReadOptions())


def _problem(
    orders: OrderBook | None, factory: Factory | None, settings: Settings, history: "GivenOrders | None"
) -> Problem:
    if orders is None and history is None:
        raise InputError("Give orders, or a history to forecast from, or both.")
    book = orders or OrderBook(())
    kept, files = _history_kept_with(book), book.files if isinstance(book.files, _OrderFiles) else None
    if (given := kept if history is None else history) is None:
        return _firm_problem(book, factory, settings)
    read, options = _history_reader(given, files), files.options if files else ReadOptions()

    def read_case(asked: ReadOptions, past: OrderHistory) -> Problem:
        own = files.read(asked) if files and asked != options else book
        return _firm_problem(
            own if factory and factory.closed_periods else numbered_on_from(past, own), factory, settings
        )

    return case_with_history(read_case, lambda calendar: in_place_of(kept, read(calendar)), factory, options)


def read_orders(source: "GivenOrders", **options: Any) -> OrderBook:
    """Read a file, several files or a DataFrame.

    The options are those of the command line: columns (for --map), only and empty, which are dicts, and hidden,
    product, grid, bucket, start, dates, spread, sheet, encoding and decimal.
    """
    files = _order_files(source, ReadOptions(**options))
    book = files.read(files.options)
    object.__setattr__(book, "files", files)
    return book


def read_factory(
    path: FilePath | Factory | None = None,
    encoding: str | None = None,
    *,
    tables: FilePath | Sequence[FilePath] | Mapping[str, FilePath] = (),
    orders: OrderBook | None = None,
    answers: Mapping[str, str] | None = None,
) -> Factory:
    """Read a TOML file or a workbook's factory sheets, and lay exported `tables` over it, or over a starter.

    A table is FILE or KIND=FILE. The `orders` say which products are needed, and on which calendar. What had to be
    guessed or left out comes as warnings.
    """
    if isinstance(tables, Mapping):
        tables = [f"{kind}={file}" for kind, file in tables.items()]
    paths, notices = [tables] if isinstance(tables, str | PathLike) else tables, list[str]()
    factory = path if isinstance(path, Factory) else None
    if isinstance(path, str | PathLike):
        factory, notices = factory_from(Source.at(path), encoding)
    if paths:
        book = replace(orders or OrderBook(()), notices=())
        factory, book = Tables(paths, answers or {}).over(factory, book, ReadOptions(encoding=encoding))
        notices += book.notices
    if factory is None:
        raise InputError("Give a factory file, or tables, or both.")
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return factory


def solve(
    orders: OrderBook | None = None,
    factory: Factory | None = None,
    *,
    history: "GivenOrders | None" = None,
    time_limit: float = 60,
    gap: float = 0,
    **settings: Any,
) -> Result:
    """Find the best plan. Without a factory, the paper's is used. A `history` adds forecast orders to the firm ones.

    The settings are optimism (λ), beta, alpha_lower, alpha_upper, strict_alpha, revenue and hurwicz.
    """
    problem = _problem(orders, factory, Settings.of(settings), history)
    runner = SolveRunner(shared_planner(), Effort.of({"time_limit": time_limit, "gap": gap}))
    return with_repairs(runner.solve(problem), runner)


def _planned(
    plan: GivenPlan, orders: OrderBook | None, factory: Factory | None, history: "GivenOrders | None", **settings: Any
) -> tuple[Problem, Plan]:
    if isinstance(plan, Result):
        plan = plan.to_dict()
    file = (
        parse_plan(dict(plan), "plan")
        if isinstance(plan, Mapping)
        else parse_plan(json_object(Source.at(plan)), str(plan))
    )
    problem = _problem(orders, factory, Settings.of(file.settings or {}).changed(**settings), history)
    return problem, file.plan_for(problem)


def check(
    plan: GivenPlan,
    orders: OrderBook | None = None,
    factory: Factory | None = None,
    *,
    history: "GivenOrders | None" = None,
    **settings: Any,
) -> CheckedPlan:
    """Check a plan without a solver, at its own settings unless others are given."""
    return check_plan(*_planned(plan, orders, factory, history, **settings))


class NextCase(NamedTuple):
    """What `roll` leaves. Plan it with solve(case.orders, case.factory, **case.settings).

    The orders are the firm ones, and keep the history, if there is one.
    """

    orders: OrderBook
    factory: Factory
    settings: dict[str, Any]
    closed_profit: float
    notices: list[str]


def _joined(problem: Problem, orders: "OrderBook | GivenOrders") -> Problem:
    if not isinstance(orders, OrderBook):
        return _order_files(orders, ReadOptions()).join(problem)
    if isinstance(orders.files, _OrderFiles):
        return orders.files.join(problem)
    return with_next_orders(problem, orders).with_notices()


def roll(
    plan: GivenPlan,
    orders: OrderBook | None = None,
    factory: Factory | None = None,
    *,
    history: "GivenOrders | None" = None,
    periods: int = 1,
    actuals: "FilePath | pd.DataFrame | Sequence[Mapping[str, object]]" = (),
    confirm: int = 0,
    next_orders: "OrderBook | GivenOrders | None" = None,
) -> NextCase:
    """Close the plan's first periods. `next_orders` replace those that are left, and keep their pins."""
    if isinstance(actuals, str | PathLike):
        differences = read_actuals(Source.at(actuals))
    elif isinstance(actuals, Sequence):
        rows: Sequence[Any] = actuals
        differences = Actuals(actuals_in((f"Actuals, row {number}: ", row) for number, row in enumerate(rows, 1)))
    else:
        differences = actuals_from_frame(actuals)
    closing = close_periods(*_planned(plan, orders, factory, history), periods, differences.rows, confirm)
    left = closing.problem if next_orders is None else _joined(closing.problem, next_orders)
    if left.history:
        object.__setattr__(book := replace(left.book.firm), "files", left.history)
    return NextCase(
        book if left.history else left.book,
        left.factory,
        dict(left.settings),
        cents(closing.profit),
        [*differences.notices, *closing.notices, *notices_of(left)],
    )
