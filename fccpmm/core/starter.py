"""A first factory for orders that come without one: placeholders, sized to the orders."""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from math import ceil
from typing import Any, NamedTuple

from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, spelt_as_in
from fccpmm.core.problem import Problem
from fccpmm.core.products import Product

MACHINE = "Factory"
PRICE, RETURN_RATE = Fraction(10), Fraction(1, 10)
UNIT_COST = Fraction(3, 5)  # of the price
FURTHER_COSTS = {"reprocessing": Fraction(1, 2), "holding_product": Fraction(1, 100)}  # of the unit cost
LEAST_HOLDING = Fraction(1, 10_000)
OF_MATERIALS = ("cost", "holding")
OF_SALES = ("price", "rate", "reprocessing")  # which say nothing of a sub-assembly that is never sold
DEFAULTS = ""  # in place of a product's name


class Figures(NamedTuple):
    price: Fraction
    processing: Fraction
    rate: Fraction


def tidy(amount: Fraction) -> Fraction:
    """A made-up figure has few decimals."""
    return round(amount, 2 if amount >= 1 else 4)


def known_prices(book: OrderBook) -> dict[str, Fraction]:
    """Each product's mean price in the order files, where they give one."""
    units: Counter[str] = Counter()
    worth: dict[str, Fraction] = {}
    for order in book.orders:
        if order.own_price is not None:
            units[order.product] += order.demand.likely
            worth[order.product] = worth.get(order.product, 0) + order.own_price * order.demand.likely
    prices = {name: total / units[name] for name, total in worth.items()} | dict(book.prices_seen)
    return {name: tidy(prices[name]) for name in book.products if prices.get(name, 0) > 0}


def _figures_at(price: Fraction) -> Figures:
    return Figures(price, tidy(price * UNIT_COST), RETURN_RATE)


def suggested_figures(book: OrderBook) -> dict[str, Figures]:
    """For each product: a price and a unit cost, in money, and a return rate."""
    prices = known_prices(book)
    return {name: _figures_at(prices.get(name, PRICE)) for name in book.products}


def suggested_capacity(book: OrderBook) -> int:
    """The least steady output that keeps up with the likely orders, rounded up to two digits."""
    units: Counter[int] = Counter()
    for order in book.orders:
        units[order.period] += order.demand.likely
    totals = accumulate(units[period] for period in range(1, book.last_period + 1))
    steady = max(ceil(total / period) for period, total in enumerate(totals, 1))
    step = int(10 ** max(0, len(str(steady)) - 2))
    return ceil(steady / step) * step


def starter_factory(book: OrderBook, entered: Mapping[str, Figures] | None = None, capacity: object = None) -> Factory:
    """Whatever the planner has not `entered` otherwise, and the files do not say, is noted as a placeholder."""
    suggested, known, steady = suggested_figures(book), known_prices(book), suggested_capacity(book)
    placeholders: dict[str, dict[str, Fraction | int]] = {"capacity": {MACHINE: steady}}

    def entry(product: str, listed_as: str) -> dict[str, Any]:
        guess = suggested.get(product) or _figures_at(PRICE)
        own = (entered or {}).get(product, guess)
        further = {cost: tidy(own.processing * share) for cost, share in FURTHER_COSTS.items()}
        for figure, value in (guess._asdict() | further).items():
            if figure != "price" or product not in known:
                placeholders.setdefault(figure, {})[listed_as] = value
        return {"price": own.price, "costs": {"processing": own.processing, **further}, "returns": {"rate": own.rate}}

    if len(suggested) == 1:
        data = entry(book.products[0], DEFAULTS)
    else:  # The defaults are for products that later files bring.
        data = entry(DEFAULTS, DEFAULTS) | {"products": {name: entry(name, name) for name in suggested}}
    machine = {
        "name": MACHINE,
        "capacity": steady if capacity is None else capacity,
        "processing": 1,
        "reprocessing": 1,
    }
    return Factory.of(data | {"machines": [machine], "placeholders": placeholders})


def _figure(product: Product, figure: str) -> Fraction | None:
    return product.price if figure == "price" else product.return_rate if figure == "rate" else product.costs[figure]


def is_placeholder(factory: Factory, product: Product, figure: str) -> bool:
    """Whether this figure of the product still has its made-up value."""
    values = next((each for key, each in factory.placeholders.items() if key == figure), {})
    own = values.get(product.name, values.get(spelt_as_in(values, product.name)))
    value = _default(factory, product.name, figure, values) if own is None else own
    return value is not None and _figure(product, figure) == value


def placeholders_in(problem: Problem) -> dict[str, list[str]]:
    """For each figure, the products, materials or machines where it still has its made-up value."""
    factory, found = problem.factory, dict[str, list[str]]()
    unsold = set(problem.components).difference(problem.book.products)
    for figure, values in factory.placeholders.items():
        if figure == "capacity":  # By value alone, so that renaming the machine does not make it real.
            names = [machine.name for machine in factory.machines if machine.capacity in values.values()]
        elif figure in OF_MATERIALS:
            names = [name for name, each in factory.materials.items() if getattr(each, figure) == values.get(name)]
        else:
            products = (each for each in problem.products.values() if figure not in OF_SALES or each.name not in unsold)
            names = [each.name for each in products if is_placeholder(factory, each, figure)]
        found |= {figure: names} if names else {}
    return dict(sorted(found.items(), key=lambda item: item[0] == "capacity"))


def _default(factory: Factory, product: str, figure: str, values: Mapping[str, Fraction]) -> Fraction | None:
    """The defaults' placeholder, unless the product has a figure of its own."""
    entry = factory.products.get(product)
    own = entry and (entry.given() | entry.costs.given() | entry.returns.given()).get(figure)
    return values.get(DEFAULTS) if own is None else None
