"""Scenarios side by side."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.orders import OrderBook, spelt_as_in
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.schema import KeyPath, dotted
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, number
from fccpmm.files.factory.flat_tables import COLUMNS, FACTORY_FIELDS, FieldInfo, fields_of
from fccpmm.results.result import Result
from fccpmm.results.story import key_figures, money_of, nearness
from fccpmm.weeks.changes import book_changes, flattened

Table = list[list[str]]  # rows of a label and one cell for each scenario
UNNAMED = "(unnamed product)"
GROUPS = {"costs": "{} (cost)", "retailer_defaults": "{} (default)"}


def _shown(value: object) -> str:
    if isinstance(value, list):
        return "; ".join(map(_shown, value)) or "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "–" if value is None else number(value) if isinstance(value, int | float) else str(value)


def _title(path: KeyPath) -> str:
    """An input as the pages name it."""
    match path:
        case "products", name, "machines", machine, str(key):
            return f"{COLUMNS['machine_times'][key].title}, product {name} on {machine}"
        case "products", name, "materials" | "recovers" as key, material:
            return f"{material} {'used by' if key == 'materials' else 'recovered from'} product {name}"
        case "retailers", name, "price", product:
            return f"Own price for {product}, retailer {name}"
        case "retailer_defaults", "price", product:
            return f"Own price for {product} (default)"
        case "machines" | "retailers" | "products" | "materials" as table, name, *keys:
            return f"{_field_title(COLUMNS[table], tuple(keys))}, {table[:-1]} {name}"
    return _field_title(fields_of(Settings) | FACTORY_FIELDS, path)


def _field_title(fields: Mapping[str, FieldInfo], path: KeyPath) -> str:
    info = fields.get(dotted(path))
    return GROUPS.get(str(path[0]), "{}").format(info.title) if info else dotted(path).capitalize()


def _common_names(first: OrderBook, second: OrderBook) -> tuple[dict[str, str], dict[str, str]]:
    """For each book, the names under which its products match the other's."""
    both = (*second.products, *first.products)
    # Where each has one product, an unnamed one is the other's. Among several it is none of them.
    unnamed = max(both) if len(both) == 2 else UNNAMED
    before, after = ({name: spelt_as_in(both, name) or unnamed for name in book.products} for book in (first, second))
    return before, after


def _on_common_names(first: OrderBook, second: OrderBook) -> tuple[OrderBook, OrderBook]:
    before, after = _common_names(first, second)
    return first.with_products_renamed(before), second.with_products_renamed(after)


def differing_inputs(results: Mapping[str, Result]) -> Table:
    """A row for each setting or factory figure on which they differ: its title, then a value for each result."""
    problems = [result.problem for result in results.values()]
    inputs = [dict(flattened(problem.settings.data() | problem.factory.data())) for problem in problems]
    paths = dict.fromkeys(path for each in inputs for path in each)
    rows = [[_title(path), *(_shown(each.get(path)) for each in inputs)] for path in paths]
    rows = [row for row in rows if len(set(row[1:])) > 1]
    forecasts = [sum(order.demand.likely for order in problem.book.forecasts) for problem in problems]
    if len(set(forecasts)) > 1:
        rows.insert(0, ["Forecast, in likely units", *map(_shown, forecasts)])
    first, *others = (problem.book.firm for problem in problems)
    changes = [book_changes(*_on_common_names(first, book)) for book in others]
    if any(map(any, changes)):
        rows.insert(0, ["Orders and pins", count(len(first.orders), "order"), *(each.sentence() for each in changes)])
    return rows


def figures_side_by_side(results: Mapping[str, Result]) -> Table:
    """A row for each key figure: its label, then a value for each result."""
    columns = []
    for result in results.values():
        status = {"optimal": "proven best", "feasible": nearness(result), "infeasible": "no plan exists"}
        column = {"Status": status.get(result.status, "no plan in time")}
        if result.best:
            column |= {figure.label: figure.value for figure in key_figures(result.problem, result.best, exact=True)}
            column["Profit on delivered units"] = money_of(result.problem).exact(result.best.earnings.delivered_profit)
        columns.append(column)
    labels = dict.fromkeys(label for column in columns for label in column)
    return [[label, *(column.get(label, "–") for column in columns)] for label in labels]


class Both(NamedTuple):
    """For drawing, not for solving."""

    problem: Problem
    before: Plan
    after: Plan


def with_orders_of_both(first: Result, second: Result) -> Both:
    """The second problem with the firm orders that only the first has too, and both plans' decisions on them."""
    books = first.problem.book.firm, second.problem.book.firm
    before, after = _on_common_names(*books)
    book = OrderBook((*after.orders, *book_changes(before, after).removed), {**before.labels, **after.labels})
    factory = Factory.of({"price": 0, "periods": max(first.problem.horizon, second.problem.horizon)})
    plans = []
    for result, names in zip((first, second), _common_names(*books), strict=True):
        assert result.best
        decisions = tuple(each._replace(product=names[each.product]) for each in result.best.plan.firm.decisions)
        plans.append(replace(result.best.plan, decisions=decisions))
    return Both(Problem(book, factory, second.problem.settings), *plans)


def profit_bridge(before: CheckedPlan, after: CheckedPlan) -> dict[str, Fraction]:
    """The steps from one profit to the other; they add up exactly."""
    steps = {"Revenue": after.earnings.revenue - before.earnings.revenue}
    was, now = before.earnings.costs, after.earnings.costs
    steps |= {COST_TITLES[name]: was.get(name, ZERO) - now.get(name, ZERO) for name in {**was, **now}}
    return {name: step for name, step in steps.items() if step}
