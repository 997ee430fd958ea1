"""The producer's side: prices, costs, machines, stores and the terms given to retailers."""

from collections import Counter
from fractions import Fraction
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, field_validator, model_validator

from fccpmm.core import limits
from fccpmm.core.orders import name_key
from fccpmm.core.schema import Amount, Confidence, Record, Share, Units, described, storable, within
from fccpmm.core.settings import require_ordered
from fccpmm.core.text import plain, quoted

STORES = ("product", "returned", "material")
Capacity = Fraction | tuple[Fraction, ...]
Periods = Annotated[int, PlainValidator(within(1, limits.PERIODS, whole=True))]
Lifespan = Annotated[int, PlainValidator(within(1, limits.FACTORY_FIGURE, whole=True))]


class Costs(Record):
    processing: Amount = described("Making new", "per unit", "Making one unit from raw material, material included.")
    reprocessing: Amount = described("Remaking", "per unit", "Turning one return into a unit as good as new.")
    collection: Amount = described("Collecting", "per unit", "Taking one used unit back.")
    disposal: Amount = described("Disposal", "per unit", "Scrapping one return.")
    setup: Amount = described("Setups", "per period run", "Paid once in each period that makes or remakes anything.")
    ordering: Amount = described("Buying material", "per purchase", "Paid once in each period that buys material.")
    holding_product: Amount = described("Holding product", "per unit and period", "Keeping one finished unit.")
    holding_returned: Amount = described("Holding returns", "per unit and period", "Keeping one returned unit.")
    holding_material: Amount = described("Holding material", "per unit and period", "Keeping one unit of material.")


class Returns(Record):
    rate: Share = described("Return rate", "0 to 1", "The share of delivered units that comes back.")
    lifespan: Lifespan = described(
        "Lifespan", "periods", "Units come back in this period of their life; 1 is the period of delivery."
    )
    expected: tuple[Units, ...] = described(
        "Expected returns",
        "units per period",
        "Returns from sales before the plan: a list from period 1, such as 120; 80.",
        default=(),
    )
    rounding: Annotated[Literal["down", "paper"], BeforeValidator(lambda word: str(word).strip().lower())] = described(
        "Rounding",
        "down or paper",
        "Returns are rounded down. 'paper' also allows one fewer where the figure is whole, as the paper's plan does.",
        default="down",
    )


class Storage(Record):
    product: Units = described("Product storage", "units", "The most finished units held at the end of a period.")
    returned: Units = described("Returns storage", "units", "The most returned units held at the end of a period.")
    material: Units = described("Material storage", "units", "The most raw material held at the end of a period.")


class OpeningStock(Record):
    product: Units = described("Opening product", "units", "Finished units in stock before period 1.", default=0)
    returned: Units = described("Opening returns", "units", "Returned units in stock before period 1.", default=0)
    material: Units = described("Opening material", "units", "Raw material in stock before period 1.", default=0)


def _capacity(value: object) -> Capacity:
    validate = within(0, limits.FACTORY_FIGURE)
    if not isinstance(value, list | tuple):
        return Fraction(validate(value))
    figures = []
    for period, figure in enumerate(value, 1):
        try:
            figures.append(validate(figure))
        except ValueError as error:
            raise ValueError(f"period {period} {error}, but is {quoted(figure)}") from None
    if not figures:
        raise ValueError("must be a number, or a list with one for each period")
    return tuple(figures)


def _capacity_data(capacity: Capacity) -> float | list[float]:
    return [plain(figure) for figure in capacity] if isinstance(capacity, tuple) else plain(capacity)


class Machine(Record):
    name: str = described("Machine", "name", "What you call it.", min_length=1, coerce_numbers_to_str=True)
    capacity: Annotated[Capacity, PlainValidator(_capacity), PlainSerializer(_capacity_data, return_type=Any)] = (
        described("Capacity", "time per period", "One figure, or one for each period.")
    )
    processing: Amount = described("Use per new unit", "time", "Capacity taken by making one unit.")
    reprocessing: Amount = described("Use per remade unit", "time", "Capacity taken by remaking one return.")

    def capacity_in(self, period: int) -> Fraction:
        return self.capacity[period - 1] if isinstance(self.capacity, tuple) else self.capacity

    def load(self, processed: int, reprocessed: int) -> Fraction:
        return self.processing * processed + self.reprocessing * reprocessed

    def scaled(self, factor: Fraction) -> Self:
        capacity = self.capacity
        if not isinstance(capacity, tuple):
            return self.model_copy(update={"capacity": storable(capacity * factor)})
        grown = tuple(storable(figure * factor) for figure in capacity)
        return self.model_copy(update={"capacity": grown})


