"""The optimum of a tiny problem by trying everything. Of the product it uses only the fuzzy arithmetic."""

from functools import cache
from itertools import product
from math import floor

from fccpmm.core.fuzzy import coverage, optimistic_value, pessimistic_value


def ways_to_serve(problem, order):
    """Each (accepted, deliveries by period, revenue less lateness)."""
    settings, terms, demand = problem.settings, problem.terms[order.retailer], order.demand
    enough = [
        b for b in range(demand.low, demand.high + 1) if coverage(b, demand, settings.optimism) >= terms.alpha_lower
    ]
    supplies = [b for b in enough if demand.firm or coverage(b, demand, settings.optimism) <= terms.alpha_upper]
    supplies = supplies or ([] if settings.strict_alpha else enough[:1])
    if order.pin != "accept":
        yield False, (0,) * problem.horizon, 0
    if order.pin == "reject":
        return
    on_offer = [range(demand.high + 1 if 0 <= t - order.period <= terms.max_delay else 1) for t in problem.periods]
    for parts in product(*on_offer):
        if sum(parts) in supplies:
            values = [
                value(demand, settings.optimism, settings.beta) for value in (optimistic_value, pessimistic_value)
            ]
            if settings.revenue == "delivered":
                values = [min(value, sum(parts)) for value in values]
            late = sum(units * (t - order.period) for t, units in enumerate(parts, 1))
            sold = settings.hurwicz * values[0] + (1 - settings.hurwicz) * values[1]
            yield True, parts, terms.price * sold - terms.backlog_cost * late


def cheapest_production(problem):
    factory, costs, room = problem.factory, problem.factory.costs, problem.factory.storage

    @cache
    def reachable(delivered):
        """The least cost of each (product, returned, material) stock after these periods' deliveries."""
        if not delivered:
            return {(factory.opening_stock.product, factory.opening_stock.returned, factory.opening_stock.material): 0}
        t, source = len(delivered), len(delivered) - factory.returns.lifespan
        share = factory.returns.rate * delivered[source] if source >= 0 else 0
        fewer = factory.returns.rounding == "paper" and share >= 1 and share == floor(share)
        arrivals = [floor(share) + problem.expected_returns(t) - less for less in range(1 + fewer)]
        best = {}
        for (goods, used, material), spent in reachable(delivered[:-1]).items():
            closing = product(range(room.product + 1), range(room.returned + 1), range(room.material + 1))
            for after, remade, collected in product(closing, range(used + 1), arrivals):
                new = after[0] - goods + delivered[-1] - remade
                disposed, bought = used + collected - remade - after[1], after[2] - material + new
                if min(new, disposed, bought) < 0 or any(
                    k.load(new, remade) > k.capacity_in(t) for k in factory.machines
                ):
                    continue
                cost = spent + costs.processing * new + costs.reprocessing * remade + costs.collection * collected
                cost += costs.disposal * disposed + costs.setup * (new + remade > 0) + costs.ordering * (bought > 0)
                cost += (
                    costs.holding_product * after[0]
                    + costs.holding_returned * after[1]
                    + costs.holding_material * after[2]
                )
                best[after] = min(cost, best.get(after, cost))
        return best

    return lambda delivered: min(reachable(delivered).values(), default=None)


def optimum(problem):
    orders, cheapest, profits = problem.book.orders, cheapest_production(problem), []
    for ways in product(*(list(ways_to_serve(problem, order)) for order in orders)):
        taken = [order.retailer for order, (accepted, _, _) in zip(orders, ways, strict=True) if accepted]
        if all(
            taken.count(name) >= problem.terms[name].min_acceptance * len(its)
            for name, its in problem.book.by_retailer.items()
        ):
            cost = cheapest(tuple(map(sum, zip(*(parts for _, parts, _ in ways), strict=True))))
            if cost is not None:
                profits.append(sum(worth for *_, worth in ways) - cost)
    return max(profits, default=None)
