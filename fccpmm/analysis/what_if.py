"""What the promises, the pins and the factory's figures are worth, each found by solving again."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from fccpmm.analysis.capacity import never_the_limit
from fccpmm.analysis.solve_runner import Difference, Key
from fccpmm.core.balances import stock_levels
from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.factory import Factory
from fccpmm.core.problem import Problem
from fccpmm.core.schema import KeyPath, exact
from fccpmm.results.bottleneck import STORE_TITLES
from fccpmm.results.result import Result

MORE, LESS = Fraction(11, 10), Fraction(9, 10)
MAIN_COSTS = 3
Lever = tuple[str, str]  # what is changed, and how
# Costs whose rates stand with each material or machine.
ALSO_AT = {
    "materials": ("materials", "cost"),
    "ordering": ("materials", "ordering"),
    "holding_material": ("materials", "holding"),
    "overtime": ("machines", "overtime_cost"),
}


def differences(base: Result, results: Mapping[Key, Result], *, eased: bool = False) -> dict[Key, Difference]:
    """Each result against the base. `eased` says that none of their problems can earn less."""
    return {key: Difference(base, each, eased) for key, each in results.items()}


def without_promises(base: Result) -> dict[str | None, Problem]:
    """The problem without any promise (under None), and without each retailer's, those that bind first."""
    assert base.best
    problem, accepted = base.problem, base.best.plan.accepted_per_retailer
    promised = sorted(filter(problem.quota, problem.terms), key=lambda name: accepted[name] - problem.quota(name))
    factory = problem.factory
    none_at_all = factory.changed(
        retailer_defaults=factory.retailer_defaults.changed(min_acceptance=None),
        retailers={name: terms.changed(min_acceptance=None) for name, terms in factory.retailers.items()},
    )
    factories: dict[str | None, Factory] = {None: none_at_all} if promised else {}
    factories |= {name: factory.with_terms(name, min_acceptance=0) for name in promised}
    return {name: problem.with_factory(each) for name, each in factories.items()}


def _changed_where(
    factory: Factory, chosen: Callable[[KeyPath], bool], change: Callable[[Fraction], Fraction]
) -> Factory:
    """The factory with every figure at the chosen keys changed, in its own tables and in those of its products."""

    def visit(data: Any, path: KeyPath) -> Any:
        if isinstance(data, dict):
            return {key: visit(value, (*path, key)) for key, value in data.items()}
        if isinstance(data, list):
            return [visit(value, (*path, index)) for index, value in enumerate(data)]
        return change(exact(data)) if chosen(path[2:] if path[0] == "products" else path) else data

    return Factory.of(visit(factory.data(), ()))


def _with_prices(problem: Problem, factor: Fraction) -> Problem:
    def is_price(path: KeyPath) -> bool:
        return path == ("price",) or path[:2] == ("retailer_defaults", "price") or path[:3:2] == ("retailers", "price")

    orders = tuple(each._replace(own_price=each.own_price and each.own_price * factor) for each in problem.book.orders)
    factory = _changed_where(problem.factory, is_price, factor.__mul__)
    return replace(problem, book=replace(problem.book, orders=orders), factory=factory)


def _with_cost(factory: Factory, cost: str, factor: Fraction) -> Factory:
    return _changed_where(
        factory, lambda path: path == ("costs", cost) or path[::2] == ALSO_AT.get(cost), factor.__mul__
    )


def _with_return_rates(factory: Factory, factor: Fraction) -> Factory:
    return _changed_where(
        factory, lambda path: path == ("returns", "rate"), lambda rate: min(Fraction(1), rate * factor)
    )


def worthless(base: Result) -> dict[str, Difference]:
    """The investments that need no solve."""
    return {
        f"Machine {name}": Difference(
            base, base, no_change_because=f"exactly 0: machine {other} always fills up at least as soon"
        )
        for name, other in never_the_limit(base.problem).items()
    }


def investments(base: Result) -> dict[str, Problem]:
    """10% more of each machine and kind of store, apart from the worthless ones."""
    assert base.best
    problem, factory, settled = base.problem, base.problem.factory, worthless(base)
    more = {f"Machine {machine.name}": factory.with_capacity(MORE, machine.name) for machine in factory.machines}
    limited = {level.store for level in stock_levels(problem, base.best.plan)}
    more |= {title: factory.with_storage(MORE, store) for store, title in STORE_TITLES.items() if store in limited}
    return {name: problem.with_factory(each) for name, each in more.items() if name not in settled}


def levers(base: Result) -> dict[Lever, Problem]:
    """±10% on the prices, the largest costs and the return rates."""
    assert base.best
    problem, factory, spent = base.problem, base.problem.factory, base.best.earnings.costs
    largest = sorted((name for name in spent if spent[name] and name != "backlog"), key=lambda name: -spent[name])
    changed = {}
    for way, factor in (("+10%", MORE), ("−10%", LESS)):
        changed["Price", way] = _with_prices(problem, factor)
        for name in largest[:MAIN_COSTS]:
            changed[f"Cost of {COST_TITLES[name].lower()}", way] = problem.with_factory(
                _with_cost(factory, name, factor)
            )
        if any(product.return_rate for product in problem.products.values()):
            changed["Return rate", way] = problem.with_factory(_with_return_rates(factory, factor))
    return changed
