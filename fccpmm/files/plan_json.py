"""A plan from JSON. Only its shape is judged here; whether it keeps the rules is for the checker."""

import json
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Annotated, Any

from pydantic import ConfigDict, Field, PlainValidator

from fccpmm.core import limits
from fccpmm.core.balances import with_component_stocks
from fccpmm.core.errors import InputError
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.orders import name_key
from fccpmm.core.plan import FLOWS, Activity, Decision, Delivery, Plan, Purchase
from fccpmm.core.problem import Problem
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
    product: str | None = None
    period: Period
    forecast: bool = False
    accepted: bool
    deliveries: list[_Delivery] = Field(default_factory=list)


class _Owed(_Entry):
    retailer: str
    product: str | None = None
    due: Period
    deliveries: list[_Delivery] = Field(default_factory=list)


class _Flows(_Entry):
    period: Period
    processed: Quantity
    reprocessed: Quantity
    collected: Quantity
    disposed: Quantity
    dismantled: Quantity = 0
    stock_product: Quantity
    stock_returned: Quantity


class _ProductPeriod(_Flows):
    product: str


class _OnlyProductPeriod(_Flows):
    material_ordered: Quantity
    stock_material: Quantity


class _Purchase(_Entry):
    material: str
    period: Period
    ordered: Quantity


class PlanFile(_Entry):
    orders: list[_Order]
    periods: Sequence[_OnlyProductPeriod | _ProductPeriod]
    materials: list[_Purchase] = Field(default_factory=list)
    owed: list[_Owed] = Field(default_factory=list)
    settings: dict[str, Any] | None = None

    def plan_for(self, problem: Problem) -> Plan:
        """With names spelt as in the problem. A row that names no product is for the only one."""
        retailer, product, material = (
            _speller(problem.all_terms),
            _speller(problem.products),
            _speller(problem.materials),
        )
        only = next(iter(problem.products)) if len(problem.products) == 1 else ""

        def decision(row: _Order | _Owed, period: int, *, accepted: bool) -> Decision:
            deliveries = tuple(Delivery(each.period, each.quantity) for each in row.deliveries)
            return Decision(retailer(row.retailer), period, accepted, deliveries, product(row.product or only))

        decisions = [
            decision(row, row.period, accepted=row.accepted)._replace(forecast=row.forecast) for row in self.orders
        ]
        owed = tuple(decision(row, row.due, accepted=True) for row in self.owed)
        periods = [
            Activity(row.period, *(getattr(row, flow) for flow in FLOWS))._replace(
                product=product(getattr(row, "product", only))
            )
            for row in self.periods
        ]
        flat = [row for row in self.periods if isinstance(row, _OnlyProductPeriod)]
        common = [Purchase(COMMON, row.period, row.material_ordered) for row in flat]
        stated = {(COMMON, row.period): Fraction(row.stock_material) for row in flat}
        listed = [Purchase(material(row.material), row.period, row.ordered) for row in self.materials]
        purchases = [each for each in listed if not (common and each.material == COMMON)] + common
        plan = Plan(tuple(decisions), tuple(periods), tuple(purchases), stated, owed=owed)
        return with_component_stocks(problem, plan, only_if_stated=True)


class _PlanOfProducts(PlanFile):
    periods: list[_ProductPeriod]


class _PlanOfOneProduct(PlanFile):
    periods: list[_OnlyProductPeriod]


def _speller(names: Iterable[str]) -> Callable[[str], str]:
    spelling = {name_key(name): name for name in names}
    return lambda name: spelling.get(name_key(name), name)


def json_object(source: Source) -> dict[str, Any]:
    """Raises InputError unless the file holds one JSON object."""
    try:
        text, _ = source.text()
    except InputError:  # Its advice is to choose an encoding, which only orders and factories can have.
        raise InputError(
            f"{source.name}: this is not JSON text in UTF-8. Save it as UTF-8, or export it again."
        ) from None
    try:
        data = json.loads(text)
        json.dumps(data, ensure_ascii=False).encode()  # JSON can spell half a character, which nothing can store.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: this is not valid JSON. {str(error)[:200]}.") from None
    if not isinstance(data, dict):
        raise InputError(f"{source.name}: the file must hold one JSON object.")
    return data


def parse_plan(data: dict[str, Any], name: str) -> PlanFile:
    """`name` stands before each fault. `plan_for` then ties the plan to a problem."""
    if data.get("status") in ("infeasible", "no_plan"):
        raise InputError(f"{name}: this result holds no plan to check; its status is {data['status']}.")
    rows = data.get("periods")
    named = isinstance(rows, list) and any(isinstance(row, dict) and "product" in row for row in rows)
    return (_PlanOfProducts if named else _PlanOfOneProduct).of(data, lambda _: f"{name}: ")
