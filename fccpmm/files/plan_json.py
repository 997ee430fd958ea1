"""A plan from JSON. Only its shape is judged here; whether it keeps the rules is for the checker."""

import json
from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, Any

from pydantic import ConfigDict, Field, PlainValidator

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.plan import Activity, Decision, Delivery, Plan
from fccpmm.core.schema import Record, within
from fccpmm.files.source import Source

_any_figure: Callable[[object], Fraction] = within(-limits.FACTORY_FIGURE, limits.FACTORY_FIGURE)
# A negative or fractional quantity gets through, so that the checker reports it as the broken rule that it is.
Quantity = Annotated[int, PlainValidator(lambda value: int(n) if (n := _any_figure(value)) % 1 == 0 else n)]
Period = Annotated[int, PlainValidator(within(-limits.FACTORY_FIGURE, limits.FACTORY_FIGURE, whole=True))]


class _Entry(Record):
    model_config = ConfigDict(extra="ignore", coerce_numbers_to_str=True)


class _Delivery(_Entry):
    period: Period
    quantity: Quantity


class _Order(_Entry):
    retailer: str
    period: Period
    accepted: bool
    deliveries: list[_Delivery] = Field(default_factory=list)


class _Period(_Entry):
    period: Period
    processed: Quantity
    reprocessed: Quantity
    collected: Quantity
    disposed: Quantity
    material_ordered: Quantity
    stock_product: Quantity
    stock_returned: Quantity
    stock_material: Quantity


class PlanFile(_Entry):
    orders: list[_Order]
    periods: list[_Period]
    settings: dict[str, Any] | None = None

    def plan_for(self, book: OrderBook) -> Plan:
        spelling = {name_key(name): name for name in book.by_retailer}
        decisions = [
            Decision(
                spelling.get(name_key(order.retailer), order.retailer),
                order.period,
                order.accepted,
                tuple(Delivery(delivery.period, delivery.quantity) for delivery in order.deliveries),
            )
            for order in self.orders
        ]
        return Plan(tuple(decisions), tuple(Activity(**dict(period)) for period in self.periods))


def json_object(source: Source) -> dict[str, Any]:
    text, _ = source.text()
    try:
        data = json.loads(text)
        json.dumps(data, ensure_ascii=False).encode()  # JSON can spell half a character, which nothing can store.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: this is not valid JSON. {str(error)[:200]}.") from None
    if not isinstance(data, dict):
        raise InputError(f"{source.name}: the file must hold one JSON object.")
    return data


def parse_plan(data: dict[str, Any], name: str) -> PlanFile:
    if data.get("status") in ("infeasible", "no_plan"):
        raise InputError(f"{name}: this result holds no plan to check; its status is {data['status']}.")
    return PlanFile.of(data, lambda _: f"{name}: ")
