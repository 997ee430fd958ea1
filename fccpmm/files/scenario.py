"""A scenario as JSON: the form that is stored, and that a colleague can import."""

import json
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, StringConstraints

from fccpmm.core import limits
from fccpmm.core.checked import check_plan
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory, Periods
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import Order, OrderBook, OrderLine, Pin, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.schema import Amount, Record, within
from fccpmm.core.settings import Effort, Settings
from fccpmm.core.text import plain, quoted
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.source import Source
from fccpmm.results.plan_data import plan_data
from fccpmm.results.result import Result

FORMAT = 3
MARK = "fccpmm_scenario"
Quantity = Annotated[int, PlainValidator(within(0, limits.UNITS_PER_ORDER, whole=True))]
Name = Annotated[str, StringConstraints(min_length=1)]
Lines = list[
    tuple[Name, Annotated[int, PlainValidator(within(-limits.FACTORY_FIGURE, limits.FACTORY_FIGURE, whole=True))]]
]


@dataclass(frozen=True)
class Scenario:
    name: str
    note: str
    result: Result
    effort: Effort | None = None  # kept for unsaved work


class _File(Record):
    fccpmm_scenario: Literal[3]
    name: str
    note: str
    orders: list[tuple[Name, Periods, Quantity, Quantity, Quantity, Pin | None, str, Amount | None, Lines]] = Field(
        max_length=limits.ORDERS
    )
    forecasts: list[tuple[Name, Periods, Quantity, Quantity, Quantity, str, Amount | None]] = Field(
        default_factory=list, max_length=limits.ORDERS
    )
    history: dict[str, Any] | None = None
    labels: dict[Periods, str]
    notices: list[str]
    factory: dict[str, Any]
    sample_factory: bool
    settings: Settings
    effort: Effort | None
    plan: dict[str, Any] | None
    bound: float | None = Field(allow_inf_nan=False)
    infeasible: bool
    seconds: float = Field(allow_inf_nan=False)


def _own_price(order: Order) -> float | None:
    return None if order.own_price is None else plain(order.own_price)


def _forecast_data(problem: Problem) -> dict[str, Any]:
    """The forecast orders are kept as they were, so that the plan still fits them once the learning has improved."""
    rows = [(o.retailer, o.period, *o.demand, o.product, _own_price(o)) for o in problem.book.forecasts]
    return ({"forecasts": rows} if rows else {}) | ({"history": problem.history.data()} if problem.history else {})


def scenario_data(scenario: Scenario) -> dict[str, Any]:
    """What `scenario_from` reads back, once it has been through JSON."""
    result, problem = scenario.result, scenario.result.problem
    return {
        MARK: FORMAT,
        "name": scenario.name,
        "note": scenario.note,
        "orders": [
            (
                each.retailer,
                each.period,
                *each.demand,
                each.pin,
                each.product,
                _own_price(each),
                each.lines,
            )
            for each in problem.book.firm.orders
        ],
        **_forecast_data(problem),
        "labels": dict(problem.book.labels),
        "notices": problem.book.notices,
        "factory": problem.factory.data(),
        "sample_factory": problem.sample_factory,
        "settings": problem.settings.data(),
        "effort": scenario.effort and scenario.effort.data(),
        "plan": result.best and plan_data(problem, result.best.plan, brief=True),
        "bound": result.dual_bound,
        "infeasible": result.proven_infeasible,
        "seconds": result.seconds,
    }


def scenario_json(scenario: Scenario) -> str:
    return json.dumps(scenario_data(scenario), ensure_ascii=False, separators=(",", ":"))


def _book(file: _File, name: str) -> OrderBook:
    orders = tuple(
        Order(
            retailer, period, Triangle(low, likely, high), pin, product, own_price, tuple(map(OrderLine._make, lines))
        )
        for retailer, period, low, likely, high, pin, product, own_price, lines in file.orders
    )
    orders += tuple(
        Order(retailer, period, Triangle(low, likely, high), product=product, own_price=own_price, forecast=True)
        for retailer, period, low, likely, high, product, own_price in file.forecasts
    )
    book, faults = OrderBook(orders, file.labels, tuple(file.notices)), Faults()
    for order in orders:
        low, likely, high = order.demand
        if not (low <= likely <= high and (likely or order.forecast)):
            faults.append(
                f"{name}: the order {order.retailer}:{order.period} needs low ≤ likely ≤ high and likely > 0."
            )
    if len({(name_key(o.retailer), o.period, name_key(o.product), o.forecast) for o in orders}) < len(orders):
        faults.append(f"{name}: a retailer has two orders for one product and period.")
    if any(len(dict(order.lines)) < len(order.lines) for order in orders):
        faults.append(f"{name}: an order lists one reference twice.")
    if not (orders or file.history or file.factory.get("closed_periods") or file.factory.get("owed")):
        faults.append(f"{name}: it has no orders.")
    if len(book.by_retailer) > limits.RETAILERS:
        faults.append(f"{name}: there are more retailers than the limit of {limits.RETAILERS:,}.")
    faults.raise_any()
    return book


def _upgraded(data: dict[str, Any]) -> dict[str, Any]:
    """Format 1 had no products, prices by order or effort, and format 2 no order lines."""
    if data[MARK] not in (1, 2) or not isinstance(rows := data.get("orders"), list):
        return data
    added: list[object] = ["", None, []] if data[MARK] == 1 else [[]]
    orders = [[*row, *added] if isinstance(row, list) else row for row in rows]
    return {"effort": None} | data | {MARK: FORMAT, "orders": orders}


def scenario_from(data: dict[str, Any], name: str) -> Scenario:
    """The scenario with its plan checked again."""
    version = data.get(MARK)
    if version is None:
        raise InputError(f"{name}: this is not a scenario file. Export one from the Scenarios page.")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{name}: format {quoted(version)} is from a newer FCCPMM. Upgrade to open it.")
    file = _File.of(_upgraded(data), lambda _: f"{name}: ")
    book, factory = _book(file, name), Factory.of(file.factory, lambda _: f"{name}, factory: ")
    history = None if file.history is None else OrderHistory.of(file.history)
    problem = Problem(book, factory, file.settings, file.sample_factory, history=history)
    best = check_plan(problem, parse_plan(file.plan, name).plan_for(problem)) if file.plan is not None else None
    if best and best.violations:
        raise InputError(
            *(f"{name}: its plan breaks the {rule} rule at {where}: {cause}." for rule, where, cause in best.violations)
        )
    result = Result(problem, best, file.bound, file.infeasible and best is None, file.seconds)
    return Scenario(file.name, file.note, result, file.effort)


def parse_scenario(source: Source) -> Scenario:
    return scenario_from(json_object(source), source.name)
