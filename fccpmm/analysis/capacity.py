"""What can be said of the machines without a solve."""

from collections import Counter
from fractions import Fraction

from fccpmm.core.bills import explosion
from fccpmm.core.master_data import Machine
from fccpmm.core.problem import Problem


def room_for_new_units(problem: Problem) -> list[int] | None:
    """In each period, with all overtime; None if no machine limits it.

    Several products count in the mix that the orders ask for, with their components but without any setups.
    """
    mix: Counter[str] = Counter()
    for order in problem.book.orders:
        mix[order.product] += order.demand.likely
    if len(mix) == 1 and not problem.components:
        fitting = [problem.units_that_fit(problem.book.products[0], period) for period in problem.periods]
        return None if None in fitting else [units or 0 for units in fitting]
    made = explosion(problem.bills, mix)
    needs = [
        (machine, Fraction(time, mix.total()))
        for machine in problem.factory.machines
        if (time := sum(units * problem.products[name].uses[machine.name].processing for name, units in made.items()))
    ]
    return [min(machine.time_in(t) // each for machine, each in needs) for t in problem.periods] if needs else None


def _fills_first(problem: Problem, other: Machine, machine: Machine) -> bool:
    """Whether whatever fits on the other, overtime and all, fits on this machine without any."""
    pairs = {
        pair
        for product in problem.products.values()
        for pair in zip(product.uses[machine.name], product.uses[other.name], strict=True)
    }
    if any(own and not others for own, others in pairs):
        return False
    most = max((own / others for own, others in pairs if own), default=0)
    return all(most * other.time_in(period) <= machine.capacity_in(period) for period in problem.periods)


def never_the_limit(problem: Problem) -> dict[str, str]:
    """The machines of which more is worth exactly nothing, each with one that always fills up at least as soon."""
    machines, found = problem.factory.machines, {}
    for machine in machines:
        for other in machines:
            if other is not machine and _fills_first(problem, other, machine):
                found[machine.name] = other.name
                break
    return found
