"""Small problems for tests."""

import random
import threading
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from fccpmm.core.checked import check_plan
from fccpmm.core.earnings import USUAL_COSTS
from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.files.case import read_case
from fccpmm.files.orders import ReadOptions
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.samples import FOLDER
from fccpmm.files.source import Source
from fccpmm.results.result import Result
from fccpmm.solver.messages import Bound, Found, Request
from fccpmm.solver.search.dual import search

CASES = Path(__file__).parent / "data" / "cases"
PUBLISHED = FOLDER / "paper-as-solved" / "published-plan.json"
COSTS = [name for name in USUAL_COSTS if name != "backlog"]
AWKWARD_NAMES = ["=1+1", "</script><i>Shop</i>", "![x](y)", "**a**", "$5 and $6", "O'Neil; --"]


def files_of(name):
    return [FOLDER / name / "orders.csv", "--factory", FOLDER / name / "factory.toml"]


def published_plan(problem):
    return check_plan(problem, parse_plan(json_object(Source.at(PUBLISHED)), "plan").plan_for(problem))


def tiny(*orders, settings=None, costs=None, **factory):
    """Orders are (retailer, period, (low, likely, high)[, pin, product, own price]).

    Unless changed: price 10, no costs, no returns.
    """
    data = {
        "price": 10,
        "costs": dict.fromkeys(COSTS, 0) | (costs or {}),
        "returns": {"rate": 0, "lifespan": 1},
        "storage": {"product": 100, "returned": 100, "material": 100},
    }
    book = OrderBook(tuple(Order(name, period, Triangle(*demand), *pin) for name, period, demand, *pin in orders))
    return Problem(book, Factory.of(data | factory), Settings.of(settings or {}))


def forecasting(problem, *orders):
    """With these forecast orders too, given as for `tiny`."""
    added = (Order(name, t, Triangle(*demand), *more)._replace(forecast=True) for name, t, demand, *more in orders)
    return problem.with_book(replace(problem.book, orders=(*problem.book.orders, *added)))


def machine(capacity, processing=1, reprocessing=1, name="M"):
    return {"name": name, "capacity": capacity, "processing": processing, "reprocessing": reprocessing}


def awkward_case():
    """Each retailer has an order in period 1, and each period has one."""
    slots = [(name, period) for own, name in enumerate(AWKWARD_NAMES, 1) for period in sorted({1, own})]
    problem = tiny(
        *((name, period, (20, 30, 40)) for name, period in slots),
        machines=[machine(40, name=name) for name in AWKWARD_NAMES],
        retailers={name: {"max_delay": 1, "backlog_cost": 1, "min_acceptance": 0.5} for name in AWKWARD_NAMES},
        returns={"rate": 0.5, "lifespan": 2},
    )
    return problem.with_book(OrderBook(problem.book.orders, dict(enumerate(AWKWARD_NAMES, 1))))


