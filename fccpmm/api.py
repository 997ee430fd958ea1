"""The Python interface. `fccpmm/__init__.py` lists what is public."""

import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.checked import CheckedPlan, check_plan
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort, Settings
from fccpmm.core.text import cents
from fccpmm.files.actuals import Actuals, actuals_from_frame, actuals_in, read_actuals
from fccpmm.files.case import FilePath, factory_from, problem_of, sources_at
from fccpmm.files.orders import ReadOptions, book_from_frame, read_book
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.source import Source
from fccpmm.results.notices import notices_of
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner
from fccpmm.weeks.closing import close_periods
from fccpmm.weeks.next_orders import with_next_orders

if TYPE_CHECKING:
    import pandas as pd

GivenPlan = Result | Mapping[str, Any] | FilePath


def read_orders(source: "FilePath | Sequence[FilePath] | pd.DataFrame", **options: Any) -> OrderBook:
    """Read a file, several files or a DataFrame.

    The options are those of the command line: columns (for --map), only and empty, which are dicts, and hidden,
    product, grid, bucket, start, dates, spread, sheet, encoding and decimal.
    """
    if isinstance(source, str | PathLike):
        source = [source]
    if isinstance(source, Sequence):
        return read_book(sources_at(source), ReadOptions(**options)).book
    return book_from_frame(source, ReadOptions(**options))


def read_factory(path: FilePath, encoding: str | None = None) -> Factory:
    """Read a TOML file, or the factory sheets of a workbook. Warns if the encoding had to be guessed."""
    factory, notices = factory_from(Source.at(path), encoding)
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return factory


def solve(
    orders: OrderBook, factory: Factory | None = None, *, time_limit: float = 60, gap: float = 0, **settings: Any
) -> Result:
    """Find the best plan. Without a factory, the paper's is used.

    The settings are optimism (λ), beta, alpha_lower, alpha_upper, strict_alpha, revenue and hurwicz.
    """
    problem = problem_of(orders, factory, Settings.of(settings))
    runner = SolveRunner(shared_planner(), Effort.of({"time_limit": time_limit, "gap": gap}))
    return with_repairs(runner.solve(problem), runner)


def _planned(plan: GivenPlan, orders: OrderBook, factory: Factory | None, **settings: Any) -> tuple[Problem, Plan]:
    if isinstance(plan, Result):
        plan = plan.to_dict()
    file = (
        parse_plan(dict(plan), "plan")
        if isinstance(plan, Mapping)
        else parse_plan(json_object(Source.at(plan)), str(plan))
    )
    problem = problem_of(orders, factory, Settings.of(file.settings or {}).changed(**settings))
    return problem, file.plan_for(problem)


def check(plan: GivenPlan, orders: OrderBook, factory: Factory | None = None, **settings: Any) -> CheckedPlan:
    """Check a plan without a solver, at its own settings unless others are given."""
    return check_plan(*_planned(plan, orders, factory, **settings))


class NextCase(NamedTuple):
    """What `roll` leaves. Plan it with solve(case.orders, case.factory, **case.settings)."""

    orders: OrderBook
    factory: Factory
    settings: dict[str, Any]
    closed_profit: float
    notices: list[str]


def roll(
    plan: GivenPlan,
    orders: OrderBook,
    factory: Factory | None = None,
    *,
    periods: int = 1,
    actuals: "FilePath | pd.DataFrame | Sequence[Mapping[str, object]]" = (),
    confirm: int = 0,
    next_orders: OrderBook | None = None,
) -> NextCase:
    """Close the plan's first periods. `next_orders` replace those that are left, and keep their pins."""
    if isinstance(actuals, str | PathLike):
        differences = read_actuals(Source.at(actuals))
    elif isinstance(actuals, Sequence):
        rows: Sequence[Any] = actuals
        differences = Actuals(actuals_in((f"Actuals, row {number}: ", row) for number, row in enumerate(rows, 1)))
    else:
        differences = actuals_from_frame(actuals)
    closing = close_periods(*_planned(plan, orders, factory), periods, differences.rows, confirm)
    left = with_next_orders(closing.problem, next_orders).with_notices() if next_orders else closing.problem
    return NextCase(
        left.book,
        left.factory,
        dict(left.settings),
        cents(closing.profit),
        [*differences.notices, *closing.notices, *notices_of(left)],
    )
