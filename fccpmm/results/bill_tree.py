"""One product's bill as an indented tree with its costs, and the products that a part goes into."""

from fractions import Fraction
from typing import NamedTuple

from fccpmm.core.bills import explosion
from fccpmm.core.fuzzy import ONE
from fccpmm.core.problem import Problem


class BillLine(NamedTuple):
    name: str
    is_material: bool
    last_of: tuple[bool, ...]  # for each level down to its own, whether the path takes its parent's last part
    per_parent: Fraction
    units: Fraction  # in one unit of the product at the top
    unit_cost: Fraction  # rolled up
    repeated: bool = False  # a sub-assembly whose parts are listed further up

    @property
    def cost(self) -> Fraction:
        return self.units * self.unit_cost


class WhereUsed(NamedTuple):
    product: str
    directly: Fraction | None  # units of the part in its own bill
    in_all: Fraction  # through all levels


def indented_bill(problem: Problem, product: str) -> list[BillLine]:
    """Depth first, with the dearest part first. A sub-assembly is opened once, so there is a line for each use."""
    lines, opened = [], set[str]()
    waiting = [BillLine(product, False, (), ONE, ONE, problem.unit_costs[product])]
    while waiting:
        if (line := waiting.pop()).is_material:
            lines.append(line)
            continue
        item = problem.products[line.name]
        parts = [(name, False, use, problem.unit_costs[name]) for name, use in item.components.items()]
        parts += [(name, True, use, problem.materials[name].cost) for name, use in item.materials.items()]
        lines.append(line._replace(repeated=line.name in opened and bool(parts)))
        if line.name not in opened:
            opened.add(line.name)
            cheapest_first = sorted(parts, key=lambda part: -part[2] * part[3])[::-1]
            waiting += [
                BillLine(name, is_material, (*line.last_of, not place), use, line.units * use, cost)
                for place, (name, is_material, use, cost) in enumerate(cheapest_first)
            ]
    return lines


def uses_of(problem: Problem, part: str, *, is_material: bool) -> list[WhereUsed]:
    """At any level, with those that use it directly first."""
    direct = problem.users_of(part) if is_material else problem.parents[part]
    in_all = explosion(problem.parents, direct)
    found = [WhereUsed(name, direct.get(name), in_all[name]) for name in problem.products if name in in_all]
    return sorted(found, key=lambda each: each.directly is None)
