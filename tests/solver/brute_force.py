"""The optimum of a tiny problem with limited stores, by trying everything. It shares only the fuzzy arithmetic."""

from functools import cache, partial
from itertools import product
from math import floor
from operator import add

from fccpmm.core.fuzzy import coverage, optimistic_value, pessimistic_value
from fccpmm.core.products import STORES


def ways_to_serve(problem, order):
    """Each (accepted, deliveries by period, revenue less lateness)."""
    settings, terms, demand = problem.settings, problem.terms[order.retailer], order.demand
    enough = [
        b for b in range(demand.low, demand.high + 1) if coverage(b, demand, settings.optimism) >= terms.alpha_lower
    ]
    supplies = [b for b in enough if demand.firm or coverage(b, demand, settings.optimism) <= terms.alpha_upper]
    supplies = supplies or ([] if settings.strict_alpha else enough[:1])
    offered = problem.offers.get(order.key)
    if order.forecast:
        supplies = supplies if order.pin else [*range(enough[0]), *supplies]
    elif supplies and terms.min_fill < 1 and not offered:
        supplies = [b for b in range(supplies[-1] + 1) if b >= terms.min_fill * supplies[0]]
    if order.pin != "accept":
        yield False, (0,) * problem.horizon, 0
    if order.pin == "reject":
        return
    delay = 0 if order.forecast else terms.max_delay
    allowed = [t == offered if offered else 0 <= t - order.period <= delay for t in problem.periods]
    on_offer = [range(demand.high + 1 if each else 1) for each in allowed]
    for parts in product(*on_offer):
        if sum(parts) in supplies:
            values = [
                value(demand, settings.optimism, settings.beta) for value in (optimistic_value, pessimistic_value)
            ]
            if settings.revenue == "delivered" or terms.min_fill < 1 or order.forecast:
                values = [min(value, sum(parts)) for value in values]
            late = sum(units * (t - order.period) for t, units in enumerate(parts, 1))
            sold = settings.hurwicz * values[0] + (1 - settings.hurwicz) * values[1]
            yield True, parts, problem.price(order) * sold - terms.backlog_cost * late


def ways_to_settle(problem, key, units):
    """The same for owed units, which count towards no promise."""
    terms, offered = problem.all_terms[key.retailer], problem.offers.get(key)
    allowed = [t == offered if offered else t == 1 or t - key.period <= terms.max_delay for t in problem.periods]
    for parts in product(*(range(units + 1 if each else 1) for each in allowed)):
        if sum(parts) == units:
            yield False, parts, -terms.backlog_cost * sum(part * (t - key.period) for t, part in enumerate(parts, 1))


def promise_kept(terms, orders, accepted):
    if terms.orders_before and accepted == sum(order.pin != "reject" for order in orders):
        return True
    return terms.accepted_before + accepted >= terms.min_acceptance * (terms.orders_before + len(orders))


def keep_least(costs, state, cost):
    costs[state] = min(cost, costs.get(state, cost))


def cost_of_work(problem, accepted, work, units):
    """What departing from the baseline costs, or None for another quantity than the frozen one."""
    if problem.fixed.get(work, units) != units:
        return None
    if not (target := problem.baseline and problem.baseline.targets.get(work)):
        return 0
    free = target.units + sum(more for key, more in target.allowances if key in accepted)
    return target.cost * max(0, units - free)


def ways_to_run(item, t, stocks, delivered, dismantled, sold, room):
    """Each (closing stocks, new, remade, dismantled, cost) of one product in one period.

    `delivered` includes what goes into other products, less what their returns yield.
    """
    (goods, used), costs, share = stocks, item.costs, item.return_rate * sold
    fewer = item.rounding == "paper" and share >= 1 and share == floor(share)
    arrivals = [floor(share) + item.expected_returns(t) - less for less in range(1 + fewer)]
    closing = [stock for units in range(room[0] + 1) if (stock := units + (goods - delivered) % 1) <= room[0]]
    for after, remade, collected in product(product(closing, range(room[1] + 1)), range(used + 1), arrivals):
        new, disposed = after[0] - goods + delivered - remade, used + collected - remade - dismantled - after[1]
        if min(new, disposed, used - remade - dismantled) < 0 or 0 < new + remade < item.min_batch:
            continue
        if (new + remade) % (item.batch_multiple or 1):
            continue
        cost = costs["processing"] * new + costs["reprocessing"] * remade + costs["collection"] * collected
        cost += (
            costs["disposal"] * disposed + costs["dismantling"] * dismantled + (costs["setup"] if new + remade else 0)
        )
        cost += costs["holding_product"] * after[0] + costs["holding_returned"] * after[1]
        yield after, new, remade, dismantled, cost + costs["shortfall"] * max(0, item.safety_stock - after[0])


