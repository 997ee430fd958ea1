"""The tables that a factory is made of, as the planner gives them. None stands for a key that was left out."""

from collections.abc import Mapping
from fractions import Fraction
from statistics import multimode
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from fccpmm.core import limits
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.lot_rules import LotRule, Minimum, Multiple
from fccpmm.core.schema import Amount, Confidence, Record, Share, Units, described, storable, within
from fccpmm.core.settings import require_ordered
from fccpmm.core.text import plain, quoted

ByPeriod = Fraction | tuple[Fraction, ...]
Prices = Fraction | dict[str, Fraction]
Lifespan = Annotated[int, PlainValidator(within(1, limits.FACTORY_FIGURE, whole=True))]
Rounding = Annotated[Literal["down", "paper"], BeforeValidator(lambda word: str(word).strip().lower())]
Bill = Annotated[dict[str, Amount], AfterValidator(lambda bill: {name: each for name, each in bill.items() if each})]
_amount = within(0, limits.FACTORY_FIGURE)


def optional(title: str, unit: str, description: str) -> Any:
    return described(title, unit, description, default=None)


def _amount_for(which: str, figure: object) -> Fraction:
    try:
        return Fraction(_amount(figure))
    except ValueError as error:
        raise ValueError(f"{which} {error}, but is {quoted(figure)}") from None


def _by_period(value: object) -> ByPeriod:
    if not isinstance(value, list | tuple):
        return Fraction(_amount(value))
    if not value:
        raise ValueError("must be a number, or a list with one for each period")
    return tuple(_amount_for(f"period {period}", figure) for period, figure in enumerate(value, 1))


def _prices(value: object) -> Prices:
    if isinstance(value, Mapping):
        return {str(name): _amount_for(quoted(name), figure) for name, figure in value.items()}
    return Fraction(_amount(value))


def _as_numbers(figures: ByPeriod | Prices) -> object:
    if isinstance(figures, dict):
        return {name: plain(figure) for name, figure in figures.items()}
    return [plain(figure) for figure in figures] if isinstance(figures, tuple) else plain(figures)


_AS_NUMBERS = PlainSerializer(_as_numbers, return_type=Any)
Time = Annotated[ByPeriod, PlainValidator(_by_period), _AS_NUMBERS]


class ProductCosts(Record):
    processing: Amount | None = optional(
        "Making new", "per unit", "Making one unit, with any material that has no cost of its own."
    )
    reprocessing: Amount | None = optional("Remaking", "per unit", "Turning one return into a unit as good as new.")
    collection: Amount | None = optional("Collecting", "per unit", "Taking one used unit back.")
    disposal: Amount | None = optional("Disposal", "per unit", "Scrapping one return.")
    setup: Amount | None = optional("Setups", "per period run", "Paid in each period that makes or remakes a product.")
    holding_product: Amount | None = optional("Holding product", "per unit and period", "Keeping one finished unit.")
    holding_returned: Amount | None = optional("Holding returns", "per unit and period", "Keeping one returned unit.")
    dismantling: Amount | None = optional("Dismantling", "per unit", "Taking one return apart for its parts.")
    shortfall: Amount | None = optional(
        "Below safety stock", "per unit and period", "Paid for each unit that the stock is short of its safety stock."
    )


class Costs(ProductCosts):
    ordering: Amount | None = optional("Buying material", "per purchase", "Paid in each period that buys material.")
    holding_material: Amount | None = optional(
        "Holding material", "per unit and period", "Keeping one unit of material."
    )


_ROUNDING = (
    "Rounding",
    "down or paper",
    "Returns are rounded down. 'paper' also allows one fewer where the figure is whole, as the paper's plan does.",
)


