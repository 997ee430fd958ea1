"""Big-M values: the most that each flow needs to be, derived from the data. Tight ones make the setup rows strong.

Some are limits that no plan can pass. The others hold for the best plan that makes and buys least: past them, a unit
could be left unmade at no loss. A frozen unit cannot be, so those come on top of what is useful. Parents are derived
first, since all that they may make is a use for their components.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor, inf, lcm

from fccpmm.core.bills import explosion
from fccpmm.core.fuzzy import weighted_sum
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


def _step(own: int, parts: Iterable[tuple[Fraction, int]]) -> int:
    """The fewest units, as a multiple of `own`, that take whole steps of each part. Those have a use and a step."""
    return lcm(own or 1, *((use / (step or 1)).denominator for use, step in parts))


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
        self.unmade = {  # the units that a product may have without making any new
            name: sum(
                (units * self.returns[donor] for donor, units in problem.donors[name].items()),
                each.opening_stock["product"] + self.returns[name],
            )
            for name, each in problem.products.items()
        }
        self.used_from: dict[Place, Fraction] = {}  # by other products, from that period on
        self.made: dict[Place, int] = {}  # new units, from that period on
        times = {t: [machine.time_in(t) for machine in problem.factory.machines] for t in problem.periods}
        firsts: dict[tuple[Fraction, ...], int] = {}
        self.first_alike = {t: firsts.setdefault(tuple(each), t) for t, each in times.items()}  # in the machines' time
        self.fit: dict[tuple[str, str, int], float] = {}
        self.steps: dict[str, int] = {}
        self.stuck: dict[str, Fraction] = {}
        for name in reversed(problem.levels) if problem.components else ():
            self._add_stuck(problem.products[name])

    def _material_steps(self, product: Product) -> list[tuple[Fraction, int]]:
        return [(use, self.problem.materials[name].order_multiple or 1) for name, use in product.materials.items()]

    def _add_stuck(self, product: Product) -> None:
        """How many unwanted new units may be impossible to leave unmade together with their parts, at all levels.

        Taken first in, first out, they fall into pieces that each have one run at every level. A piece can give up
        all but a lot, a safety stock and a step, unless its parts were there anyway or are stuck in the same way.
        """
        problem, name = self.problem, product.name
        parts = [(use, self.steps[part]) for part, use in product.components.items()]
        self.steps[name] = _step(product.batch_multiple, parts + self._material_steps(product))
        pieces = (problem.levels[name] + 2) * problem.horizon
        stuck = Fraction(pieces * (covering_lot(product) + product.safety_stock + self.steps[name]))
        for part, use in product.components.items():
            stuck += (self.unmade[part] + self.frozen_runs[part] + self.stuck[part]) / use
        for part, use in product.materials.items():
            material = problem.materials[part]
            stuck += (self.unbought[part] + pieces * (covering_lot(material) + (material.order_multiple or 1))) / use
        self.stuck[name] = stuck

    def unless_frozen(self, work: Work, most: int) -> int:
        if self.elastic == "pins" and work in self.problem.pinned_work:  # It may be kept or released.
            return max(self.problem.pinned_work[work], self.problem.frozen.get(work, most))
        return self.problem.fixed.get(work, most)

    def useful(self, product: Product, t: int) -> int:
        """The most that can be sold, used in other products or kept as safety stock from this period on."""
        return self.due_from[product.name, t] + ceil(self.used_from[product.name, t]) + product.safety_stock

    def can_leave(self, product: Product, materials: Mapping[str, Fraction]) -> bool:
        """Whether its components and these materials can always stay in their stores, and at no more cost than as
        a product that nobody wants."""
        problem = self.problem
        limits: list[object] = [problem.materials[name].storage for name in materials]
        limits += [problem.storage_limit(name, "product") for name in product.components]
        held = [problem.materials[name].holding * use for name, use in materials.items()]
        held += [problem.products[name].costs["holding_product"] * use for name, use in product.components.items()]
        dearer = sum(held) - product.costs["holding_product"]
        return all(limit is None for limit in limits) and dearer * problem.horizon <= product.costs["processing"]

    def worth_making(self, product: Product) -> Iterator[int]:
        """In each period. Making more than is useful pays only to use up parts that had to be taken."""
        problem = self.problem
        needed = {t: covering_lot(product, self.useful(product, t)) for t in problem.periods}
        if self.can_leave(product, product.materials):
            yield from needed.values()
        elif self.can_leave(product, {}):
            # Purchases are whole, so only so many units at a time can go together with their material.
            step = _step(product.batch_multiple, self._material_steps(product))
            forced = [  # at first, and more with each period
                (self.unbought[name] / use, (covering_lot(problem.materials[name]) + step * use - 1) / use)
                for name, use in product.materials.items()
            ]
            for t, units in needed.items():
                yield max(units, *(ceil(weighted_sum(((first, 1), (more, t)))) for first, more in forced)) + step - 1
        else:
            stuck, step = ceil(self.stuck[product.name]), self.steps[product.name]
            yield from (max(units, stuck) + step - 1 for units in needed.values())

    def limit(self, product: Product, store: str) -> float:
        limit = None if self.elastic == "storage" else self.problem.storage_limit(product.name, store)
        return inf if limit is None else limit

    def fitting(self, product: Product, t: int, work: str) -> float:
        if self.elastic in ("capacity", "shutdown"):
            return inf
        key = product.name, work, self.first_alike[t]
        if key not in self.fit:
            self.fit[key] = inf if (units := self.problem.units_that_fit(product.name, t, work)) is None else units
        return self.fit[key]

    def add_product(self, product: Product) -> None:
        name, found = product.name, self.found
        found.stock[name, "returned"] = int(min(self.returns[name], self.limit(product, "returned")))
        parents = self.problem.parents[name].items()
        for t in self.problem.periods:
            self.used_from[name, t] = weighted_sum((use, self.made[parent, t]) for parent, use in parents)
        for t, worth_making in zip(self.problem.periods, self.worth_making(product), strict=True):
            used = sum(use * found.processed[parent, t] for parent, use in parents)
            room = found.delivered[name, t] + ceil(used) + self.limit(product, "product")
            held = product.opening_returns if t == 1 else found.stock[name, "returned"]
            new = self.unless_frozen(Work("processed", name, t), worth_making)
            found.processed[name, t] = int(min(new, room, self.fitting(product, t, "processing")))
            remade = self.unless_frozen(Work("reprocessed", name, t), held)
            found.reprocessed[name, t] = int(min(remade, room, self.fitting(product, t, "reprocessing")))
        each_period, surplus = 0, self.surplus(product) + self.frozen_runs[name]
        for t in reversed(self.problem.periods):
            each_period += found.processed[name, t]
            self.made[name, t] = int(min(each_period, self.useful(product, t) + surplus))
        everything = ceil(self.unmade[name]) + self.made[name, 1]
        found.stock[name, "product"] = int(min(everything, self.limit(product, "product")))

    def surplus(self, product: Product) -> float:
        """The most that its runs together make beyond what is useful."""
        can_leave, lot = self.can_leave(product, product.materials), covering_lot(product)
        if can_leave and not (lot and self.returns[product.name]):
            return lot
        if not product.components:  # The sum of its runs will do, since no further level multiplies it.
            return inf
        # Runs that remake may each need new units to fill their lot.
        return self.problem.horizon * lot if can_leave else ceil(self.stuck[product.name]) + self.steps[product.name]

    def add_material(self, name: str) -> None:
        problem, material = self.problem, self.problem.materials[name]
        users = [(product, units) for product in problem.products.values() if (units := product.materials.get(name))]
        # Then a bought unit that ends as unwanted product can simply stay unbought.
        unit_for_unit = stays_whole(problem, name) and not covering_lot(material)
        unit_for_unit &= all(
            each.materials == {name: 1} and not each.components and not covering_lot(each) for each, _ in users
        )
        for t in problem.periods:
            if (arrival := t + material.lead_time) > problem.horizon:
                self.found.ordered[name, t] = 0
                continue
            needed = weighted_sum((units, self.made[product.name, arrival]) for product, units in users)
            if unit_for_unit:
                needed = min(
                    needed, Fraction(sum(self.useful(each, arrival) + self.frozen_runs[each.name] for each, _ in users))
                )
            most = self.unless_frozen(Work("ordered", name, t), covering_lot(material, ceil(needed)) if needed else 0)
            if material.storage is not None and self.elastic != "storage":
                used = weighted_sum((units, self.found.processed[product.name, arrival]) for product, units in users)
                most = min(most, floor(material.storage + used))
            self.found.ordered[name, t] = most
        self.found.stock[name, "material"] = ceil(self.unbought[name]) + sum(
            self.found.ordered[name, t] for t in problem.periods
        )


def largest_need(problem: Problem, batches: list[Batch]) -> float:
    """The most of any one product or material that all the orders together take."""
    wanted: Counter[str] = Counter()
    for batch in batches:
        wanted[batch.product] += batch.most
    made = explosion(problem.bills, wanted)
    bought = (
        sum(use * made.get(user, 0) for user, use in problem.users_of(name).items()) for name in problem.materials
    )
    return float(max([1, *made.values(), *bought]))


def big_m_of(problem: Problem, batches: list[Batch], elastic: str | None = None) -> BigM:
    """Some best plan stays within these, even if the `elastic` limit gives way."""
    derivation = _Derivation(problem, batches, elastic)
    for name in problem.levels:
        derivation.add_product(problem.products[name])
    for name in problem.materials:
        derivation.add_material(name)
    return derivation.found
