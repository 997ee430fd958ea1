"""Scenarios side by side."""

from collections.abc import Mapping
from fractions import Fraction

from fccpmm.core.changes import book_changes, flattened
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.schema import KeyPath
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, money, number
from fccpmm.files.factory_tables import FACTORY_FIELDS, MACHINE_FIELDS, RETAILER_FIELDS, fields_of
from fccpmm.results.result import Result
from fccpmm.results.story import gap_words, key_figures

Table = list[list[str]]  # rows of a label and one cell for each scenario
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
        case "machines", name, str(key):
            return f"{MACHINE_FIELDS[key].title}, machine {name}"
        case "retailers", name, str(key):
            return f"{RETAILER_FIELDS[key].title}, retailer {name}"
    key = ".".join(map(str, path))
    info = (fields_of(Settings) | FACTORY_FIELDS).get(key)
    return GROUPS.get(str(path[0]), "{}").format(info.title) if info else key.capitalize()


def differing_inputs(results: Mapping[str, Result]) -> Table:
    problems = [result.problem for result in results.values()]
    inputs = [dict(flattened(problem.settings.data() | problem.factory.data())) for problem in problems]
    paths = dict.fromkeys(path for each in inputs for path in each)
    rows = [[_title(path), *(_shown(each.get(path)) for each in inputs)] for path in paths]
    rows = [row for row in rows if len(set(row[1:])) > 1]
    first, *others = (problem.book for problem in problems)
    if any(book.orders != first.orders for book in others):
        changes = (book_changes(first, book).sentence() for book in others)
        rows.insert(0, ["Orders and pins", count(len(first.orders), "order"), *changes])
    return rows


def figures_side_by_side(results: Mapping[str, Result]) -> Table:
    columns = []
    for result in results.values():
        status = {"optimal": "proven best", "feasible": f"gap {gap_words(result)}", "infeasible": "no plan exists"}
        column = {"Status": status.get(result.status, "no plan found")}
        if result.best:
            column |= {figure.label: figure.value for figure in key_figures(result.best)}
            column["Profit on delivered units"] = money(result.best.earnings.delivered_profit)
        columns.append(column)
    labels = dict.fromkeys(label for column in columns for label in column)
    return [[label, *(column.get(label, "–") for column in columns)] for label in labels]


def with_orders_of_both(first: Problem, second: Problem) -> Problem:
    """The second problem, with the orders that only the first has too; for drawing, not for solving."""
    book = OrderBook(
        (*second.book.orders, *book_changes(first.book, second.book).removed),
        {**first.book.labels, **second.book.labels},
    )
    return Problem(book, second.factory.with_horizon(book.last_period).changed(retailers={}), second.settings)


def profit_bridge(before: CheckedPlan, after: CheckedPlan) -> dict[str, Fraction]:
    """The steps from one profit to the other; they add up exactly."""
    steps = {"Revenue": after.earnings.revenue - before.earnings.revenue}
    steps |= {COST_TITLES[name]: cost - after.earnings.costs[name] for name, cost in before.earnings.costs.items()}
    return {name: step for name, step in steps.items() if step}
