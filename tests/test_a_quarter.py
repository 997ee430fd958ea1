"""Thirteen weeks of the appliances sample, none of which goes to plan."""

import random
from collections import Counter

import pytest

import fccpmm
from fccpmm.core.balances import material_balances
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.files.samples import sample
from fccpmm.weeks.outcome import planned_shipments

START, AHEAD, FIRE = sample("appliances"), 6, 7  # The file looks six weeks ahead. In week 7 the stores burn down.


def file_of(week, draw):
    """It begins with the week just closed. A few orders are revised or withdrawn."""
    orders = []
    for period in range(1, AHEAD + 2):
        for order in (each for each in START.book.orders if each.period == (week + period - 2) % 13 + 1):
            if (luck := draw.random()) > 0.03:
                demand = Triangle(*(units + 5 * (luck > 0.95) for units in order.demand))
                orders.append(order._replace(period=period, demand=demand, pin=None))
    return OrderBook(tuple(orders), {t: f"2027-W{week + t - 1:02}" for t in range(1, AHEAD + 2)})


def planned(problem):
    result = fccpmm.solve(problem.book, problem.factory, gap=10)
    if result.best:
        return result, False
    assert result.status == "infeasible"
    assert result.causes
    assert result.repairs
    result, again = planned(result.repairs[0].apply(problem))
    assert not again
    return result, True


def by_product(units):
    totals = Counter()
    for key, amount in units:
        totals[key.product] += amount
    return totals


@pytest.mark.slow
def test_every_unit_and_every_confirmation_is_accounted_for():
    draw, impossible, told = random.Random(1), [], 0
    problem = Problem(file_of(1, draw), START.factory.changed(periods=AHEAD + 1))
    for week in range(1, 14):
        result, repaired = planned(problem)
        if repaired:
            impossible.append(week)
        problem, plan = result.problem, result.best.plan
        shipped = {each: parts.total() for each, parts in planned_shipments(plan, 1).items()}
        short = {each: units * 9 // 10 for each, units in shipped.items() if draw.random() < 0.15}
        delivered, counted = by_product((shipped | short).items()), {}
        for name, product in problem.products.items():
            held = product.opening_stock["product"] + plan.activity[name, 1].output - delivered[name]
            counted[name] = held, 0 if week == FIRE else max(0, held - draw.choice([0, 0, 3]))
        actuals = [{"what": "delivered", "retailer": r, "name": p, "quantity": n} for (r, p, _), n in short.items()]
        actuals += [
            {"what": "product", "name": p, "quantity": now} for p, (held, now) in counted.items() if now != held
        ]
        actuals += [{"what": "material", "name": name, "quantity": 0} for name in problem.materials if week == FIRE]
        case = fccpmm.roll(
            result, problem.book, problem.factory, actuals=actuals, confirm=1, next_orders=file_of(week, draw)
        )
        left = Problem(case.orders, case.factory)

        due = by_product([*problem.owed.items(), *((each, each.supply) for each in plan.accepted if each.period == 1)])
        assert due == delivered + by_product(left.owed.items())
        for name, product in left.products.items():
            was = problem.products[name]
            assert product.opening_stock["product"] == counted[name][1]
            now, back = plan.activity[name, 1], int(was.return_rate * delivered[name])
            at_once = back if was.lifespan == 1 else 0
            held = was.opening_stock["returned"] + was.expected_returns(1) + at_once
            assert product.opening_stock["returned"] == max(0, held - now.reprocessed - now.dismantled - now.disposed)
            assert sum(product.expected) == sum(was.expected[1:]) + back - at_once
        for now in (now for now in material_balances(problem, plan) if now.period == 1):
            was, material = problem.materials[now.material], left.materials[now.material]
            assert material.opening_stock == (0 if week == FIRE else now.stock)
            assert sum(material.expected) == sum(was.expected) + now.ordered - now.arrived
        for old in (problem.book.by_key[each.key] for each in plan.accepted if each.period == 2):
            new = left.book.by_key.get(key := old.key._replace(period=1))
            warned = any(f"({left.order_name(key)})" in notice for notice in case.notices)
            assert warned == (new is None or new.demand != old.demand)
            assert new is None or new.pin == "accept"
            told += warned
        assert left.labels[1] == f"2027-W{week + 1:02}"
        assert left.horizon == AHEAD
        problem = left
    assert FIRE + 1 in impossible
    assert told
