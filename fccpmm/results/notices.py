"""What a planner should know of how the orders and the factory were put together."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from fccpmm.core.factory_validation import COMMON
from fccpmm.core.master_data import Costs, ProductCosts
from fccpmm.core.orders import name_key
from fccpmm.core.problem import Problem
from fccpmm.core.starter import OF_MATERIALS, OF_SALES, placeholders_in
from fccpmm.core.text import Money, count, joined, listing
from fccpmm.forecast.netting import forecast_notices

SAMPLE_FACTORY_NOTICE = (
    "No factory was given, so the prices, costs and machines are the sample's (the paper's example), "
    "with the horizon taken from the orders."
)
EXTRA_COSTS = ("dismantling", "shortfall")  # Most factories have no use for these.
MOST_NAMES = 20
MOST_LOSSES = 8
FIGURE_WORDS = {
    "price": "price",
    "processing": "unit cost",
    "reprocessing": "remaking cost",
    "holding_product": "holding cost",
    "rate": "return rate",
    "capacity": "capacity",
    "cost": "material cost",
    "holding": "material holding cost",
}


def _retailers(problem: Problem) -> Iterator[str]:
    with_terms, with_orders = set(map(name_key, problem.factory.retailers)), set(map(name_key, problem.all_terms))
    if names := [name for name in problem.book.firm.by_retailer if name_key(name) not in with_terms]:
        yield f"The default terms apply to {listing(names, MOST_NAMES)}: the factory has none for them."
    if names := [name for name in problem.factory.retailers if name_key(name) not in with_orders]:
        yield f"The terms for {listing(names, MOST_NAMES)} are ignored: they have no orders."
    if problem.settings.revenue == "demand" and (names := list(filter(problem.takes_parts, problem.terms))):
        yield (
            f"Orders from {listing(names, MOST_NAMES)} can be served in part, so they count on the delivered basis: "
            "only units supplied earn revenue."
        )


def _products(problem: Problem) -> Iterator[str]:
    factory, known = problem.factory, set(map(name_key, problem.products))
    if len(problem.products) > 1 and (names := [name for name in problem.products if name not in factory.products]):
        yield f"The factory does not list {listing(names, MOST_NAMES)}, so its default figures apply to them."
    priced = [name for terms in problem.terms.values() if isinstance(terms.price, dict) for name in terms.price]
    if names := list(dict.fromkeys(name for name in priced if name_key(name) not in known)):
        yield f"Retailers' prices for {listing(names, MOST_NAMES)} are ignored: there is no such product."
    wanted = Costs.model_fields if COMMON in problem.materials else ProductCosts.model_fields
    given = {*EXTRA_COSTS, *factory.costs.given()}.union(*(entry.costs.given() for entry in factory.products.values()))
    if names := [str(Costs.model_fields[name].title).lower() for name in wanted if name not in given]:
        yield f"These costs were not given, and count as 0: {listing(names, MOST_NAMES)}."


def _decisions(problem: Problem) -> Iterator[str]:
    factory = problem.factory
    if rows := [row for row in factory.fixed if problem.work_in(row) not in problem.pinned_work]:
        names = listing(joined(" ", row.name or "", f"{row.what} in period {row.period}") for row in rows)
        yield f"These fixed quantities are ignored, as the plan has no such product, material or period: {names}."
    if keys := [key for key in map(problem.key_of, factory.offers) if key not in problem.offers]:
        names = listing(f"({problem.order_name(key)})" for key in keys)
        yield f"The dates offered for these are ignored, as the plan has no such order or period: {names}."


def _bills(problem: Problem) -> Iterator[str]:
    """A bought part that is also sold, as a product of the same name, leaves no doubt."""
    products = {name_key(name): product for name, product in problem.products.items()}
    in_bills = {name for product in products.values() for name in (*product.materials, *product.recovers)}
    both = (name for name in problem.factory.materials if name in in_bills and name_key(name) in products)
    if names := [name for name in both if name not in products[name_key(name)].materials]:
        yield f"In the bills, these names mean the material, and not the product of that name: {listing(names)}."


def loss_notice(problem: Problem) -> str | None:
    """Orders with no price that must all be served are a plan for the least cost, and no loss."""
    prices: dict[str, set[Fraction]] = defaultdict(set)
    for order in problem.book.orders:
        compulsory = order.pin == "accept" or problem.terms[order.retailer].min_acceptance == 1
        if (price := problem.price(order)) or not compulsory:
            prices[order.product].add(price)
    for name, product in problem.products.items():
        if product.price and name not in (*problem.book.products, *problem.components):
            prices[name].add(product.price)
    money, costs = Money(problem.factory.currency).exact, problem.unit_costs

    def loss(name: str) -> str:
        most = "at most " if len(prices[name]) > 1 else ""
        return f"{name or 'a unit'} costs {money(costs[name])} and sells for {most}{money(max(prices[name]))}"

    if not (losses := [loss(name) for name, own in prices.items() if max(own) < costs[name]]):
        return None
    more = f"; and {count(len(losses) - MOST_LOSSES, 'more product')}" if losses[MOST_LOSSES:] else ""
    return f"Made new, with all its parts, {'; '.join(losses[:MOST_LOSSES])}{more}. Each such unit loses money."


def placeholder_notice(problem: Problem) -> str | None:
    """Names the starter's made-up figures that are still in use, if any are."""

    def words(figure: str, names: list[str]) -> str:
        whose = problem.factory.materials if figure in OF_MATERIALS else problem.products
        every = problem.book.products if figure in OF_SALES and problem.components else whose
        everywhere = figure == "capacity" or set(names) >= set(every)
        return FIGURE_WORDS[figure] + ("" if everywhere else f" of {listing(names, 3)}")

    found = listing(words(figure, names) for figure, names in placeholders_in(problem).items())
    return f"These are placeholders, not your own figures, so the profit is only a guide: {found}." if found else None