class ProductReturns(Record):
    rate: Share | None = optional("Return rate", "0 to 1", "The share of delivered units that comes back.")
    lifespan: Lifespan | None = optional(
        "Lifespan", "periods", "Units come back in this period of their life; 1 is the period of delivery."
    )
    expected: tuple[Units, ...] = described(
        "Expected returns",
        "units per period",
        "Returns from sales before the plan: a list from period 1, such as 120; 80.",
        default=(),
    )
    rounding: Rounding | None = optional(*_ROUNDING)


class Returns(ProductReturns):
    rounding: Rounding = described(*_ROUNDING, default="down")


class ProductStorage(Record):
    product: Units | None = optional("Product storage", "units", "The most finished units held at the end of a period.")
    returned: Units | None = optional("Returns storage", "units", "The most returns held at the end of a period.")

    def scaled(self, factor: Fraction, only: str | None = None) -> Self:
        """Limits are whole, so a scaled one is rounded down."""
        return self.model_copy(
            update={store: int(limit * factor) for store, limit in self.given().items() if only in (None, store)}
        )


class Storage(ProductStorage):
    material: Units | None = optional("Material storage", "units", "The most raw material held at the end of a period.")


_OPENING_PRODUCT = "Opening product", "units", "Finished units in stock before period 1."
_OPENING_RETURNS = "Opening returns", "units", "Returned units in stock before period 1."


def _stock(value: object) -> Fraction | int:
    units = Fraction(_amount(value))
    return units if units % 1 else int(units)


class ProductOpeningStock(Record):
    product: Annotated[Fraction | int, PlainValidator(_stock), _AS_NUMBERS] | None = optional(*_OPENING_PRODUCT)
    returned: Units | None = optional(*_OPENING_RETURNS)


class OpeningStock(Record):
    product: Units = described(*_OPENING_PRODUCT, default=0)
    returned: Units = described(*_OPENING_RETURNS, default=0)
    material: Amount = described("Opening material", "units", "Raw material in stock before period 1.", default=ZERO)


class Use(NamedTuple):
    """The time that a product takes on a machine."""

    processing: Fraction = ZERO
    reprocessing: Fraction = ZERO
    setup: Fraction = ZERO

    def load(self, processed: int, reprocessed: int) -> Fraction:
        setup = self.setup if processed + reprocessed > 0 else ZERO
        return self.processing * processed + self.reprocessing * reprocessed + setup


_PER_NEW = "Use per new unit", "time", "Capacity taken by making one unit."
_PER_REMADE = "Use per remade unit", "time", "Capacity taken by remaking one return."
_PER_SETUP = "Setup time", "time", "Capacity taken in each period that makes or remakes a product."


class MachineTimes(Record):
    processing: Amount | None = optional(*_PER_NEW)
    reprocessing: Amount | None = optional(*_PER_REMADE)
    setup: Amount | None = optional(*_PER_SETUP)


def _in(figures: ByPeriod | None, period: int) -> Fraction:
    return figures[period - 1] if isinstance(figures, tuple) else figures or ZERO


