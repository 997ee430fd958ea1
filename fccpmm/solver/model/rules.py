"""The Pyomo model: the one statement of the rules that the search works from."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import pyomo.core as pyo

from fccpmm.core.earnings import COST_OF_FLOW
from fccpmm.core.nervousness import Work
from fccpmm.core.products import STORES, covering_lot
from fccpmm.solver.model.variables import Data, Model, declare_variables, stock_before

Rows = Iterator[Any]


def _slack(m: Model, data: Data, kind: str) -> Any:
    """A new whole amount by which a limit of this kind gives way; 0 unless it is the elastic one."""
    return m.slack.add() if data.elastic == kind else 0


def supply(m: Model, data: Data) -> Rows:
    """A batch ships the least supply of each accepted order, plus extra units up to the top of their windows."""
    extras: dict[int, list[Any]] = {}
    for (number, step), (_, payers) in data.paid_steps.items():
        extras.setdefault(number, []).append(m.paid_extra[number, step])
        yield m.paid_extra[number, step] <= pyo.quicksum(units * m.accepted[index] for index, units in payers)
    for number, batch in enumerate(data.batches):
        if batch.closed_order:
            continue
        shipped = pyo.quicksum(m.shipped[number, t] for t in batch.periods)
        least = pyo.quicksum(offer.window.least * m.accepted[offer.index] for offer in batch.offers)
        if all(offer.window.least == offer.window.most for offer in batch.offers):
            yield shipped == least
        else:
            yield shipped >= least + sum(extras.get(number, []))
            yield shipped <= pyo.quicksum(offer.window.most * m.accepted[offer.index] for offer in batch.offers)
    for index, window in enumerate(data.problem.windows.values()):
        if window is None:
            yield m.accepted[index] <= 0


def owed(m: Model, data: Data) -> Rows:
    for number, batch in enumerate(data.batches):
        if batch.closed_order:
            yield pyo.quicksum(m.shipped[number, t] for t in batch.periods) + _slack(m, data, "owed") == batch.owed


def delivery_time(m: Model, data: Data) -> Rows:
    """A period delivers what is shipped in it; a batch has shipments only from its period to its longest delay."""
    shipped: dict[tuple[str, int], list[Any]] = {run: [] for run in m.runs}
    for number, t in m.shipments:
        shipped[data.batches[number].product, t].append(m.shipped[number, t])
    for run in m.runs:
        yield m.delivered[run] == pyo.quicksum(shipped[run])


def product_stock(m: Model, data: Data) -> Rows:
    for name in data.problem.products:
        terms = [(-float(use), m.processed, parent) for parent, use in data.problem.parents[name].items()]
        terms += [(float(units), m.dismantled, donor) for donor, units in data.problem.donors[name].items()]
        for t in m.periods:
            change = m.processed[name, t] + m.reprocessed[name, t] - m.delivered[name, t]
            change += pyo.quicksum(units * flow[other, t] for units, flow, other in terms)
            yield m.stock_product[name, t] == stock_before(m, data, "product", name, t) + change


def material_stock(m: Model, data: Data) -> Rows:
    products = data.problem.products.values()
    for name, material in data.problem.materials.items():
        uses = [(each.name, float(each.materials[name])) for each in products if name in each.materials]
        yields = [(each.name, float(each.recovers[name])) for each in products if name in each.recovers]
        for t in m.periods:
            change = material.expected_in(t) + (
                m.ordered[name, t - material.lead_time] if t > material.lead_time else 0
            )
            change += pyo.quicksum(units * m.dismantled[product, t] for product, units in yields)
            change -= pyo.quicksum(units * m.processed[product, t] for product, units in uses)
            if name in data.problem.factory.materials:  # The common material can be had at once anyway.
                change += _slack(m, data, "material")
            yield m.stock_material[name, t] == stock_before(m, data, "material", name, t) + change


def _taken_from_returns(m: Model, run: tuple[str, int]) -> Any:
    """Only a product that recovers something has a variable for dismantling."""
    return m.reprocessed[run] + m.dismantled[run] if run in m.teardowns else m.reprocessed[run]


def returned_stock(m: Model, data: Data) -> Rows:
    for run in m.runs:
        used = m.disposed[run] + _taken_from_returns(m, run)
        yield m.stock_returned[run] == stock_before(m, data, "returned", *run) + m.collected[run] - used


def simplest_rate(rate: Fraction, most: int) -> Fraction:
    """A rate with a small denominator whose returns, rounded down, are the same for every delivery up to `most`.

    0.3333333333 as written would put 10^10 into the rows, beyond what floating point can round reliably.
    """
    nearest = rate.limit_denominator(max(1, most))
    if nearest <= rate:
        return nearest
    # The fraction just below `nearest`, among those with a denominator up to `most`.
    p, q = nearest.numerator, nearest.denominator
    denominator = pow(p, -1, q)
    denominator += (max(1, most) - denominator) // q * q
    return Fraction((p * denominator - 1) // q, denominator)


def returns(m: Model, data: Data) -> Rows:
    """collected = expected + floor(rate × the deliveries that reach the end of their life)."""
    for name, t in m.runs:
        product = data.problem.products[name]
        fresh, source = m.collected[name, t] - product.expected_returns(t), (name, t - product.lifespan + 1)
        if source not in m.runs:
            yield fresh == 0
            continue
        rate = simplest_rate(product.return_rate, data.big_m.delivered[source])
        one_fewer_allowed = product.rounding == "paper" and rate == product.return_rate
        remainder = rate.numerator * m.delivered[source] - rate.denominator * fresh
        yield fresh >= 0
        yield pyo.inequality(0, remainder, rate.denominator - (not one_fewer_allowed))


def machine_uses(m: Model, data: Data, machine: str) -> list[tuple[Fraction, Any, str]]:
    """Each time that the machine needs, with the variable that it is for and the product."""
    return [
        (time, amount, name)
        for name, product in data.problem.products.items()
        for time, amount in zip(product.uses[machine], (m.processed, m.reprocessed, m.set_up), strict=True)
        if time
    ]


def capacity(m: Model, data: Data) -> Rows:
    percent_more, products = _slack(m, data, "capacity"), data.problem.products
    for machine in data.problem.factory.machines:
        uses = [(float(time), amount, name) for time, amount, name in machine_uses(m, data, machine.name)]
        usual = max(map(machine.capacity_in, m.periods))
        for t in m.periods if uses else ():
            limit = machine.capacity_in(t)
            # With one product, a period that is not set up has no capacity at all.
            share = m.set_up[uses[0][2], t] if len(products) == 1 else 1
            time = float(limit) * (share + percent_more / 100)
            time += m.overtime[machine.name, t] if (machine.name, t) in m.extra_shifts else 0
            time += _slack(m, data, "shutdown") if limit < usual or not limit else 0
            yield pyo.quicksum(each * amount[name, t] for each, amount, name in uses) <= time


def storage(m: Model, data: Data) -> Rows:
    growth, problem = 1 + _slack(m, data, "storage") / 100, data.problem
    for store in STORES:
        stock, shared = m.component(f"stock_{store}"), getattr(problem.factory.storage, store)
        limits = [([name], product.storage.get(store)) for name, product in problem.products.items()]
        for names, limit in (*limits, (list(problem.products), shared)):
            # Otherwise the variables' own bounds state the rule.
            if limit is not None and limit < sum(data.big_m.stock[name, store] for name in names):
                yield from (pyo.quicksum(stock[name, t] for name in names) <= limit * growth for t in m.periods)
    for name, t in m.purchases:
        if (limit := problem.materials[name].storage) is None:
            continue
        if data.elastic == "storage":
            yield m.room[name] <= float(limit) * (growth - 1)
            yield m.stock_material[name, t] <= float(limit) + m.room[name]
        else:
            m.stock_material[name, t].setub(float(limit))


def reprocessing(m: Model, data: Data) -> Rows:
    for run in m.runs:
        yield _taken_from_returns(m, run) <= stock_before(m, data, "returned", *run)


def acceptance(m: Model, data: Data) -> Rows:
    accepted: dict[str, list[Any]] = {}
    for index, order in enumerate(data.problem.book.orders):
        if order.is_open:  # Its window starts at 0, so there is nothing to choose.
            m.accepted[index].setlb(1)
        elif not order.forecast:
            accepted.setdefault(order.retailer, []).append(m.accepted[index])
    for retailer, its_orders in accepted.items():
        if (quota := data.problem.quota(retailer)) == len(its_orders) and data.elastic != "min_acceptance":
            for order in its_orders:
                order.setlb(1)
        elif quota:
            yield pyo.quicksum(its_orders) + _slack(m, data, "min_acceptance") >= quota


def pins(m: Model, data: Data) -> Rows:
    for index, order in enumerate(data.problem.book.orders):
        if order.pin:
            broken = 1 - m.accepted[index] if order.pin == "accept" else m.accepted[index]
            yield broken <= _slack(m, data, "pins")
    for work, units in data.problem.pinned_work.items():
        yield from _unless_released(m, data, work, units) if data.elastic == "pins" else _exactly(m, work, units)


def _unless_released(m: Model, data: Data, work: Work, units: int) -> Rows:
    """A released quantity is free again, or inside a time fence frozen."""
    quantity, released, fence = m.component(work.flow)[work[1:]], _slack(m, data, "pins"), data.problem.frozen
    released.setub(1)
    yield quantity >= units + (fence.get(work, 0) - units) * released
    yield quantity <= units + (fence.get(work, quantity.ub) - units) * released


def changes(m: Model, data: Data) -> Rows:
    """How far work exceeds its released units and the allowances for new orders, and deliveries fall behind."""
    for work, target in data.targets.items():
        allowed = pyo.quicksum(units * m.accepted[data.order_index[key]] for key, units in target.allowances)
        yield m.component(work.flow)[work.name, work.period] - m.excess[work] <= target.units + allowed
    for (number, last), each in data.confirmed.items():
        due = pyo.quicksum(units * m.accepted[data.order_index[key]] for key, units in each.units.items())
        shipped = pyo.quicksum(m.shipped[number, t] for t in data.batches[number].periods if t <= last)
        yield shipped + m.behind[number, last] >= due


def frozen(m: Model, data: Data) -> Rows:
    for work, units in data.problem.frozen.items():
        if work not in data.problem.pinned_work:
            yield from _exactly(m, work, units)


def _exactly(m: Model, work: Work, units: int) -> Rows:
    """The row alone would do. With the bounds, the heuristics see which quantities and setups are settled."""
    quantity = m.component(work.flow)[work[1:]]
    yield quantity == units
    if 0 < units <= quantity.ub:
        quantity.setlb(units)
        (m.buys if work.flow == "ordered" else m.set_up)[work[1:]].setlb(1)


def setup(m: Model, data: Data) -> Rows:
    for run in m.runs:
        product = data.problem.products[run[0]]
        yield m.processed[run] <= data.big_m.processed[run] * m.set_up[run]
        yield m.reprocessed[run] <= data.big_m.reprocessed[run] * m.set_up[run]
        binding = product.min_batch or any(use.setup for use in product.uses.values())
        if not binding and (data.elastic or not product.costs["setup"]):
            m.set_up[run].setlb(1)


def min_batch(m: Model, data: Data) -> Rows:
    for name, product in data.problem.products.items():
        if product.min_batch:
            lowered, least = _slack(m, data, "min_batch"), product.min_batch if data.elastic else covering_lot(product)
            for t in m.periods:
                yield m.processed[name, t] + m.reprocessed[name, t] + lowered >= least * m.set_up[name, t]


def _in_multiples(
    m: Model, data: Data, kind: str, counts: Any, lot: Callable[..., Any], items: Mapping[str, Any]
) -> Rows:
    for name in dict.fromkeys(name for name, _ in counts):
        size, dropped = getattr(items[name], kind), _slack(m, data, kind)
        for t in m.periods:
            odd = lot(name, t) - size * counts[name, t]
            yield from (odd >= 0, odd <= (size - 1) * dropped) if data.elastic == kind else [odd == 0]


def batch_multiple(m: Model, data: Data) -> Rows:
    def output(*run: object) -> Any:
        return m.processed[run] + m.reprocessed[run]

    return _in_multiples(m, data, "batch_multiple", m.multiples_made, output, data.problem.products)


def order_multiple(m: Model, data: Data) -> Rows:
    return _in_multiples(
        m, data, "order_multiple", m.multiples_bought, lambda *at: m.ordered[at], data.problem.materials
    )


def purchase(m: Model, data: Data) -> Rows:
    """The big-M is 0 where a purchase would arrive too late."""
    for name, material in data.problem.materials.items():
        lowered = _slack(m, data, "min_order") if material.min_order else 0
        least = material.min_order if data.elastic else covering_lot(material)
        for t in m.periods:
            yield m.ordered[name, t] <= data.big_m.ordered[name, t] * m.buys[name, t]
            if not data.big_m.ordered[name, t]:
                m.buys[name, t].setub(0)
            elif material.min_order:
                yield m.ordered[name, t] + lowered >= least * m.buys[name, t]
            elif data.elastic or not material.ordering:
                m.buys[name, t].setlb(1)


def safety_stock(m: Model, data: Data) -> Rows:
    for run in m.reserves:
        yield m.shortfall[run] + m.stock_product[run] >= data.problem.products[run[0]].safety_stock


RULES: tuple[Callable[[Model, Data], Rows], ...] = (
    supply,
    owed,
    delivery_time,
    product_stock,
    material_stock,
    returned_stock,
    returns,
    capacity,
    storage,
    reprocessing,
    acceptance,
    pins,
    setup,
    min_batch,
    batch_multiple,
    purchase,
    order_multiple,
    safety_stock,
    changes,
    frozen,
)


def _profit(m: Model, data: Data) -> Any:
    products, materials = data.problem.products, data.problem.materials
    overtime_cost = {machine.name: machine.overtime_cost or 0 for machine in data.problem.factory.machines}
    terms: list[tuple[Fraction | float, Any]] = [(-overtime_cost[name], time) for (name, _), time in m.overtime.items()]
    for flow, cost in (COST_OF_FLOW | {"set_up": "setup", "shortfall": "shortfall"}).items():
        worth = {name: -float(product.costs[cost]) for name, product in products.items()}
        terms += [(worth[name], amount) for (name, _), amount in m.component(flow).items()]
    for flow, cost in {"ordered": "cost", "buys": "ordering", "stock_material": "holding"}.items():
        terms += [(-getattr(materials[name], cost), amount) for (name, _), amount in m.component(flow).items()]
    terms += [(revenue, m.paid_extra[step]) for step, (revenue, _) in data.paid_steps.items()]
    terms += [(-target.cost, m.excess[work]) for work, target in data.targets.items()]
    terms += [(-each.cost, m.behind[place]) for place, each in data.confirmed.items()]
    terms += [(cost, m.accepted[data.order_index[key]] - m.one) for key, cost in data.baseline.withdrawals.items()]
    for number, batch in enumerate(data.batches):
        terms += [(offer.revenue, m.accepted[offer.index]) for offer in batch.offers]
        late = [t for t in batch.periods if t != batch.due]
        terms += [(-batch.backlog_cost * (t - batch.due), m.shipped[number, t]) for t in late]
    return pyo.quicksum(float(worth) * variable for worth, variable in terms if worth)


def add_rows(m: Model, name: str, rows: Rows) -> None:
    m.add_component(name, constraints := pyo.Constraint(pyo.Any))  # A ConstraintList would check each new index.
    for number, row in enumerate(rows):
        constraints[number] = row


def build_model(data: Data) -> Model:
    m = pyo.ConcreteModel()
    declare_variables(m, data)
    for rule in RULES:
        add_rows(m, rule.__name__, rule(m, data))
    m.aim = pyo.Objective(
        expr=-pyo.quicksum(m.slack.values()) if data.elastic else _profit(m, data), sense=pyo.maximize
    )
    return m
