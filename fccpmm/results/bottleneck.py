"""The limits that a plan runs up against, in words. Only what the plan and the data show is said."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from math import inf

from fccpmm.core.balances import StockLevel, machine_loads, stock_levels
from fccpmm.core.master_data import Machine, Storage
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.products import Product
from fccpmm.core.text import count, joined, listing

STORE_TITLES = {store: str(field.title) for store, field in Storage.model_fields.items()}


def store_name(problem: Problem, level: StockLevel) -> str:
    """Such as 'Product storage', or 'Product storage for Kettle'."""
    return joined(" for ", STORE_TITLES[level.store], problem.spoken_name(level.name))


def _periods_full(problem: Problem, plan: Plan) -> Counter[str]:
    """A machine is full when one more unit will not fit without overtime."""
    one_unit = {
        machine.name: min(filter(None, (use.processing or use.reprocessing for use in uses)), default=0)
        for machine in problem.factory.machines
        if (uses := [product.uses[machine.name] for product in problem.products.values()])
    }
    full = Counter(
        f"machine {now.machine}"
        for now in machine_loads(problem, plan)
        if now.capacity and now.load + one_unit[now.machine] > now.capacity
    )
    stores = (store_name(problem, level) for level in stock_levels(problem, plan) if 0 < level.limit == level.stock)
    return full + Counter(name[0].lower() + name[1:] for name in stores)


def _most_ready(problem: Problem, product: Product, machine: Machine) -> list[float]:
    """By each period from 0, if the machine made nothing else."""
    use = product.uses[machine.name]
    comes_back = product.return_rate or any(product.expected) or product.opening_stock["returned"]
    each = min(use.processing, use.reprocessing) if comes_back else use.processing
    left = (machine.time_in(period) - use.setup for period in problem.periods)
    made = (0 if time < 0 else time // each if each else inf for time in left)
    # What other products' returns yield needs no machine.
    return list(
        accumulate(made, initial=inf if problem.donors[product.name] else int(product.opening_stock["product"]))
    )


def _too_large(problem: Problem, plan: Plan) -> Iterator[str]:
    """Declined orders that no choice of other orders could make room for."""
    ready: dict[str, dict[str, list[float]]] = {}
    for order in problem.book.firm.orders if problem.factory.machines else ():
        window = problem.windows[order.key]
        if plan.by_key[order.key].accepted or not window:
            continue
        if order.product not in ready:
            product = problem.products[order.product]
            ready[order.product] = {each.name: _most_ready(problem, product, each) for each in problem.factory.machines}
        last = problem.delivery_periods(order)[-1]
        most, machine = min((by_period[last], name) for name, by_period in ready[order.product].items())
        if window.least > most:
            yield (
                f"({problem.order_name(order.key)}) needs {window.least:,} units, and machine {machine} can have "
                f"only {most:,} ready in time"
            )


def bottleneck(problem: Problem, plan: Plan) -> str:
    """Sentences on what limits this plan."""
    sentences = []
    if tightest := _periods_full(problem, plan).most_common(2):
        words = listing(f"{name} is full in {times} of {count(problem.horizon, 'period')}" for name, times in tightest)
        sentences.append(f"{words[0].upper()}{words[1:]}.")
    if too_large := list(_too_large(problem, plan)):
        example = f"for instance, {too_large[0]}" if len(too_large) > 1 else too_large[0]
        sentences.append(
            f"The capacity is too small for {count(len(too_large), 'declined order')}, even with nothing else to "
            f"make: {example}."
        )
    return " ".join(sentences) or "No machine or store is ever full in this plan."
