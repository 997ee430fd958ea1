"""A first plan by a planner's own method, which needs no LP and takes time in proportion to the case.

The master schedule is exploded again and again. The first passes find prices for the machines' time, and the orders
that pay at them. In the later ones an overload gets ever dearer, and orders give way, until nothing lacks.
"""

from collections.abc import Callable
from math import inf

from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search.master_schedule import MasterSchedule
from fccpmm.solver.search.mrp import Mrp

PRICING_PASSES, CLOSING_PASSES = 8, 45
FULL_PASS_EVERY = 4  # closing passes. The others are quicker, and stir up less.
RECONSIDERED = 0.2  # of the orders that are on the wrong side of the prices, in one pass. More would overshoot.
WARMING, STIFFENING = 1.15, 1.4  # how much dearer an overload gets with a pricing pass, and with a closing one
STIFFENINGS = 18  # passes. Any steeper, and the other costs would be lost in the rounding.
# Moving lots may yet help, so orders first give up a part of what lacks, and then more with each pass.
FIRST_CUT, HASTE, DEEPEST_CUT = 0.4, 1.3, 2.5
MUCH_OVERTIME = 0.1  # of a plan's worth. More is a sign that the lots do not fit together yet.
SEVERAL_PRODUCTS = 5
FEW_RUNS, MANY_RUNS = 100, 1_000  # products × periods, for an LP that takes no time, and a second or two


def comes_sooner(problem: Problem) -> bool:
    """Than a plan from the LP, which is slow to solve with many products and hard to round with levels or multiples."""
    products, runs = len(problem.products), len(problem.products) * problem.horizon
    promised = sum(map(problem.quota, problem.terms)) >= len(problem.book.orders)
    if problem.components and promised and runs <= MANY_RUNS:
        return False  # No order can give way, and lots on several levels seldom fit exactly without an LP.
    return runs > FEW_RUNS and (products >= SEVERAL_PRODUCTS or problem.has_levels_or_multiples)


def _find_prices(schedule: MasterSchedule, over: Callable[[], bool]) -> None:
    mrp, cost = schedule.mrp, inf
    for _ in range(PRICING_PASSES):
        if over():
            return
        mrp.explode(schedule.delivered())
        mrp.reprice()
        schedule.relieve([lack for lack in mrp.unavoidable_lacks() if lack.kind not in ("machine", "store")], 1)
        schedule.choose(RECONSIDERED)
        mrp.shop.slope *= WARMING
        before, cost = cost, mrp.running_cost()
        if not (mrp.lacks or mrp.shop.prices.any() or (mrp.problem.components and cost < before)):
            return  # Time is free and the lots have settled, so nothing would change.


def first_plan(data: Data, over: Callable[[], bool], start: Plan | None = None) -> Plan | None:
    """It has yet to be checked, and there may be none. With change costs or a fence, `start` is the released plan."""
    start = start if data.problem.baseline or data.problem.frozen else None
    mrp = Mrp(data.problem, start)
    schedule, shop = MasterSchedule(mrp, data.batches, start), mrp.shop
    shop.set_slope(schedule.stake())
    _find_prices(schedule, over)
    large = mrp.source.size > MANY_RUNS
    plan, best, filled = None, -inf, large  # Many small lots leave too little idle time to be worth filling.
    for turn in range(CLOSING_PASSES):
        if over() or schedule.stuck:
            break
        mrp.explode(schedule.delivered(), net_change=bool(mrp.lacks) and turn % FULL_PASS_EVERY > 0)
        if not mrp.lacks:
            worth = schedule.worth()
            settled = shop.paid_for_overtime() <= MUCH_OVERTIME * abs(worth)
            if worth > best and (settled or large):  # Otherwise the LP's is worth the wait.
                plan, best = schedule.plan(), worth
            if settled and (filled or not schedule.fill()):
                break
            if settled:
                filled = True
                continue
        mrp.reprice()
        schedule.relieve(mrp.unavoidable_lacks(), min(DEEPEST_CUT, FIRST_CUT * HASTE**turn))
        shop.slope *= STIFFENING if turn < STIFFENINGS else 1
    return plan
