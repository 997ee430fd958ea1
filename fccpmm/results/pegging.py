"""Pegging: which orders a part goes into, through all levels, and which orders wait for a part that has run out.

Stock is taken first in, first out. Within a period, what is delivered soonest is served first.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from fccpmm.core.balances import component_flows, material_balances
from fccpmm.core.bills import explosion
from fccpmm.core.fuzzy import ZERO
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem


class Peg(NamedTuple):
    """Some units of a part, and the order that they end up in."""

    order: OrderKey | None  # None for units that end as stock of a product
    units: Fraction
    needed: int  # the period in which they are used or delivered
    delivered: int  # the period in which the order gets them; past the horizon where there is no order
    received: int = 0  # the period in which they arrive, or are made or won back; 0 for opening stock
    is_new: bool = False  # made new, and so from the product's own parts


class Shortage(NamedTuple):
    """A material of which too little is left until a new purchase could arrive."""

    material: str
    arrives: int  # the first period in which one could; it may lie past the horizon
    lacking: dict[OrderKey, Fraction]  # for each order that is declined or late, taken by itself


Receipt = tuple[int, Fraction | int, bool]  # a period, its units, and whether they are made new


def _matched(receipts: list[Receipt], uses: list[Peg]) -> Iterator[Peg]:
    """The uses, each cut where one receipt ends and the next begins."""
    waiting = deque(sorted(uses, key=lambda use: (use.needed, use.delivered)))
    for period, units, is_new in receipts:
        left = units
        while left > 0 and waiting:
            use = waiting.popleft()
            if use.units > left:
                waiting.appendleft(use._replace(units=use.units - left))
            yield use._replace(units=Fraction(min(use.units, left)), received=period, is_new=is_new)
            left -= use.units


def pegs(problem: Problem, plan: Plan, part: str, *, is_material: bool | None = None) -> list[Peg]:
    """What the plan does with a material or product, in the order of use. A name for both is the material."""
    is_material = part in problem.materials if is_material is None else is_material
    users, never = problem.users_of(part) if is_material else {}, problem.horizon + 1
    above = explosion(problem.parents, dict.fromkeys(users if is_material else [part], 1))
    recovered, uses = component_flows(problem, plan).recovered, defaultdict[str, list[Peg]](list)
    for decision in (*plan.accepted, *plan.owed):
        for t, units in decision.deliveries if decision.product in above else ():
            uses[decision.product].append(Peg(decision.key, Fraction(units), t, t))
    of_material: list[Peg] = []
    found: list[Peg] = []
    for name in reversed(above):  # Parents come first, and the part itself last.
        runs = [plan.activity[name, t] for t in problem.periods]
        coming: list[Receipt] = [(0, problem.products[name].opening_stock["product"], False)]
        for now in runs:
            coming.append((now.period, now.reprocessed + recovered.get((name, now.period), 0), False))
            coming.append((now.period, now.processed, True))
        left_over = Peg(None, Fraction(runs[-1].stock_product), never, never)
        found = [peg for peg in _matched(coming, [*uses[name], left_over]) if peg.units]
        parts = [(uses[each], use) for each, use in problem.products[name].components.items() if each in above]
        for taken, use in [*parts, (of_material, users[name])] if name in users else parts:
            taken.extend(Peg(peg.order, peg.units * use, peg.received, peg.delivered) for peg in found if peg.is_new)
    if not is_material:
        return [peg for peg in found if peg.needed < never]
    balances = [now for now in material_balances(problem, plan) if now.material == part]
    coming = [(now.period, now.arrived + now.recovered, False) for now in balances]
    return list(_matched([(0, problem.materials[part].opening_stock, False), *coming], of_material))


def receipts(problem: Problem, plan: Plan, part: str, *, is_material: bool) -> dict[int, Fraction]:
    """What arrives, or is made or won back, in each period that has any. Period 0 has the opening stock."""
    if is_material:
        units = {0: problem.materials[part].opening_stock}
        units |= {now.period: now.arrived + now.recovered for now in material_balances(problem, plan) if now[0] == part}
    else:
        won, units = (
            component_flows(problem, plan).recovered,
            {0: ZERO + problem.products[part].opening_stock["product"]},
        )
        units |= {t: plan.activity[part, t].output + won.get((part, t), ZERO) for t in problem.periods}
    return {period: each for period, each in units.items() if each}


def held_up(
    problem: Problem,
    plan: Plan,
    part: str,
    period: int,
    units: Fraction | int | None = None,
    *,
    is_material: bool | None = None,
) -> dict[OrderKey, Fraction]:
    """The orders that wait if so many units (or all) of the part's `receipts` in this period fail to come.

    Each has the units of the part that it would lack.
    """
    is_material = part in problem.materials if is_material is None else is_material
    received = receipts(problem, plan, part, is_material=is_material).get(period, ZERO)
    covered, lacking = ZERO if units is None else received - units, defaultdict[OrderKey, Fraction](Fraction)
    for peg in (peg for peg in pegs(problem, plan, part, is_material=is_material) if peg.received == period):
        if peg.order and peg.units > covered:
            lacking[peg.order] += peg.units - max(ZERO, covered)
        covered -= peg.units
    return dict(lacking)


def _unserved(problem: Problem, plan: Plan) -> Iterator[tuple[OrderKey, int, int]]:
    """Orders that are declined or late, with the units at stake and the last period that would have served."""
    for order in problem.book.firm.orders:
        decision, window = plan.by_key[order.key], problem.windows[order.key]
        if decision.late_units:
            yield order.key, decision.late_units, order.period
        elif not decision.accepted and window and order.pin != "reject":
            yield order.key, window.least, problem.delivery_periods(order)[-1]


def shortages(problem: Problem, plan: Plan) -> list[Shortage]:
    """Materials that keep orders from being served, beside what the plan does serve. The worst comes first.

    All that is in stock counts in an order's favour: products, components, and whatever the returns could yield.
    """
    longest = max((each.lead_time for each in problem.materials.values()), default=0)
    if not (unserved := [each for each in _unserved(problem, plan) if each[2] <= longest]):
        return []
    goods = defaultdict[tuple[str, int], Fraction](Fraction)
    stock = {(now.material, now.period): now.stock for now in material_balances(problem, plan)}
    for now in plan.periods:
        goods[now.product, now.period] += now.stock_product + now.stock_returned
        product = problem.products[now.product]
        for held, yields in ((goods, product.recovers_components), (stock, product.recovers)):
            for name, units in yields.items():
                held[name, now.period] += units * now.stock_returned
    below = cache(lambda product: list(explosion(problem.bills, {product: 1})))
    lacking: dict[str, dict[OrderKey, Fraction]] = defaultdict(dict)
    for key, wanted, t in unserved:
        needs, bought = defaultdict(Fraction, {key.product: Fraction(wanted)}), defaultdict[str, Fraction](Fraction)
        for name in below(key.product):
            if (made := -((goods[name, t] - needs[name]) // 1)) > 0:
                product = problem.products[name]
                for need, bill in ((needs, product.components), (bought, product.materials)):
                    for part, use in bill.items():
                        need[part] += made * use
        for name, need_of_it in bought.items():
            if t <= problem.materials[name].lead_time and need_of_it > stock[name, t]:
                lacking[name][key] = need_of_it - stock[name, t]
    found = [Shortage(name, problem.materials[name].lead_time + 1, orders) for name, orders in lacking.items()]
    return sorted(found, key=lambda shortage: -len(shortage.lacking))
