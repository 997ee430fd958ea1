"""Scenarios side by side."""

from collections.abc import Mapping
from fractions import Fraction

from fccpmm.core.changes import book_changes, flattened
from fccpmm.core.checked import CheckedPlan
from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.schema import KeyPath, dotted
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, money, number
from fccpmm.files.factory_tables import COLUMNS, FACTORY_FIELDS, FieldInfo, fields_of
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
    return Problem(book, Factory.of({"price": 0, "periods": max(first.horizon, second.horizon)}), second.settings)


def profit_bridge(before: CheckedPlan, after: CheckedPlan) -> dict[str, Fraction]:
    """The steps from one profit to the other; they add up exactly."""
    steps = {"Revenue": after.earnings.revenue - before.earnings.revenue}
    was, now = before.earnings.costs, after.earnings.costs
    steps |= {COST_TITLES[name]: was.get(name, ZERO) - now.get(name, ZERO) for name in {**was, **now}}
    return {name: step for name, step in steps.items() if step}
