"""Big-M values: the most that each flow needs to be, derived from the data. Tight ones make the setup rows strong.

Some are limits that no plan can pass. The others hold for the best plan that makes and buys least: past them, a unit
could be left unmade at no loss. A frozen unit cannot be, so those come on top of what is useful.
"""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor, inf, lcm

from fccpmm.core.nervousness import Work
from fccpmm.core.problem import Problem
from fccpmm.core.products import Product, covering_lot
from fccpmm.solver.model.batches import Batch

Place = tuple[str, int]  # a product or a material, and a period


@dataclass(frozen=True)
class BigM:
    delivered: Counter[Place] = field(default_factory=Counter)
    processed: dict[Place, int] = field(default_factory=dict)
    reprocessed: dict[Place, int] = field(default_factory=dict)
    ordered: dict[Place, int] = field(default_factory=dict)
    stock: dict[tuple[str, str], int] = field(default_factory=dict)  # by product or material, and store
    returns: dict[str, int] = field(default_factory=dict)  # all that a product may have or get back

    def of(self, work: Work) -> int:
        by_place: dict[Place, int] = getattr(self, work.flow)
        return by_place[work.name, work.period]


def stays_whole(problem: Problem, material: str) -> bool:
    """Whether everything that adds to the material's stock, takes from it or limits it is whole."""
    figures = [problem.materials[material].opening_stock, problem.materials[material].storage or 0]
    for product in problem.products.values():
        figures += [product.materials.get(material, 0), product.recovers.get(material, 0)]
    return all(figure % 1 == 0 for figure in figures)


class _Derivation:
    def __init__(self, problem: Problem, batches: list[Batch], elastic: str | None) -> None:
        self.problem, self.elastic, self.found = problem, elastic, BigM()
        self.due_from: Counter[Place] = Counter()
        for batch in batches:
            self.found.delivered.update({(batch.product, t): batch.most for t in batch.periods})
            self.due_from[batch.product, batch.periods[-1]] += batch.most
        for name in problem.products:
            for t in reversed(problem.periods):
                self.due_from[name, t] += self.due_from[name, t + 1]
        self.returns = {
            name: each.opening_returns + sum(each.expected) + floor(each.return_rate * self.due_from[name, 1])
            for name, each in problem.products.items()
        }
        self.found.returns.update(self.returns)
        self.unbought = {name: each.opening_stock + sum(each.expected) for name, each in problem.materials.items()}
        for name, product in problem.products.items():
            for material, units in product.recovers.items():
                self.unbought[material] += units * self.returns[name]
        self.frozen_runs: Counter[str] = Counter()
        for work, frozen in (*problem.frozen.items(), *problem.pinned_work.items()):
            if work.flow == "ordered":
                self.unbought[work.name] += frozen
            elif work.flow == "processed":
                self.frozen_runs[work.name] += frozen

    def unless_frozen(self, work: Work, most: int) -> int:
        if self.elastic == "pins" and work in self.problem.pinned_work:  # It may be kept or released.
            return max(self.problem.pinned_work[work], self.problem.frozen.get(work, most))
        return self.problem.fixed.get(work, most)

    def useful(self, product: Product, t: int) -> int:
        """The most that can be sold or kept as safety stock from this period on."""
        return self.due_from[product.name, t] + product.safety_stock

    def can_leave_material(self, product: Product) -> bool:
        """Whether material can always stay in its store, and at no more cost than as a product that nobody wants."""
        materials = [(self.problem.materials[name], units) for name, units in product.materials.items()]
        dearer = sum(material.holding * units for material, units in materials) - product.costs["holding_product"]
        unlimited = all(material.storage is None for material, _ in materials)
        return unlimited and dearer * self.problem.horizon <= product.costs["processing"]

    def worth_making(self, product: Product, t: int) -> int:
        """Making more than is useful pays only to use up material that had to be taken."""
        needed = covering_lot(product, self.useful(product, t))
        if self.can_leave_material(product):
            return needed
        # Purchases are whole, so only so many units at a time can go together with their material.
        step = lcm(*(units.denominator for units in product.materials.values()))
        forced = [
            (self.unbought[name] + t * (covering_lot(self.problem.materials[name]) + step * units - 1)) / units
            for name, units in product.materials.items()
        ]
        return max(needed, ceil(max(forced))) + step - 1

    def limit(self, product: Product, store: str) -> float:
        limit = None if self.elastic == "storage" else self.problem.storage_limit(product.name, store)
        return inf if limit is None else limit

    def fitting(self, product: Product, t: int, work: str) -> float:
        units = None if self.elastic in ("capacity", "shutdown") else self.problem.units_that_fit(product.name, t, work)
        return inf if units is None else units

    def add_product(self, product: Product) -> None:
        name, found = product.name, self.found
        found.stock[name, "returned"] = int(min(self.returns[name], self.limit(product, "returned")))
        for t in self.problem.periods:
            room = found.delivered[name, t] + self.limit(product, "product")
            held = product.opening_returns if t == 1 else found.stock[name, "returned"]
            new = self.unless_frozen(Work("processed", name, t), self.worth_making(product, t))
            found.processed[name, t] = int(min(new, room, self.fitting(product, t, "processing")))
            remade = self.unless_frozen(Work("reprocessed", name, t), held)
            found.reprocessed[name, t] = int(min(remade, room, self.fitting(product, t, "reprocessing")))
        everything = product.opening_stock["product"] + self.returns[name] + self.made_from(product, 1)
        found.stock[name, "product"] = int(min(everything, self.limit(product, "product")))

    def made_from(self, product: Product, first: int) -> int:
        each_period = sum(self.found.processed[product.name, t] for t in self.problem.periods[first - 1 :])
        # Runs that remake may each need new units to fill their lot.
        if self.can_leave_material(product) and not (covering_lot(product) and self.returns[product.name]):
            return min(
                each_period, self.useful(product, first) + covering_lot(product) + self.frozen_runs[product.name]
            )
        return each_period

    def add_material(self, name: str) -> None:
        problem, material = self.problem, self.problem.materials[name]
        users = [(product, units) for product in problem.products.values() if (units := product.materials.get(name))]
        # Then a bought unit that ends as unwanted product can simply stay unbought.
        unit_for_unit = stays_whole(problem, name) and not covering_lot(material)
        unit_for_unit &= all(product.materials == {name: 1} and not covering_lot(product) for product, _ in users)
        for t in problem.periods:
            if (arrival := t + material.lead_time) > problem.horizon:
                self.found.ordered[name, t] = 0
                continue
            needed = sum((units * self.made_from(product, arrival) for product, units in users), Fraction(0))
            if unit_for_unit:
                needed = min(
                    needed, Fraction(sum(self.useful(each, arrival) + self.frozen_runs[each.name] for each, _ in users))
                )
            most = self.unless_frozen(Work("ordered", name, t), covering_lot(material, ceil(needed)) if needed else 0)
            if material.storage is not None and self.elastic != "storage":
                used = sum(units * self.found.processed[product.name, arrival] for product, units in users)
                most = min(most, floor(material.storage + used))
            self.found.ordered[name, t] = most
        self.found.stock[name, "material"] = ceil(self.unbought[name]) + sum(
            self.found.ordered[name, t] for t in problem.periods
        )


def big_m_of(problem: Problem, batches: list[Batch], elastic: str | None = None) -> BigM:
    """Some best plan stays within these, even if the `elastic` limit gives way."""
    derivation = _Derivation(problem, batches, elastic)
    for product in problem.products.values():
        derivation.add_product(product)
    for name in problem.materials:
        derivation.add_material(name)
    return derivation.found
