"""What the promises, the pins and the factory's figures are worth, each found by solving again."""

from collections.abc import Container, Iterator, Mapping
from fractions import Fraction

from fccpmm.analysis.inquiry import Difference, Inquiry, Key
from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.factory import Factory, RetailerTerms
from fccpmm.core.problem import Problem
from fccpmm.results.result import Result
from fccpmm.results.story import STORE_TITLES

MORE, LESS = Fraction(11, 10), Fraction(9, 10)
MAIN_COSTS = 3
Lever = tuple[str, str]  # what is changed, and how
INVESTMENT = "10% more"


def differences(
    base: Result, problems: Mapping[Key, Problem], inquiry: Inquiry, eased: Container[Key] = ()
) -> Iterator[dict[Key, Difference]]:
    """The differences found so far, after each solve. A failed solve counts as one with no answer."""
    for found in inquiry.as_one_question().filling(problems):
        yield {
            key: Difference(base, each if isinstance(each, Result) else Result(problems[key]), key in eased)
            for key, each in found.items()
        }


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


def _with_prices(factory: Factory, factor: Fraction) -> Factory:
    def scaled(terms: RetailerTerms) -> RetailerTerms:
        return terms.model_copy(update={"price": terms.price and terms.price * factor})

    retailers = {name: scaled(terms) for name, terms in factory.retailers.items()}
    changes = {"price": factory.price * factor, "retailer_defaults": scaled(factory.retailer_defaults)}
    return factory.model_copy(update=changes | {"retailers": retailers})


def levers(base: Result) -> dict[Lever, Problem]:
    """10% more of each machine and store, and ±10% on the price, the largest costs and the return rate."""
    assert base.best
    factory, spent = base.problem.factory, base.best.earnings.costs
    changed: dict[Lever, Factory] = {
        (f"Machine {machine.name}", INVESTMENT): factory.with_capacity(MORE, machine.name)
        for machine in factory.machines
    }
    changed |= {(title, INVESTMENT): factory.with_storage(MORE, store) for store, title in STORE_TITLES.items()}
    largest = sorted((name for name, _ in factory.costs if spent[name]), key=lambda name: -spent[name])[:MAIN_COSTS]
    for way, factor in (("+10%", MORE), ("−10%", LESS)):
        changed["Price", way] = _with_prices(factory, factor)
        for name in largest:
            costs = factory.costs.model_copy(update={name: getattr(factory.costs, name) * factor})
            changed[f"Cost of {COST_TITLES[name].lower()}", way] = factory.changed(costs=costs)
        returns = factory.returns.changed(rate=min(Fraction(1), factory.returns.rate * factor))
        changed["Return rate", way] = factory.changed(returns=returns)
    return {lever: base.problem.with_factory(each) for lever, each in changed.items()}