def cheapest_production(problem, accepted):
    """Parents must be listed before their components."""
    factory, items, materials = problem.factory, list(problem.products.values()), list(problem.materials.items())

    @cache
    def allowed_runs(number, t, *state):
        item, allowed = items[number], []
        room = [problem.storage_limit(item.name, store) for store in STORES]
        for after, new, remade, dismantled, cost in ways_to_run(item, t, *state, room):
            done = {"processed": new, "reprocessed": remade}
            extras = [cost_of_work(problem, accepted, (flow, item.name, t), units) for flow, units in done.items()]
            if None not in extras:
                allowed.append((after, new, remade, dismantled, cost + sum(extras)))
        return allowed

    def all_runs(t, stocks, delivered, sold):
        limits = (held + 1 if item.can_be_dismantled else 1 for item, (_, held) in zip(items, stocks, strict=True))
        for dismantled in product(*map(range, limits)):
            found = [()]
            for n, name in enumerate(problem.products):
                won = sum(
                    i.recovers_components.get(name, 0) * units for i, units in zip(items, dismantled, strict=True)
                )
                found = [
                    (*ways, way)
                    for ways in found
                    for used in [sum(items[k].components.get(name, 0) * each[1] for k, each in enumerate(ways))]
                    for way in allowed_runs(n, t, stocks[n], delivered[n] + used - won, dismantled[n], sold[n])
                ]
            yield from found

    @cache
    def runs(t, stocks, delivered, sold):
        """The least cost of each (closing stocks, change in each material) that the machines and stores allow."""
        best = {}
        for ways in all_runs(t, stocks, delivered, sold):
            after, cost = tuple(way[0] for way in ways), sum(way[-1] for way in ways)
            totals = zip(
                map(sum, zip(*after, strict=True)), (factory.storage.product, factory.storage.returned), strict=True
            )
            if any(limit is not None and total > limit for total, limit in totals):
                continue
            pairs = list(zip(items, ways, strict=True))
            extra = [
                sum(item.uses[k.name].load(*way[1:3]) for item, way in pairs) - k.capacity_in(t)
                for k in factory.machines
            ]
            if all(time <= k.overtime_in(t) for k, time in zip(factory.machines, extra, strict=True)):
                cost += sum(
                    (k.overtime_cost or 0) * max(0, time) for k, time in zip(factory.machines, extra, strict=True)
                )
                changes = tuple(
                    sum(
                        item.recovers.get(name, 0) * way[3] - item.materials.get(name, 0) * way[1]
                        for item, way in pairs
                    )
                    for name, _ in materials
                )
                keep_least(best, (after, changes), cost)
        return best

    @cache
    def bought(number, t, before, change):
        """The least cost of each closing stock of a material, by what was bought to arrive now."""
        name, material = materials[number]
        left, found = before + change + material.expected_in(t), {}
        most = material.storage
        for units in range(floor(most - left) + 1 if t > material.lead_time else left <= most):
            extra = cost_of_work(problem, accepted, ("ordered", name, t - material.lead_time), units)
            allowed = not 0 < units < material.min_order and not units % (material.order_multiple or 1)
            if extra is not None and left + units >= 0 and allowed:
                found[left + units] = extra + (
                    material.cost * units + material.ordering * (units > 0) + material.holding * (left + units)
                )
        return found

    @cache
    def onward(t, stocks, held, ahead, sold):
        """The least cost from this period on, or None."""
        if t > problem.horizon:
            return 0
        costs = []
        source = [
            by_period[t - item.lifespan] if t >= item.lifespan else 0
            for item, by_period in zip(items, sold, strict=True)
        ]
        for (after, changes), cost in runs(t, stocks, ahead[0], tuple(source)).items():
            choices = [bought(number, t, *pair).items() for number, pair in enumerate(zip(held, changes, strict=True))]
            if t == problem.horizon:
                choices = [[min(each, key=lambda choice: choice[1])] if each else [] for each in choices]
            for chosen in product(*choices):
                if (rest := onward(t + 1, after, tuple(stock for stock, _ in chosen), ahead[1:], sold)) is not None:
                    costs.append(cost + sum(price for _, price in chosen) + rest)
        return min(costs, default=None)

    def cheapest(delivered):
        """`delivered` has each product's units by period."""
        opening = tuple((item.opening_stock["product"], item.opening_stock["returned"]) for item in items)
        # Deliveries that never come back need not tell states apart.
        sold = tuple(
            tuple(
                units * bool(item.return_rate) * (t + item.lifespan <= problem.horizon) for t, units in enumerate(own)
            )
            for item, own in zip(items, delivered, strict=True)
        )
        return onward(
            1, opening, tuple(each.opening_stock for _, each in materials), tuple(zip(*delivered, strict=True)), sold
        )

    return cheapest


def optimum(problem):
    for (flow, name, t), units in problem.fixed.items():
        if units and flow == "ordered" and t + problem.materials[name].lead_time > problem.horizon:
            return None
    orders, profits = problem.book.orders, []
    targets, withdrawals, deliveries = problem.baseline or ({}, {}, ())
    with_allowances = {key for target in targets.values() for key, _ in target.allowances}
    cheapest = cache(partial(cheapest_production, problem))
    choices = [list(ways_to_serve(problem, order)) for order in orders]
    choices += [list(ways_to_settle(problem, *owed)) for owed in problem.owed.items()]
    orders = [*orders, *problem.owed]
    for ways in product(*choices):
        taken = [each.retailer for each, (yes, _, _) in zip(orders, ways, strict=True) if yes and not each.forecast]
        if all(
            promise_kept(problem.terms[name], its, taken.count(name))
            for name, its in problem.book.firm.by_retailer.items()
        ):
            delivered = {name: [0] * problem.horizon for name in problem.products}
            for order, (_, parts, _) in zip(orders, ways, strict=True):
                delivered[order.product] = list(map(add, delivered[order.product], parts))
            accepted = {order.key for order, (yes, _, _) in zip(orders, ways, strict=True) if yes}
            cost = cheapest(frozenset(accepted & with_allowances))(tuple(map(tuple, delivered.values())))
            if cost is not None:
                cost += sum(amount for key, amount in withdrawals.items() if key not in accepted)
                shipped = {order.key: parts for order, (yes, parts, _) in zip(orders, ways, strict=True) if yes}
                for confirmed, period, each_short in deliveries:
                    short = sum(
                        units - sum(shipped[key][:period]) for key, units in confirmed.items() if key in shipped
                    )
                    cost += each_short * max(0, short)
                profits.append(sum(worth for *_, worth in ways) - cost)
    return max(profits, default=None)