def random_case(seed, retailers=2, periods=3, size=3):
    """Uses every feature of the model at random."""
    draw = random.Random(seed)
    pick, whole = draw.choice, draw.randint
    slots = [(f"R{number}", period) for number in range(retailers) for period in range(1, periods + 1)]
    orders = []
    for slot in sorted(draw.sample(slots, whole(len(slots) // 3, len(slots) * 2 // 3))):
        low, likely, high = sorted(whole(0, size) for _ in range(3))
        orders.append((*slot, (low, max(1, likely), max(1, high)), pick([None] * 10 + ["accept", "reject"])))
    lower, upper = sorted(pick([0.1, 0.3, 0.5, 0.5, 0.75, 1]) for _ in range(2))
    capacity = [whole(size, 4 * size) * retailers / 2 for _ in range(periods)]
    machines = [machine(pick([capacity, capacity[0]]), pick([0, 1, 2, 1.5]), pick([0, 1, 2.5]), name) for name in "AB"]
    own_terms = [{}, {}, {"price": 14.5}, {"alpha_lower": 0.2, "alpha_upper": 0.9}]
    return tiny(
        *orders,
        periods=periods,
        costs={name: pick([0, 0.5, 1, 2, 4]) for name in COSTS},
        returns={
            "rate": pick([0, 0.3333333333, 0.5, 0.7, 1]),
            "lifespan": whole(1, 3),
            "rounding": pick(["down", "paper"]),
            "expected": [whole(0, size - 1) for _ in range(whole(0, 2))],
        },
        storage={store: whole(0, size - 1) for store in ("product", "returned", "material")},
        opening_stock={store: pick([0, 0, 1, size]) for store in ("product", "returned", "material")},
        machines=machines[: whole(0, 2)],
        retailers={
            f"R{number}": {
                "min_acceptance": pick([0, 0, 0.4, 1]),
                "max_delay": whole(0, 2),
                "backlog_cost": pick([0, 1.5]),
            }
            | pick(own_terms)
            for number in range(retailers)
        },
        settings={
            "lambda": pick([0, 0.3, 0.5, 0.8, 1]),
            "beta": pick([0.2, 0.5, 0.7, 1]),
            "alpha_lower": lower,
            "alpha_upper": upper,
            "strict_alpha": pick([False, False, True]),
            "revenue": pick(["demand", "delivered"]),
            "hurwicz": pick([1, 1, 0.25, 0]),
        },
    )


def random_range(seed, products=2, retailers=2, periods=2, size=2, *, limited=False):
    """Several products, with every rule of a real factory used at random. If `limited`, every store is."""
    draw = random.Random(seed)
    pick, whole = draw.choice, draw.randint
    base = random_case(seed, retailers, periods, size)
    names, materials = [f"P{number}" for number in range(products)], ["Steel", "Motor"]
    slots = [(f"R{number}", t, name) for number in range(retailers) for t in range(1, periods + 1) for name in names]
    orders = []
    for retailer, period, name in sorted(draw.sample(slots, whole(len(slots) // 4, len(slots) // 2))):
        low, likely, high = sorted(whole(0, size) for _ in range(3))
        pin, price = pick([None] * 12 + ["accept", "reject"]), pick([None] * 4 + [Fraction(17, 2)])
        orders.append(Order(retailer, period, Triangle(low, max(1, likely), max(1, high)), pin, name, price))

    limits = {"product": size, "returned": 1, "material": size} if limited else {}

    def some(**figures):
        return {key: value for key, value in figures.items() if draw.random() < 0.6}

    def product():
        return some(
            price=pick([8, 12.5, 20]),
            min_batch=whole(1, size + 1),
            safety_stock=whole(1, size),
            costs={name: pick([0, 0.5, 1, 3]) for name in ("processing", "setup", "holding_product", "dismantling")},
            returns=some(rate=pick([0.5, 0.7, 1]), lifespan=whole(1, 2), expected=[whole(0, size - 1)]),
            storage=some(product=whole(0, size), returned=whole(0, size)),
            opening_stock=some(product=whole(0, size - 1), returned=whole(0, size)),
            machines={"A": some(processing=pick([1, 1.5]), reprocessing=pick([0.5, 2]), setup=whole(1, size))},
            materials=some(Steel=pick([0.4, 0.5, 1]), Motor=pick([1, 2])),
            recovers=some(Motor=pick([0.5, 1])),
        )

    def material():
        return {"storage": limits.get("material")} | some(
            cost=pick([0.5, 2]),
            ordering=pick([1, 4]),
            holding=pick([0.25, 3]),
            storage=whole(size - 1, 2 * size),
            opening_stock=pick([0.5, 1, size]),
            lead_time=whole(0, 1),
            min_order=whole(2, size + 1),
            expected=[0, whole(0, size)],
        )

    line = machine([whole(size, 4 * size) * retailers / 2 for _ in range(periods)], name="A")
    terms = {
        name: each.data() | {"price": {names[0]: 14.5}} | some(min_fill=pick([0.3, 0.5, 1]))
        for name, each in base.factory.retailers.items()
    }
    factory = base.factory.data() | {
        "costs": base.factory.costs.data() | {"shortfall": pick([0.5, 4])},
        "returns": {"rounding": base.factory.returns.rounding},
        "opening_stock": some(material=pick([0.5, size])),
        "storage": limits | some(product=whole(1, size + 1), returned=whole(0, size), material=size),
        "machines": [line | some(overtime=whole(1, size)) | {"overtime_cost": pick([0, 1.5])}],
        "products": {name: product() for name in names},
        "materials": {name: material() for name in materials},
        "retailers": terms,
    }
    return Problem(OrderBook(tuple(orders)), Factory.of(factory), base.settings)


def random_levels(seed, products=2, **sizes):
    """As `random_range`, with sub-assemblies, packs, and often looser limits. Parents are listed first."""
    draw, base = random.Random(-seed), random_range(seed, products, **sizes)
    pick, factory, limited = draw.choice, base.factory.data(), sizes.get("limited")
    names = list(factory["products"])
    for place, entry in enumerate(factory["products"].values()):
        entry["components"] = {name: pick([0.5, 1, 1, 2]) for name in names[place + 1 :] if draw.random() < 0.8}
        entry["recovers"] |= {pick(names): pick([0.5, 1])} if draw.random() < 0.4 else {}
        entry["batch_multiple"] = pick([0, 0, 2, 3])
    for material in factory["materials"].values():
        material["order_multiple"] = pick([0, 2, 3])
    if not limited and seed % 2:  # Then only the big-M values hold back what is made to use parts up.
        factory |= {"storage": {}, "machines": []}
        for entry in factory["products"].values():
            entry |= {"machines": {}, "storage": pick([{}, {}, entry["storage"]])}
            entry["opening_stock"]["product"] = pick([0, 1, 9])
            entry["costs"] |= {"processing": pick([0, 0, 0.5]), "holding_product": pick([0, 0.5, 3])}
    return base.with_factory(Factory.of(factory))


def search_here(problem, seconds=600, until=None, **request):
    """Search in this process, at most until that profit. Returns the result and every bound reported on the way."""
    events, stop = [], threading.Event()

    def note(event):
        events.append(event)
        if isinstance(event, Found) and event.checked.profit == until:
            stop.set()

    done = search(Request(problem, seconds, **request), note, stop)
    plans = [event.checked for event in events if isinstance(event, Found)]
    bounds = [event.value for event in events if isinstance(event, Bound)]
    return Result(problem, plans[-1] if plans else None, min(bounds, default=None), done.infeasible), bounds


def stored_case(name, **settings):
    """A synthetic case from tests/data/cases."""
    return read_case([CASES / name / "orders.csv"], CASES / name / "factory.toml", ReadOptions(), settings)