class Machine(Record):
    name: str = described("Machine", "name", "What you call it.", min_length=1, coerce_numbers_to_str=True)
    capacity: Time = described("Capacity", "time per period", "One figure, or one for each period.")
    processing: Amount | None = optional(*_PER_NEW)
    reprocessing: Amount | None = optional(*_PER_REMADE)
    setup: Amount | None = optional(*_PER_SETUP)
    overtime: Time | None = optional("Overtime", "time per period", "The most extra time: one figure, or one a period.")
    overtime_cost: Amount | None = optional("Overtime cost", "per unit of time", "Paid for time beyond the capacity.")
    usual_capacity: Amount | None = optional(
        "Usual capacity", "time per period", "Holds where a list of capacities ends. Empty, it is the most frequent."
    )
    usual_overtime: Amount | None = optional("Usual overtime", "time per period", "The same for a list of overtime.")

    def capacity_in(self, period: int) -> Fraction:
        return _in(self.capacity, period)

    def overtime_in(self, period: int) -> Fraction:
        return _in(self.overtime, period)

    def time_in(self, period: int) -> Fraction:
        """With all the overtime."""
        return self.capacity_in(period) + self.overtime_in(period)

    def lists(self) -> dict[str, tuple[Fraction, ...]]:
        """The figures that are given by period."""
        return {key: figures for key, figures in self if isinstance(figures, tuple)}

    def usual(self, key: str) -> Fraction:
        """The figure that goes on where this list ends. A shutdown is never the usual capacity."""
        given: Fraction | None = getattr(self, f"usual_{key}")
        figures = [each for each in self.lists()[key] if each or key != "capacity"]
        return max(multimode(figures), default=ZERO) if given is None else given

    def with_horizon(self, periods: int) -> Self:
        longer = {key: [*each, *[self.usual(key)] * (periods - len(each))] for key, each in self.lists().items()}
        return self.changed(**longer)

    def after(self, periods: int) -> Self:
        """With so many periods closed. What is left of a list may not show its usual figure, so that is noted."""
        changes: dict[str, object] = {}
        for key, figures in self.lists().items():
            usual, rest = self.usual(key), figures[periods:]
            if all(each == usual for each in rest):
                changes |= {key: usual, f"usual_{key}": None}
            else:  # A workbook's cell cannot tell a list of one from a single figure.
                changes |= {key: rest if rest[1:] else (*rest, usual), f"usual_{key}": usual}
        return self.changed(**changes)

    def scaled(self, factor: Fraction) -> Self:
        capacity, usual = self.capacity, self.usual_capacity and storable(self.usual_capacity * factor)
        if not isinstance(capacity, tuple):
            return self.model_copy(update={"capacity": storable(capacity * factor)})
        scaled = tuple(storable(figure * factor) for figure in capacity)
        return self.model_copy(update={"capacity": scaled, "usual_capacity": usual})

    def with_more(self, time: Mapping[int, Fraction | int], periods: range) -> Self:
        last = max(len(periods), len(self.lists().get("capacity", ())))
        return self.changed(capacity=[storable(self.capacity_in(t) + time.get(t, 0)) for t in range(1, last + 1)])


MIN_BATCH = "Minimum batch", "units", "A period makes and remakes either none of a product, or at least this many."
SAFETY_STOCK = "Safety stock", "units", "Finished units to keep; each one short is charged in each period."
PRICE = "Price", "per unit", "Revenue for one unit, new or remade."


class ProductEntry(Record):
    """What sets a product apart from the factory's defaults."""

    price: Amount | None = optional(*PRICE)
    min_batch: Units | None = optional(*MIN_BATCH)
    batch_multiple: Units | None = optional(
        "Batch multiple", "units", "What a period makes and remakes is a multiple of this, such as a full pallet."
    )
    safety_stock: Units | None = optional(*SAFETY_STOCK)
    costs: ProductCosts = ProductCosts()
    returns: ProductReturns = ProductReturns()
    storage: ProductStorage = ProductStorage()
    opening_stock: ProductOpeningStock = ProductOpeningStock()
    machines: dict[str, MachineTimes] = Field(default_factory=dict)
    materials: Bill | None = None  # None is one unit of the common material, unless there are components
    components: Bill | None = None  # other products that one new unit uses
    recovers: Bill = Field(default_factory=dict)  # materials and products

    @model_validator(mode="before")
    @classmethod
    def _one_form_for_each_bill(cls, data: object) -> object:
        """So that it comes back from a table as it was. Components at 0 are still a bill, with no common material."""
        if not (isinstance(data, dict) and isinstance(components := data.get("components"), dict)):
            return data
        if all(units == 0 for units in components.values()):
            return ({"materials": {}} if components else {}) | data | {"components": None}
        bought = data.get("materials")
        none_bought = isinstance(bought, dict) and all(units == 0 for units in bought.values())
        return data | {"materials": None} if none_bought else data