class RetailerTerms(Record):
    """What is agreed with a retailer. A term left out falls back to the defaults."""

    min_acceptance: Share | None = described(
        "Promised share", "0 to 1", "The least share of its orders that you accept.", default=None
    )
    max_delay: Units | None = described("Longest delay", "periods", "How late a delivery may be.", default=None)
    backlog_cost: Amount | None = described(
        "Lateness cost", "per unit and period", "Paid for each unit and each period that it is late.", default=None
    )
    price: Amount | None = described("Own price", "per unit", "Replaces the factory's price.", default=None)
    alpha_lower: Confidence | None = described(
        "Own least α", "above 0, up to 1", "Replaces the lower end of the coverage slider.", default=None
    )
    alpha_upper: Confidence | None = described(
        "Own most α", "above 0, up to 1", "Replaces the upper end of the coverage slider.", default=None
    )

    @model_validator(mode="after")
    def _alpha_in_order(self) -> Self:
        require_ordered(self.alpha_lower, self.alpha_upper)
        return self

    def given(self) -> dict[str, Any]:
        return {term: value for term, value in self if value is not None}


def _require_distinct(names: list[str]) -> None:
    uses = Counter(map(name_key, names))
    if repeated := [name for name in names if uses[name_key(name)] > 1]:
        raise ValueError(f"the name {quoted(repeated[-1])} is used twice (letter case and outer spaces do not count)")


class Factory(Record):
    periods: Periods | None = described(
        "Horizon", "periods", "How many periods to plan. Left empty, it ends with the last order.", default=None
    )
    price: Amount = described("Price", "per unit", "Revenue for one unit, new or remade.")
    costs: Costs
    returns: Returns
    storage: Storage
    opening_stock: OpeningStock = OpeningStock()
    machines: tuple[Machine, ...] = ()
    retailer_defaults: RetailerTerms = RetailerTerms()
    retailers: dict[str, RetailerTerms] = Field(default_factory=dict)

    @field_validator("machines")
    @classmethod
    def _machines_distinct(cls, machines: tuple[Machine, ...]) -> tuple[Machine, ...]:
        if len(machines) > limits.MACHINES:
            raise ValueError(f"there are {len(machines):,}, and the limit is {limits.MACHINES} machines")
        _require_distinct([machine.name for machine in machines])
        return machines

    @field_validator("retailers")
    @classmethod
    def _retailers_distinct(cls, retailers: dict[str, RetailerTerms]) -> dict[str, RetailerTerms]:
        if len(retailers) > limits.RETAILERS:
            raise ValueError(f"there are {len(retailers):,}, and the limit is {limits.RETAILERS:,} retailers")
        _require_distinct(list(retailers))
        return retailers

    def with_terms(self, retailer: str, **terms: object) -> Self:
        name = next((name for name in self.retailers if name_key(name) == name_key(retailer)), retailer)
        own = self.retailers.get(name, RetailerTerms()).changed(**terms)
        return self.model_copy(update={"retailers": self.retailers | {name: own}})

    def with_horizon(self, periods: int) -> Self:
        """Capacities by period that are too short repeat their last figure."""
        machines = [
            machine.changed(capacity=capacity + capacity[-1:] * (periods - len(capacity)))
            if isinstance(capacity := machine.capacity, tuple)
            else machine
            for machine in self.machines
        ]
        return self.changed(periods=self.periods and max(self.periods, periods), machines=machines)

    def new_unit_capacity(self, period: int) -> int | None:
        """The most new units that fit in the period; None if no machine limits them."""
        return min((k.capacity_in(period) // k.processing for k in self.machines if k.processing), default=None)

    def with_capacity(self, factor: Fraction, only: str | None = None) -> Self:
        machines = tuple(each.scaled(factor) if only in (None, each.name) else each for each in self.machines)
        return self.model_copy(update={"machines": machines})

    def with_storage(self, factor: Fraction, only: str | None = None) -> Self:
        """Limits are whole, so a scaled one is rounded down."""
        grown = {store: int(limit * factor) for store, limit in self.storage if only in (None, store)}
        return self.model_copy(update={"storage": self.storage.model_copy(update=grown)})
