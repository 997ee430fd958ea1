"""The producer's side: products, materials, machines, stores and the terms given to retailers."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator

from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core import master_data as parts
from fccpmm.core.case_state import CaseCalendar, ClosedLine, FixedQuantity, OfferedDate, Owed
from fccpmm.core.factory_validation import faults_between_tables
from fccpmm.core.master_data import (
    Costs,
    Machine,
    MachineTimes,
    Material,
    OpeningStock,
    ProductEntry,
    RetailerTerms,
    Returns,
    Storage,
    optional,
)
from fccpmm.core.orders import name_key, spelt_as_in
from fccpmm.core.schema import Amount, KeyPath, Record, Units, within

Periods = Annotated[int, PlainValidator(within(1, limits.PERIODS, whole=True))]
Guessed = Literal["price", "processing", "reprocessing", "holding_product", "rate", "capacity", "cost", "holding"]


class Factory(Record):
    """Its own price, costs, returns and so on are every product's defaults. Its storage limits hold for the total."""

    periods: Periods | None = optional(
        "Horizon", "periods", "How many periods to plan. Left empty, it ends with the last order."
    )
    price: Amount | None = optional(*parts.PRICE)
    currency: Annotated[str, Field(max_length=8, pattern=r"\S")] | None = optional(
        "Currency", "such as € or CHF", "Shown with money. It has no other effect."
    )
    min_batch: Units | None = optional(*parts.MIN_BATCH)
    safety_stock: Units | None = optional(*parts.SAFETY_STOCK)
    closed_periods: Units | None = optional(
        "Periods closed", "periods", "How many were closed before period 1. New files' rows for them are skipped."
    )
    only_product: Annotated[str, Field(pattern=r"\S", coerce_numbers_to_str=True)] | None = optional(
        "Only product", "name", "Whose the opening stocks and expected returns are, where no products are listed."
    )
    calendar: CaseCalendar = CaseCalendar()
    costs: Costs = Costs()
    returns: Returns = Returns()
    storage: Storage = Storage()
    opening_stock: OpeningStock = OpeningStock()
    machines: tuple[Machine, ...] = ()
    products: dict[str, ProductEntry] = Field(default_factory=dict)
    materials: dict[str, Material] = Field(default_factory=dict)
    retailer_defaults: RetailerTerms = RetailerTerms()
    retailers: dict[str, RetailerTerms] = Field(default_factory=dict)
    owed: tuple[Owed, ...] = ()
    closed_lines: tuple[ClosedLine, ...] = ()
    fixed: tuple[FixedQuantity, ...] = ()
    offers: tuple[OfferedDate, ...] = ()
    # Made-up figures, by product, material or machine. Each counts as made up for as long as it has this value.
    placeholders: dict[Guessed, dict[str, Amount]] = Field(default_factory=dict)

    @classmethod
    def further_faults(cls, data: object) -> Iterator[tuple[KeyPath, str]]:
        return faults_between_tables(data)

    def with_calendar(self, calendar: Calendar | None) -> Self:
        dates = {"unit": calendar and calendar.unit, "start": calendar and calendar.origin}
        return self.model_copy(update={"calendar": self.calendar.changed(**dates)})

    def with_only_product_listed(self) -> Self:
        """What the top-level figures hold for the only product becomes its own, so that others can join it."""
        name = self.only_product
        assert name

        def priced(terms: RetailerTerms) -> RetailerTerms:
            return terms.changed(price={name: terms.price}) if isinstance(terms.price, Fraction) else terms

        stocks = {"product": self.opening_stock.product, "returned": self.opening_stock.returned}
        return self.changed(
            only_product=None,
            products={name: {"opening_stock": stocks, "returns": {"expected": self.returns.expected}}},
            opening_stock={"material": self.opening_stock.material},
            returns=self.returns.changed(expected=()),
            retailer_defaults=priced(self.retailer_defaults),
            retailers={retailer: priced(terms) for retailer, terms in self.retailers.items()},
            owed=[row.changed(product=name) for row in self.owed],
            closed_lines=[row.changed(product=name) for row in self.closed_lines],
            fixed=[row if row.what == "bought" else row.changed(name=row.name or name) for row in self.fixed],
            offers=[row.changed(product=name) for row in self.offers],
        )

    def with_terms(self, retailer: str, **terms: object) -> Self:
        name = spelt_as_in(self.retailers, retailer)
        own = self.retailers.get(name, RetailerTerms()).changed(**terms)
        return self.model_copy(update={"retailers": self.retailers | {name: own}})

    def with_product(self, product: str, **figures: object) -> Self:
        name = spelt_as_in(self.products, product)
        entry = self.products.get(name, ProductEntry()).merged(**figures)
        return self.model_copy(update={"products": self.products | {name: entry}})

    def with_defaults(self, machines: Mapping[str, MachineTimes] | None = None, **figures: object) -> Self:
        """With these figures, shaped as in a product's entry, for every product that has none of its own."""
        times = machines or {}
        changed = [each.changed(**times.get(each.name, MachineTimes()).given()) for each in self.machines]
        return self.merged(machines=changed, **figures)

    def with_material(self, name: str, material: Material) -> Self:
        return self.model_copy(update={"materials": self.materials | {name: material}})

    def with_machine(self, machine: Machine) -> Self:
        machines = tuple(machine if each.name == machine.name else each for each in self.machines)
        return self.model_copy(update={"machines": machines})

    def narrowed_to(self, product: str) -> Self:
        """With no other product but its components, and no prices for others."""
        name = spelt_as_in(self.products, product)
        kept, parts, unseen = {}, set(), [name]
        while unseen:
            if (each := unseen.pop()) in self.products and each not in kept:
                kept[each] = entry = self.products[each]
                won_back = (part for part in entry.recovers if spelt_as_in(self.materials, part) not in self.materials)
                parts.update(found := [spelt_as_in(self.products, p) for p in (*(entry.components or ()), *won_back)])
                unseen += found
        if name in kept and name not in parts and (stock := kept[name].opening_stock.product):
            kept[name] = kept[name].merged(opening_stock={"product": stock // 1})  # It is no component any more.

        def own_price_only(terms: RetailerTerms) -> RetailerTerms:
            if not isinstance(terms.price, dict):
                return terms
            return terms.changed(price={n: p for n, p in terms.price.items() if name_key(n) == name_key(product)})

        def own(name: str | None) -> bool:
            return name_key(name or product) == name_key(product)

        return self.changed(
            products={each: kept[each] for each in self.products if each in kept},
            retailer_defaults=own_price_only(self.retailer_defaults),
            retailers={name: own_price_only(terms) for name, terms in self.retailers.items()},
            owed=[row for row in self.owed if own(row.product)],
            closed_lines=[row for row in self.closed_lines if own(row.product)],
            fixed=[row for row in self.fixed if row.what == "bought" or own(row.name)],
            offers=[row for row in self.offers if own(row.product)],
        )

    def with_horizon(self, periods: int) -> Self:
        """Figures by period that are too short repeat their usual one, so that a shutdown does not go on for ever."""
        machines = [machine.with_horizon(periods) for machine in self.machines]
        return self.changed(periods=self.periods and max(self.periods, periods), machines=machines)

    def with_capacity(self, factor: Fraction, only: str | None = None) -> Self:
        machines = tuple(each.scaled(factor) if only in (None, each.name) else each for each in self.machines)
        return self.model_copy(update={"machines": machines})

    def with_storage(self, factor: Fraction, only: str | None = None) -> Self:
        """Every limit on this kind of store, or on all, scaled. What is added is rounded down to whole units."""
        products = {
            name: entry.model_copy(update={"storage": entry.storage.scaled(factor, only)})
            for name, entry in self.products.items()
        }
        materials = {
            name: each.changed(storage=each.storage + (each.storage * (factor - 1)) // 1)
            if each.storage and only in (None, "material")
            else each
            for name, each in self.materials.items()
        }
        return self.model_copy(
            update={"storage": self.storage.scaled(factor, only), "products": products, "materials": materials}
        )