def horizon_warning(problem: Problem) -> str | None:
    """Near its end, a plan sees no use in buying what arrives later, nor in returns that come later."""
    waits = {f"the lead time of {name}": each.lead_time for name, each in problem.materials.items()}
    for name, product in problem.products.items():
        if product.return_rate and product.lifespan > 1:
            waits[problem.of("the lifespan", name)] = product.lifespan
    if not (longer := [what for what, periods in waits.items() if periods >= problem.horizon]):
        return None
    return (
        f"The horizon of {count(problem.horizon, 'period')} is too short to trust: it is no longer than "
        f"{listing(longer, 4)}. Add orders for later periods."
    )


def input_notices(problem: Problem) -> list[str]:
    """What reading the orders gave notice of, and whether the factory is only the sample's."""
    return [*problem.book.notices, SAMPLE_FACTORY_NOTICE] if problem.sample_factory else [*problem.book.notices]


def notices_of(problem: Problem) -> list[str]:
    """All that a planner should be told of a case's inputs, the weightiest first."""
    notices = [*filter(None, [placeholder_notice(problem), loss_notice(problem), horizon_warning(problem)])]
    notices += [*input_notices(problem), *forecast_notices(problem)]
    notices += [*_retailers(problem), *_products(problem), *_bills(problem), *_decisions(problem)]
    lists = [
        figures
        for machine in problem.factory.machines
        for key, figures in machine.lists().items()
        if figures[problem.horizon :] != (getattr(machine, f"usual_{key}"),)  # Closing adds that to a list of one.
    ]
    if any(len(each) > problem.horizon for each in (*lists, *(p.expected for p in problem.products.values()))):
        notices.append(f"Capacities and expected returns after period {problem.horizon} are outside the plan.")
    if late := [name for name, material in problem.materials.items() if any(material.expected[problem.horizon :])]:
        notices.append(f"Arrivals of {listing(late)} after period {problem.horizon} are outside the plan.")
    return notices
