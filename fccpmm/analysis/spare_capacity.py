"""Fitting more units into a plan as it stands, with no solver: from its machines' spare time and its stock.

It is a heuristic that knows only the main rules, so its plans must go to the checker.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import ceil, floor

from fccpmm.core.balances import machine_loads
from fccpmm.core.nervousness import Work
from fccpmm.core.plan import Activity, Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import Product, covering_lot


def _room(problem: Problem, plan: Plan, product: Product, most: int) -> dict[int, int]:
    """The new units, up to `most`, that each period could make besides."""
    room, machines = dict.fromkeys(problem.periods, most), {each.name: each for each in problem.factory.machines}
    for machine, t, load, _ in machine_loads(problem, plan):
        use, running = product.uses[machine], plan.activity[product.name, t].output > 0
        free = machines[machine].time_in(t) - load - (0 if running else use.setup)
        room[t] = 0 if free < 0 else min(room[t], free // use.processing if use.processing else most)
    wait = max((problem.materials[name].lead_time for name in product.materials), default=0)
    return {
        t: units for t, units in room.items() if t > wait and Work("processed", product.name, t) not in problem.fixed
    }


def _with_runs(problem: Problem, plan: Plan, product: Product, more: Counter[int], due: int, units: int) -> Plan:
    """With these larger runs. Their material joins the last purchase, and further returns are disposed of."""

    def changed(now: Activity) -> Activity:
        stock = now.stock_product + sum(more[t] for t in range(now.period + 1)) - (units if now.period >= due else 0)
        back = 0
        if now.period == due + product.lifespan - 1:
            sold = plan.delivered[product.name, due] + units
            back = floor(product.return_rate * sold) + product.expected_returns(now.period) - now.collected
        now = now._replace(processed=now.processed + more[now.period], collected=now.collected + back)
        return now._replace(disposed=now.disposed + back, stock_product=stock)

    ordered = plan.ordered.copy()
    for name, use in product.materials.items():
        material = problem.materials[name]
        for t, made in (+more).items():
            last = t - material.lead_time
            period = next((each for each in range(last, 0, -1) if ordered[name, each]), last)
            ordered[name, period] = covering_lot(material, ordered[name, period] + ceil(use * made))
    purchases = (each._replace(ordered=ordered[each[:2]]) for each in plan.purchases)
    periods = tuple(changed(now) if now.product == product.name else now for now in plan.periods)
    return replace(plan, periods=periods, purchases=tuple(purchases))


def work_with_more(problem: Problem, plan: Plan, name: str, units: int, first: int) -> Iterator[tuple[int, Plan]]:
    """Each period from `first` that seems to have room for so many more units, with the runs and purchases for it."""
    product = problem.products[name]
    room = _room(problem, plan, product, covering_lot(product, units))
    output = {t: plan.activity[name, t].output for t in problem.periods}

    def make(more: Counter[int], total: int, periods: Iterable[int]) -> None:
        for t in periods:
            if (wanted := min(room.get(t, 0) - more[t], total - more.total())) > 0:
                lot = covering_lot(product, output[t] + more[t] + wanted) - output[t]
                more[t] = lot if lot <= room[t] else more[t]

    for due in problem.periods[first - 1 :]:
        more, before, after = Counter[int](), range(due, 0, -1), problem.periods[due:]
        needed = ceil(units - min(plan.activity[name, t].stock_product for t in (due, *after)))
        make(more, units, filter(output.get, before))  # A larger run is cheaper than a new one, or than missing stock.
        make(more, needed, before)
        if more.total() >= needed:
            make(more, units, filter(output.get, after))
            yield due, _with_runs(problem, plan, product, more, due, units)
