"""The cases that the benchmark and the tests share."""

import csv
from fractions import Fraction
from pathlib import Path

from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.files.case import read_case
from fccpmm.files.orders import ReadOptions
from fccpmm.files.samples import sample

SYNTHETIC = Path(__file__).parent / "synthetic"
OPTIMA = Path(__file__).parents[1] / "tests" / "data" / "optima.csv"


def case_in(folder: Path) -> Problem:
    return read_case([folder / "orders.csv"], folder / "factory.toml", ReadOptions(), {})


def known_optima() -> dict[str, tuple[Problem, float | None]]:
    """Problems with their independently proven optimum; None where there is no plan."""
    optima = {}
    for row in csv.DictReader(OPTIMA.read_text().splitlines()):
        name, case, profit = " ".join(list(row.values())[:-1]), sample(row.pop("case")), row.pop("profit")
        optima[name] = (
            Problem(case.book, case.factory, Settings.of(row)),
            None if profit == "infeasible" else float(profit),
        )
    return optima


def _resized(factory: Factory, factor: Fraction) -> Factory:
    fixed = {name: factor * (getattr(factory.costs, name) or 0) for name in ("setup", "ordering")}
    return factory.changed(costs=factory.costs.changed(**fixed)).with_capacity(factor).with_storage(factor)


def magnified(problem: Problem, times: int) -> Problem:
    """Every quantity, capacity, storage limit, setup cost and ordering cost multiplied."""
    orders = tuple(order._replace(demand=Triangle(*(times * n for n in order.demand))) for order in problem.book.orders)
    return Problem(OrderBook(orders), _resized(problem.factory, Fraction(times)), problem.settings)


def first_retailers(problem: Problem, how_many: int) -> Problem:
    """A part of the book, with the factory shrunk in proportion."""
    names, share = list(problem.terms)[:how_many], Fraction(how_many, len(problem.terms))
    orders = tuple(order for name in names for order in problem.book.by_retailer[name])
    return Problem(OrderBook(orders), _resized(problem.factory, share), problem.settings)