class Material(Record):
    cost: Amount = described("Cost", "per unit", "Paid for each unit bought.", default=ZERO)
    ordering: Amount = described("Ordering", "per purchase", "Paid in each period that buys any.", default=ZERO)
    holding: Amount = described("Holding", "per unit and period", "Keeping one unit.", default=ZERO)
    storage: Amount | None = optional("Storage", "units", "The most held at the end of a period.")
    opening_stock: Amount = described("Opening stock", "units", "In stock before period 1.", default=ZERO)
    lead_time: Units = described("Lead time", "periods", "How long a purchase takes to arrive.", default=0)
    min_order: Units = described("Minimum order", "units", "The least that can be bought at once.", default=0)
    order_multiple: Units | None = optional("Order multiple", "units", "It is bought in packs of this many.")
    expected: tuple[Units, ...] = described(
        "On its way", "units per period", "Bought and paid for before the plan: a list from period 1.", default=()
    )
    supplier: Annotated[str, Field(pattern=r"\S", coerce_numbers_to_str=True)] | None = optional(
        "Supplier", "text", "Shown in the purchase list. It has no effect on the plan."
    )
    unit: Annotated[str, Field(pattern=r"\S", coerce_numbers_to_str=True)] | None = optional(
        "Unit", "text", "What it is counted in, such as kg. Tables in other units are converted to it."
    )

    def expected_in(self, period: int) -> int:
        return self.expected[period - 1] if period <= len(self.expected) else 0

    def with_more(self, units: Mapping[int, int]) -> Self:
        """With these units arriving too, by period."""
        periods = range(1, max([len(self.expected), *units]) + 1)
        return self.changed(expected=[self.expected_in(period) + units.get(period, 0) for period in periods])


# A multiple comes after the minimum, which it rounds up.
LOT_RULES: tuple[LotRule, ...] = (
    Minimum("min_batch", "product", "minimum batch", "smaller batches"),
    Minimum("min_order", "material", "minimum order", "smaller purchases"),
    Multiple("batch_multiple", "product", "batch multiple", "batches of any size"),
    Multiple("order_multiple", "material", "order multiple", "purchases of any size"),
)


class RetailerTerms(Record):
    """What is agreed with a retailer. A term left out falls back to the defaults."""

    min_acceptance: Share | None = optional(
        "Promised share", "0 to 1", "The least share of its orders that you accept."
    )
    max_delay: Units | None = optional("Longest delay", "periods", "How late a delivery may be.")
    backlog_cost: Amount | None = optional(
        "Lateness cost", "per unit and period", "Paid for each unit and each period that it is late."
    )
    price: Annotated[Prices, PlainValidator(_prices), _AS_NUMBERS] | None = optional(
        "Own price", "per unit", "Replaces the factory's price."
    )
    alpha_lower: Confidence | None = optional(
        "Least order coverage", "above 0, up to 1", "Replaces the lower end of the coverage slider."
    )
    alpha_upper: Confidence | None = optional(
        "Most order coverage", "above 0, up to 1", "Replaces the upper end of the coverage slider."
    )
    min_fill: Confidence | None = optional(
        "Least part taken", "above 0, up to 1", "Below 1, it takes part of an order, down to this share."
    )
    orders_before: Units | None = optional(
        "Earlier orders", "orders", "Its orders in closed periods. The promised share counts them too."
    )
    accepted_before: Units | None = optional("Earlier accepted", "orders", "How many of those were accepted.")

    @model_validator(mode="after")
    def _alpha_in_order(self) -> Self:
        require_ordered(self.alpha_lower, self.alpha_upper)
        return self

    @model_validator(mode="after")
    def _record_adds_up(self) -> Self:
        if (self.accepted_before or 0) > (self.orders_before or 0):
            raise ValueError(
                f"accepted_before is {self.accepted_before}, above orders_before ({self.orders_before or 0})"
            )
        return self
