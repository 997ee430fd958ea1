"""How much bought material the dismantled returns replace."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.balances import material_balances
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem


class Recovery(NamedTuple):
    units: dict[str, Fraction]  # by material: won back, and then used
    worth: Fraction  # at the cost of buying it
    share: Fraction  # of all the material used: by cost, or by units where it costs nothing


def recovery(problem: Problem, plan: Plan, product: str | None = None) -> Recovery:
    """What is won back counts as used first. One product gets a share of it in proportion to what it uses."""
    waiting, reused, used = (defaultdict[str, Fraction](Fraction) for _ in range(3))
    for now in material_balances(problem, plan):
        taken = min(waiting[now.material] + now.recovered, now.used)
        waiting[now.material] += now.recovered - taken
        reused[now.material] += taken
        used[now.material] += now.used
    own: dict[str, Fraction] = used
    if product is not None:
        made = plan.of_product(product).total("processed")
        own = {name: made * amount for name, amount in problem.products[product].materials.items()}
    units = {name: reused[name] * amount / used[name] for name, amount in own.items() if amount and reused[name]}
    worth, cost = (sum((problem.materials[n].cost * u for n, u in each.items()), ZERO) for each in (units, own))
    share = worth / cost if worth else sum(units.values(), ZERO) / (sum(own.values()) or 1)
    return Recovery(units, worth, share)
