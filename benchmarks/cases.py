"""The cases that the benchmark and the tests share."""

import csv
from collections import ChainMap
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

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
STORED = OPTIMA.parent / "cases"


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


def optima_with_products() -> list[tuple[str, Problem, float]]:
    """Small cases by name, each at two settings, with their independently proven optimum."""
    optima = []
    for row in csv.DictReader((STORED / "optima.csv").read_text().splitlines()):
        name, profit = row.pop("case"), float(row.pop("profit"))
        case = case_in(STORED / name)
        optima.append((name, Problem(case.book, case.factory, Settings.of(row)), profit))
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


def repeated(problem: Problem, times: int) -> Problem:
    """The range of products so many times over, each copy with the same orders. The copies share the machines, the
    stores and the materials, which are all so many times as large."""

    def copied(figures: Mapping[str, Any]) -> list[dict[str, Any]]:
        return [{name_in(copy, name): value for name, value in figures.items()} for copy in range(times)]

    def name_in(copy: int, name: str) -> str:
        return f"{name} ({copy + 1})" if copy and name in problem.products else name

    def larger(figure: Any) -> Any:
        return [times * each for each in figure] if isinstance(figure, list | tuple) else times * figure

    def with_larger(table: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        return {key: larger(value) if key in keys else value for key, value in table.items()}

    factory = problem.factory
    products = {
        name_in(copy, name): entry.changed(
            components=entry.components and copied(entry.components)[copy], recovers=copied(entry.recovers)[copy]
        )
        for copy in range(times)
        for name, entry in factory.products.items()
    }
    retailers = {
        name: terms.changed(price=dict(ChainMap(*copied(terms.price)))) if isinstance(terms.price, dict) else terms
        for name, terms in factory.retailers.items()
    }
    factory = factory.changed(
        products=products,
        retailers=retailers,
        machines=[with_larger(each.given(), "capacity", "overtime") for each in factory.machines],
        storage=with_larger(factory.storage.given(), "product", "returned", "material"),
        materials={
            name: with_larger(each.given(), "storage", "opening_stock", "expected")
            for name, each in factory.materials.items()
        },
    )
    orders = (each._replace(product=name_in(n, each.product)) for n in range(times) for each in problem.book.orders)
    return Problem(OrderBook(tuple(orders)), factory, problem.settings)
