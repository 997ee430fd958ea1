"""One planning question: an order book, a factory and an attitude to risk, known to fit together."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Any, NamedTuple, Self

from fccpmm.calendar.labels import are_dates, certain_calendar, complete_labels
from fccpmm.calendar.periods import Calendar
from fccpmm.core import limits
from fccpmm.core.bills import explosion, low_level_codes, rolled_up, where_used
from fccpmm.core.case_state import ClosedLine, FixedQuantity, OfferedDate, Owed
from fccpmm.core.errors import Faults
from fccpmm.core.factory import Factory
from fccpmm.core.factory_validation import no_shortfall_cost, only_products_figures
from fccpmm.core.fuzzy import ONE, ZERO, Window, pessimistic_value, supply_window
from fccpmm.core.master_data import Material, Prices
from fccpmm.core.nervousness import FLOW_OF, VERBS, Baseline, Work
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import Order, OrderBook, OrderKey, OrderLine, last_units, name_key, spelt_as_in
from fccpmm.core.products import Product, materials_of, product_of
from fccpmm.core.schema import suggestion
from fccpmm.core.settings import Settings
from fccpmm.core.text import count, joined, listing, number, quoted


class Terms(NamedTuple):
    """A retailer's terms with every default filled in."""

    alpha_lower: Fraction
    alpha_upper: Fraction
    price: Prices | None = None
    min_acceptance: Fraction = ZERO
    max_delay: int = 0
    backlog_cost: Fraction = ZERO
    min_fill: Fraction = ONE
    orders_before: int = 0
    accepted_before: int = 0


