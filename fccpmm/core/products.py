"""Products and materials with every default filled in: what the checker and the model read."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from fccpmm.core.factory import Factory
from fccpmm.core.factory_validation import COMMON
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.lot_rules import LotRule
from fccpmm.core.master_data import LOT_RULES, Machine, MachineTimes, Material, ProductCosts, ProductEntry, Use
from fccpmm.core.orders import spelt_as_in

STORES = ("product", "returned")  # each product's


@dataclass(frozen=True)
class Product:
    name: str  # empty for the only product of a case that does not name it
    price: Fraction | None
    min_batch: int
    batch_multiple: int
    safety_stock: int
    costs: Mapping[str, Fraction]
    return_rate: Fraction
    lifespan: int
    expected: tuple[int, ...]
    rounding: str
    storage: Mapping[str, int]  # its own limits, where it has any
    opening_stock: Mapping[str, Fraction | int]  # only a component's may have decimals
    uses: Mapping[str, Use]  # for every machine
    materials: Mapping[str, Fraction]  # here and below, none is 0
    components: Mapping[str, Fraction]  # other products
    recovers: Mapping[str, Fraction]  # materials
    recovers_components: Mapping[str, Fraction]  # products

    @property
    def opening_returns(self) -> int:
        return int(self.opening_stock["returned"])

    @property
    def can_be_dismantled(self) -> bool:
        return bool(self.recovers or self.recovers_components)

    def expected_returns(self, period: int) -> int:
        return self.expected[period - 1] if period <= len(self.expected) else 0


def lot_rules_of(item: Product | Material) -> list[LotRule]:
    """Those that could bind its runs or purchases."""
    owner = "product" if isinstance(item, Product) else "material"
    return [rule for rule in LOT_RULES if rule.owner == owner]


def covering_lot(item: Product | Material, units: int = 0) -> int:
    """The most that its lot rules can make of a run or purchase of so many units. For 0, the most that they add."""
    for rule in lot_rules_of(item):
        if figure := rule.figure(item):
            units = rule.covering(figure, units)
    return units


def product_of(factory: Factory, name: str) -> Product:
    """With the factory's defaults filled in."""
    entry = factory.products.get(name) or ProductEntry()
    figures, returns = factory.given() | entry.given(), factory.returns.given() | entry.returns.given()
    costs = factory.costs.given() | entry.costs.given()
    opening = factory.opening_stock.given() | entry.opening_stock.given()

    def use(machine: Machine) -> Use:
        own = entry.machines.get(spelt_as_in(entry.machines, machine.name)) or MachineTimes()
        times = machine.given() | own.given()
        return Use(*(times.get(work, ZERO) for work in Use._fields))

    def among(names: Collection[str], given: Mapping[str, Fraction]) -> dict[str, Fraction]:
        spelt = {each if each in names else spelt_as_in(names, each): units for each, units in given.items()}
        return {each: units for each, units in spelt.items() if each in names}

    materials = {*factory.materials, COMMON}
    usual = {} if entry.components else {COMMON: Fraction(1)}
    # A name that is both was a material before bills had components, and stays one.
    won_back = {each: units for each, units in entry.recovers.items() if spelt_as_in(materials, each) not in materials}
    return Product(
        name=name,
        price=figures.get("price"),
        min_batch=figures.get("min_batch", 0),
        batch_multiple=entry.batch_multiple or 0,
        safety_stock=figures.get("safety_stock", 0),
        costs={cost: costs.get(cost, ZERO) for cost in ProductCosts.model_fields},
        return_rate=returns.get("rate", ZERO),
        lifespan=returns.get("lifespan", 1),
        expected=entry.returns.expected or factory.returns.expected,
        rounding=returns["rounding"],
        storage=entry.storage.given(),
        opening_stock={store: opening[store] for store in STORES},
        uses={machine.name: use(machine) for machine in factory.machines},
        materials=among(materials, usual if entry.materials is None else entry.materials),
        components=among(factory.products, entry.components or {}),
        recovers=among(materials, entry.recovers),
        recovers_components=among(factory.products, won_back),
    )


def materials_of(factory: Factory, products: Iterable[Product]) -> dict[str, Material]:
    """The factory's own, and the common one if there is any use or stock of it."""
    opening = factory.opening_stock.material
    if not opening and not any(COMMON in each.materials or COMMON in each.recovers for each in products):
        return factory.materials
    common = Material(
        ordering=factory.costs.ordering or ZERO,
        holding=factory.costs.holding_material or ZERO,
        storage=None if factory.storage.material is None else Fraction(factory.storage.material),
        opening_stock=opening,
    )
    return factory.materials | {COMMON: common}