@dataclass(frozen=True)
class Problem:
    book: OrderBook  # Its products are spelt as in the factory.
    factory: Factory
    settings: Settings = field(default_factory=Settings)
    sample_factory: bool = field(default=False, compare=False)
    on_time: frozenset[OrderKey] = frozenset()  # orders that may not be late, whatever their retailer's terms
    baseline: Baseline | None = None  # a released plan, from which it costs something to depart
    frozen: Mapping[Work, int] = field(default_factory=dict)  # the units of each run and purchase inside a time fence
    history: OrderHistory | None = field(default=None, repr=False)  # that the book's forecast orders were learned from

    def __post_init__(self) -> None:
        listed, named = list(self.factory.products), [name for name in self.book.products if name]
        known = listed or list(filter(None, [self.factory.only_product]))
        spelling = {name: spelt_as_in(known, name) for name in named}
        if len(only := listed or list(spelling.values()) or known) == 1:
            spelling[""] = only[0]
        book = self.book.with_products_renamed(spelling)
        if self.factory.calendar.dates not in (None, book.calendar):
            book = replace(book, calendar=self.factory.calendar.dates)
        object.__setattr__(self, "book", book)
        lists = (figures for machine in self.factory.machines for figures in machine.lists().values())
        if self.history and not self.factory.periods and any(len(each) < self.horizon for each in lists):
            object.__setattr__(self, "factory", self.factory.with_horizon(self.horizon))
        Faults(
            [
                *self._horizon_faults(),
                *self._product_faults(),
                *self._retailer_faults(),
                *self._owed_faults(),
                *self._decision_faults(),
            ]
        ).raise_any()

    def _horizon_faults(self) -> Iterator[str]:
        if late := [order for order in self.book.orders if order.period > self.horizon]:
            yield (
                f"The factory's horizon is {count(self.horizon, 'period')}, but it is passed by "
                f"{count(len(late), 'order')}: {listing((f'{o.retailer} in period {o.period}' for o in late), 4)}. "
                f"Set periods = {self.book.last_period} in the factory, or leave periods out."
            )
        for machine in self.factory.machines:
            for key, figures in machine.lists().items():
                if len(figures) < self.horizon:
                    yield (
                        f"Machine {machine.name} has {'a capacity' if key == 'capacity' else key} for "
                        f"{count(len(figures), 'period')}, but the horizon is {self.horizon}. "
                        "Give one for each period, or a single figure."
                    )

    def _product_faults(self) -> Iterator[str]:
        products, several = self.products, len(self.products) > 1
        if several and "" in products:
            yield (
                f"Some orders name no product, but there are several: {listing(filter(None, products))}. "
                "Add a product column to the orders, or keep one product in the factory."
            )
            return
        if len(products) > limits.PRODUCTS:
            yield f"There are {len(products):,} products, and the limit is {limits.PRODUCTS}."
        if len(products) * self.horizon > limits.PRODUCT_PERIODS:
            yield (
                f"{len(products):,} products over {self.horizon} periods pass the limit of "
                f"{limits.PRODUCT_PERIODS:,} for products × periods. Use longer periods, or fewer products."
            )
        if several:
            yield from (f"The factory's {fault}" for _, fault in only_products_figures(self.factory))
        for name, product in products.items():
            if product.safety_stock and not product.costs["shortfall"]:
                yield f"In the factory, {no_shortfall_cost(name)}"
        if self.factory.price is None and (
            unpriced := dict.fromkeys(order.product for order in self.book.orders if self._price_of(order) is None)
        ):
            missing = joined(" for ", "missing", listing(quoted(name) for name in unpriced if self.spoken_name(name)))
            yield f"The price is {missing}. Give one in the factory, or an own_price with each order."

    def _retailer_faults(self) -> Iterator[str]:
        for retailer, terms in self.terms.items():
            if terms.alpha_lower > terms.alpha_upper:
                yield (
                    f"The α range of {retailer} is upside down: alpha_lower {number(terms.alpha_lower)} is above "
                    f"alpha_upper {number(terms.alpha_upper)}. Its terms set one end and the settings the other; "
                    "change either."
                )
        plainly_priced = [name for name, terms in self.terms.items() if isinstance(terms.price, Fraction)]
        if plainly_priced and len(self.products) > 1:
            yield (
                f"The terms for {listing(plainly_priced)} give one price, but there are several products. "
                f'Give a price for each product that it is for, such as price = {{ "{list(self.products)[-1]}" = 10 }}.'
            )

    def _owed_faults(self) -> Iterator[str]:
        for key in self.owed:
            if key.product not in self.products:
                cause = (
                    f"are of {quoted(key.product)}, but there is no such product" if key.product else "name no product"
                )
                yield f"The units owed to {key.retailer} {cause}. {suggestion(key.product, list(self.products))}"

    def _decision_faults(self) -> Iterator[str]:
        fixed, offered = Counter(map(self.work_in, self.factory.fixed)), Counter(map(self.key_of, self.factory.offers))
        for work in (work for work, rows in fixed.items() if work and rows > 1):
            yield f"The {self.work_name(work)} are fixed twice. Keep one of the rows."
        for key in (key for key, rows in offered.items() if rows > 1):
            yield f"The order ({self.order_name(key)}) is offered two dates. Keep one of the rows."

    @cached_property
    def horizon(self) -> int:
        return self.factory.periods or max(self.book.last_period, limits.USUAL_HORIZON if self.history else 1)

    @property
    def firm(self) -> Self:
        """Without its forecast orders, as it must be while its firm ones are changed. It keeps its history."""
        return self.with_book(self.book.firm) if self.book.forecasts else self

    @property
    def periods(self) -> range:
        return range(1, self.horizon + 1)

    @cached_property
    def calendar(self) -> Calendar | None:
        """A case stored before factories had one gets it from its labels, where that is certain."""
        return self.factory.calendar.dates or self.book.calendar or certain_calendar(self.book.labels)

    @cached_property
    def numbering(self) -> dict[int, str]:
        """The planner's names for periods, as far as they are no dates: 'Week 2', 'Mar' or '2'."""
        first = self.factory.calendar.first_label
        return ({1: first} if first else {}) | ({} if are_dates(self.book.labels) else dict(self.book.labels))

    @cached_property
    def labels(self) -> dict[int, str]:
        return self.labels_to(self.horizon)

    def labels_to(self, period: int) -> dict[int, str]:
        """A label for each period up to this one, which may lie past the horizon."""
        dated = are_dates(self.book.labels) or (self.calendar and not self.book.labels)
        return complete_labels(self.book.labels if dated else self.numbering, period, self.calendar)

    @cached_property
    def products(self) -> dict[str, Product]:
        names = (*self.factory.products, *self.book.products) or (self.factory.only_product or "",)
        return {name: product_of(self.factory, name) for name in names}

    @cached_property
    def _retailer_spelling(self) -> dict[str, str]:
        names = [*self.book.by_retailer, *(row.retailer for row in self.factory.owed)]
        return {name_key(name): name for name in reversed(names)}

    @cached_property
    def _product_spelling(self) -> dict[str, str]:
        return {name_key(name): name for name in self.products}

    def key_of(self, row: Owed | ClosedLine | OfferedDate) -> OrderKey:
        """The order that the row belongs to, with its names spelt as in the orders."""
        only = next(iter(self.products)) if len(self.products) == 1 else None
        named = row.product and self._product_spelling.get(name_key(row.product), row.product)
        product = named if named and only != "" else only or ""
        return OrderKey(self._retailer_spelling.get(name_key(row.retailer), row.retailer), row.due, product)

    @cached_property
    def owed_lines(self) -> dict[OrderKey, Counter[str]]:
        """The units of `owed` by reference, which is empty where there is none."""
        units: dict[OrderKey, Counter[str]] = {}
        for row in self.factory.owed:
            units.setdefault(self.key_of(row), Counter())[row.reference or ""] += row.quantity
        return units

    @cached_property
    def owed(self) -> Counter[OrderKey]:
        """Units still to deliver on closed orders. A key's period is the one in which they were due."""
        return Counter({key: units.total() for key, units in self.owed_lines.items()})

    def work_in(self, row: FixedQuantity) -> Work | None:
        """None where the case has no such product or material."""
        names = list(self.materials if row.what == "bought" else self.products)
        name = names[0] if len(names) == 1 and not (row.name and names[0]) else spelt_as_in(names, row.name or "")
        return Work(FLOW_OF[row.what], name, row.period) if name in names else None

    @cached_property
    def pinned_work(self) -> dict[Work, int]:
        """The quantities that the planner has fixed, as far as they lie in the plan."""
        rows = (row for row in self.factory.fixed if row.period <= self.horizon)
        return {work: row.quantity for row in rows if (work := self.work_in(row))}

    @cached_property
    def fixed(self) -> dict[Work, int]:
        """The runs and purchases that must be of just so many units. A pin overrules the time fence."""
        return {**self.frozen, **self.pinned_work}

    @cached_property
    def offers(self) -> dict[OrderKey, int]:
        """The period that an order, or what is owed on a closed one, was offered, as far as both lie in the plan."""
        offers = {self.key_of(row): row.period for row in self.factory.offers if row.period <= self.horizon}
        return {key: period for key, period in offers.items() if key in self.book.by_key or key in self.owed}

    @cached_property
    def has_references(self) -> bool:
        return self.book.has_references or any(row.reference for row in self.factory.owed)

    def lines(self, key: OrderKey) -> tuple[OrderLine, ...]:
        """Those with a reference, of an order or of what is owed on a closed one."""
        if order := self.book.by_key.get(key):
            return order.lines
        return tuple(OrderLine(*line) for line in self.owed_lines.get(key, Counter()).items() if line[0])

    @cached_property
    def materials(self) -> dict[str, Material]:
        return materials_of(self.factory, self.products.values())

    @cached_property
    def bills(self) -> dict[str, Mapping[str, Fraction]]:
        """Each product's components, as core/bills.py takes them. Materials are left out."""
        return {name: product.components for name, product in self.products.items()}

    @cached_property
    def levels(self) -> dict[str, int]:
        """Each product's low-level code, with parents before their components."""
        return low_level_codes(self.bills)

    @cached_property
    def parents(self) -> dict[str, dict[str, Fraction]]:
        """For each product, the units of it in one new unit of each product that uses it directly."""
        return where_used(self.bills)

    @cached_property
    def donors(self) -> dict[str, dict[str, Fraction]]:
        """For each product, the units of it won by dismantling one return of each product that yields it."""
        return where_used({name: product.recovers_components for name, product in self.products.items()})

    @cached_property
    def components(self) -> list[str]:
        """The products that go into others, or are won back from their returns."""
        return [name for name in self.products if self.parents[name] or self.donors[name]]

    @property
    def has_levels_or_multiples(self) -> bool:
        multiples = [each.batch_multiple for each in self.products.values()]
        multiples += [each.order_multiple or 0 for each in self.materials.values()]
        return bool(self.components) or max(multiples) > 1

    @cached_property
    def unit_costs(self) -> dict[str, Fraction]:
        """Each product's rolled-up cost: making one new unit and buying its materials, through all levels."""
        own = {
            name: sum((self.materials[n].cost * units for n, units in each.materials.items()), each.costs["processing"])
            for name, each in self.products.items()
        }
        return rolled_up(self.bills, own)

    def users_of(self, material: str) -> dict[str, Fraction]:
        """The units of it in one new unit of each product that uses it directly."""
        return {name: each.materials[material] for name, each in self.products.items() if material in each.materials}

    def materials_in(self, product: str) -> dict[str, Fraction]:
        """The units of each material in one new unit, through all levels."""
        units: dict[str, Fraction] = {}
        for name, need in explosion(self.bills, {product: 1}).items():
            for material, use in self.products[name].materials.items():
                units[material] = units.get(material, ZERO) + need * use
        return units

    @property
    def has_products(self) -> bool:
        """False for the short form of a case with one product. Only this file and results/plan_data.py ask."""
        return bool(self.factory.products) or len(self.book.products) > 1

    @cached_property
    def terms(self) -> dict[str, Terms]:
        """Of the retailers that have orders."""
        return {name: self.all_terms[name] for name in self.book.by_retailer}

    @cached_property
    def all_terms(self) -> dict[str, Terms]:
        """Of those that are owed units too."""
        factory, settings = self.factory, self.settings
        own = {name_key(name): terms.given() for name, terms in factory.retailers.items()}
        base: dict[str, Any] = {"alpha_lower": settings.alpha_lower, "alpha_upper": settings.alpha_upper}
        base |= factory.retailer_defaults.given()
        names = (*self.book.by_retailer, *(key.retailer for key in self.owed))
        return {name: Terms(**(base | own.get(name_key(name), {}))) for name in names}

    @cached_property
    def _agreed_prices(self) -> dict[str, Prices]:
        return {name_key(name): own.price for name, own in self.factory.retailers.items() if own.price is not None}

    def list_price(self, retailer: str, product: str) -> Fraction | None:
        """The retailer's for that product, else the product's. Neither need have an order."""
        agreed = self._agreed_prices.get(name_key(retailer), self.factory.retailer_defaults.price)
        agreed = agreed.get(spelt_as_in(agreed, product)) if isinstance(agreed, dict) else agreed
        return (self.products.get(product) or product_of(self.factory, product)).price if agreed is None else agreed

    @cached_property
    def _list_prices(self) -> dict[tuple[str, str], Fraction | None]:
        pairs = {(order.retailer, order.product) for order in self.book.orders}
        return {pair: self.list_price(*pair) for pair in pairs}

    def _price_of(self, order: Order) -> Fraction | None:
        return self._list_prices[order.retailer, order.product] if order.own_price is None else order.own_price

    def price(self, order: Order) -> Fraction:
        """Its own, else its retailer's for that product, else the product's."""
        price = self._price_of(order)
        assert price is not None
        return price

    def full_window(self, order: Order) -> Window | None:
        """The supplies that serve the order in full."""
        terms, settings = self.terms[order.retailer], self.settings
        return supply_window(
            order.demand, settings.optimism, terms.alpha_lower, terms.alpha_upper, strict=settings.strict_alpha
        )

    def _forecast_window(self, order: Order) -> Window:
        """Anything from nothing to the top of its window, or to just under an empty one."""
        if full := self.full_window(order):
            return Window(0, full.most)
        too_many = ceil(pessimistic_value(order.demand, self.settings.optimism, self.terms[order.retailer].alpha_lower))
        return Window(0, max(0, too_many - 1))

    @cached_property
    def windows(self) -> dict[OrderKey, Window | None]:
        def window(order: Order) -> Window | None:
            if order.forecast:  # An explanation pins one, to ask what it would take to serve it in full.
                return self.full_window(order) if order.pin == "accept" else self._forecast_window(order)
            terms, full = self.terms[order.retailer], self.full_window(order)
            whole = not self.takes_parts(order.retailer) or order.key in self.offers
            return full and (full if whole else Window(ceil(terms.min_fill * full.least), full.most))

        return {key: window(order) for key, order in self.book.by_key.items()}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for problems that have the same plans at the same profits."""
        parts = self.book.orders, self.horizon, self.factory, self.settings, self.on_time, self.baseline, self.frozen
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def quota(self, retailer: str) -> int:
        """How many of its firm orders it is promised. Closed periods' arrears are made up as far as can be."""
        terms, orders = self.terms[retailer], self.book.firm.by_retailer.get(retailer, ())
        promised = ceil(terms.min_acceptance * (terms.orders_before + len(orders))) - terms.accepted_before
        return max(0, min(promised, sum(o.pin != "reject" for o in orders))) if terms.orders_before else promised

    def share_promising(self, retailer: str, accepted: int) -> Fraction:
        """A short decimal that promises exactly this many orders, so that it survives being typed into a file."""
        terms = self.terms[retailer]
        orders = terms.orders_before + len(self.book.firm.by_retailer[retailer])
        steps = max(100, 10 ** len(str(orders)))
        return Fraction(floor(Fraction(terms.accepted_before + accepted, orders) * steps), steps)

    def takes_parts(self, retailer: str) -> bool:
        """Such a retailer pays for delivered units only, whatever the revenue basis."""
        return retailer in self._taking_parts

    @cached_property
    def _taking_parts(self) -> set[str]:
        return {retailer for retailer, terms in self.terms.items() if terms.min_fill < 1}

    def in_parts(self, order: Order | OrderKey) -> bool:
        """Whether it may be served in part, and so earns on delivered units only."""
        return order.forecast or self.takes_parts(order.retailer)

    @cached_property
    def has_parts(self) -> bool:
        return bool(self.book.forecasts) or any(map(self.takes_parts, self.terms))

    def max_delay(self, order: Order) -> int:
        return (
            0
            if order.forecast or (self.on_time and order.key in self.on_time)
            else self.terms[order.retailer].max_delay
        )

    def delivery_periods(self, order: Order) -> range:
        if self.offers and (offered := self.offers.get(order.key)):
            return range(offered, offered + 1)
        return range(order.period, min(self.horizon, order.period + self.max_delay(order)) + 1)

    def owed_periods(self, key: OrderKey) -> range:
        if offered := self.offers.get(key):
            return range(offered, offered + 1)
        return self.periods[: max(1, key.period + self.all_terms[key.retailer].max_delay)]

    def storage_limit(self, product: str, store: str) -> int | None:
        """The most of one product that fits, if no other takes any room."""
        given = (self.products[product].storage.get(store), getattr(self.factory.storage, store))
        return min((limit for limit in given if limit is not None), default=None)

    def units_that_fit(self, product: str, period: int, work: str = "processing") -> int | None:
        """With the machines to itself and all their overtime. None if no machine limits the product."""
        fitting = []
        for machine in self.factory.machines:
            use = self.products[product].uses[machine.name]
            if (left := machine.time_in(period) - use.setup) < 0:
                return 0
            if each := getattr(use, work):
                fitting.append(left // each)
        return min(fitting, default=None)

    def period_name(self, period: int) -> str:
        label = self.labels.get(period, str(period))
        return f"period {label}" if label.isdigit() else label

    def when(self, period: int) -> str:
        """Such as 'in the week of 11 January 2027', 'on 4 March 2027' or 'in period 3'."""
        if not self.calendar:
            return f"in {self.period_name(period)}"
        words = self.calendar.words(period)
        return f"{'on' if self.calendar.unit == 'day' else 'in the' if ' of ' in words else 'in'} {words}"

    def spoken_name(self, name: str) -> str:
        """A product or material as sentences name it. Empty where it goes without saying."""
        return name if self.has_products or name in self.factory.materials else ""

    def of(self, words: str, *names: str) -> str:
        """'The setup of Kettle', or just 'The setup' where the product or material goes without saying."""
        return joined(" of ", words, listing(filter(None, map(self.spoken_name, names))))

    def order_name(self, key: OrderKey) -> str:
        kind = "forecast" if key.forecast else ""
        return joined(", ", key.retailer, self.period_name(key.period), self.spoken_name(key.product), kind)

    def references(self, key: OrderKey, most: int = 4) -> str:
        """Such as 'S3 and S4'; empty for an order that has none."""
        return listing((line.reference for line in self.lines(key)), most)

    def order_words(self, key: OrderKey) -> str:
        """As a planner would say it: 'Birch, order S3, 30 × Lamp, week of 11 January 2027'."""
        order, references = self.book.by_key.get(key), self.references(key)
        units = order.demand.likely if order else self.owed[key]
        noun = "orders" if self.lines(key)[1:] else "order"
        undated = self.period_name(key.period) if order else "still owed"
        words = [
            key.retailer,
            "forecast" if key.forecast else references and f"{noun} {references}",
            f"{units:,} × {key.product}" if key.product else count(units, "unit"),
            self.calendar.words(key.period) if self.calendar else undated,
        ]
        return ", ".join(filter(None, words))

    def work_name(self, work: Work) -> str:
        """Such as 'units of Kettle made in period 2'."""
        return f"{self.of('units', work.name)} {VERBS[work.flow]} in {self.period_name(work.period)}"

    def owed_name(self, key: OrderKey) -> str:
        return joined(" ", self.spoken_name(key.product), f"owed to {key.retailer}")

    def owed_data(self, key: OrderKey) -> dict[str, object]:
        product = {"product": key.product} if self.has_products else {}
        return {"retailer": key.retailer, **product, "due": key.period}

    def order_data(self, key: OrderKey) -> dict[str, object]:
        """How JSON names the order."""
        product = {"product": key.product} if self.has_products else {}
        forecast = {"forecast": key.forecast} if self.book.forecasts else {}
        return {"retailer": key.retailer, **product, "period": key.period, **forecast}

    def factory_with(self, figures: Mapping[str, Mapping[str, Any]], factory: Factory | None = None) -> Factory:
        """The factory, or another of this case, with figures changed by product, wherever the case keeps them.

        They are shaped as in a product's entry. A table among them changes only the keys that it gives.
        """
        factory = factory or self.factory
        for product, own in figures.items():
            factory = factory.with_product(product, **own) if self.has_products else factory.with_defaults(**own)
        return factory

    def with_settings(self, **changes: object) -> Self:
        return replace(self, settings=self.settings.changed(**changes))

    def with_factory(self, factory: Factory) -> Self:
        return replace(self, factory=factory)

    def with_owed(self, units: Mapping[OrderKey, int]) -> Self:
        """With only so many units left owed on each closed order. Its last lines keep theirs."""
        rows = [
            self.owed_data(key) | {"quantity": quantity, "reference": reference or None}
            for key, lines in self.owed_lines.items()
            for reference, quantity in (last_units(lines, units.get(key, 0)) or {"": 0}).items()
        ]
        return self.with_factory(self.factory.changed(owed=rows))

    def with_quantities(self, quantities: Mapping[Work, int | None]) -> Self:
        """With these runs and purchases fixed, or released where the value is None."""
        rows = [row for row in self.factory.fixed if self.work_in(row) not in quantities]
        rows += [
            FixedQuantity.of({"what": VERBS[flow], "name": name or None, "period": period, "quantity": units})
            for (flow, name, period), units in quantities.items()
            if units is not None
        ]
        return self.with_factory(self.factory.model_copy(update={"fixed": tuple(rows)}))

    def with_offers(self, offers: Mapping[OrderKey, int | None]) -> Self:
        """With these periods offered, or the offer withdrawn where the value is None. Pins stay as they are."""
        rows = [row for row in self.factory.offers if self.key_of(row) not in offers]
        rows += [OfferedDate.of(self.owed_data(key) | {"period": period}) for key, period in offers.items() if period]
        return self.with_factory(self.factory.model_copy(update={"offers": tuple(rows)}))

    def without_pins(self) -> Self:
        """With no order pinned and no quantity fixed."""
        return self.with_quantities(dict.fromkeys(self.pinned_work)).with_book(self.book.without_pins())

    def with_book(self, book: OrderBook) -> Self:
        return replace(self, book=book)
