"""Twenty-six weeks over a year's end. A second set of books keeps the truth, and exports its open lines each Monday."""

import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

import pytest

from fccpmm.core.settings import Settings
from fccpmm.exports.formats import case_file
from fccpmm.files.actuals import actuals_in
from fccpmm.files.case import problem_of, read_case
from fccpmm.files.factory.toml_file import factory_in
from fccpmm.files.next_files import for_factory, join_files
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.source import Source
from fccpmm.weeks.closing import close_periods
from fccpmm.weeks.outcome import planned_flows, planned_shipments
from tests.cases import search_here

FIRST_MONDAY, WEEKS, LAST_WEEK_WITH_TROUBLE = date(2026, 10, 5), 26, 21
TUBES = {"Lamp": 1, "Shade": 2}
FACTORY = f"""calendar = {{ unit = "week", start = {FIRST_MONDAY} }}
periods = 5
price = 50
costs = {{ processing = 4, holding_product = 1 }}
machines = [{{ name = "Line", capacity = 260, processing = 1, overtime = 2000, overtime_cost = 2 }}]
products = {{ Lamp = {{ materials = {{ Tube = 1 }} }}, Shade = {{ materials = {{ Tube = 2 }} }} }}
materials.Tube = {{ cost = 1, holding = 0.1, lead_time = 1, opening_stock = 600 }}
retailer_defaults = {{ max_delay = 20, backlog_cost = 1 }}
"""


@dataclass
class Line:
    customer: str
    product: str
    due: date
    ordered: int
    shipped: int = 0
    cancelled: int = 0
    was_due: bool = False

    @property
    def open(self):
        return self.ordered - self.shipped - self.cancelled


class Company:
    def __init__(self, seed):
        self.draw, self.week, self.events = random.Random(seed), 0, Counter()
        self.customers = ["Alder", "Birch", "Cedar"]
        self.lines, self.stock, self.tubes, self.on_the_way = {}, Counter(), 600, 0
        for ahead in range(4):
            self.take_orders(ahead)

    @property
    def monday(self):
        return FIRST_MONDAY + timedelta(weeks=self.week)

    @property
    def open_lines(self):
        return {reference: line for reference, line in self.lines.items() if line.open}

    def happens(self, event, chance):
        happened = self.week <= LAST_WEEK_WITH_TROUBLE and self.draw.random() < chance
        self.events[event] += happened
        return happened

    def day(self, ahead):
        return self.monday + timedelta(weeks=ahead, days=self.draw.randrange(5))

    def take_orders(self, ahead):
        for customer in self.customers:
            number = f"SO{1000 + len(self.lines)}"
            for position in range(10, self.draw.choice([20, 30, 40]), 10):
                product, units = self.draw.choice(list(TUBES)), self.draw.randrange(10, 60)
                self.lines[f"{number}/{position}"] = Line(customer, product, self.day(ahead), units)

    def export(self):
        rows = [
            f"{reference.replace('/', ',')},{line.customer},{line.product},{line.due},{line.open}"
            for reference, line in self.open_lines.items()
        ]
        self.draw.shuffle(rows)
        header = "Order No,Line No,Customer,Product,Delivery Date,Open Qty"
        return Source("export.csv", "\n".join([header, *rows]).encode())

    def work(self, problem, plan):
        """Follows the plan's first week as far as it can, and returns what it received, made and delivered."""
        flows = {(flow.what, flow.name): units for flow, units in planned_flows(problem, plan, 1).items()}
        late = self.on_the_way and self.happens("late purchase", 0.25)
        received = self.on_the_way // 3 if late else self.on_the_way
        self.tubes, self.on_the_way = self.tubes + received, self.on_the_way - received + plan.ordered["Tube", 1]
        actuals = [{"what": "received", "name": "Tube", "quantity": received}]
        for product, use in TUBES.items():
            made = min(flows["made", product], self.tubes // use)
            made = made * 2 // 3 if made and self.happens("short production", 0.2) else made
            self.tubes, self.stock[product] = self.tubes - use * made, self.stock[product] + made
            actuals.append({"what": "made", "name": product, "quantity": made})
        for (customer, product, _), parts in planned_shipments(plan, 1).items():
            sent = sum(
                self.ship([line.reference for line in problem.lines(key)], units) for key, units in parts.items()
            )
            actuals.append({"what": "delivered", "name": product, "retailer": customer, "quantity": sent})
        return actuals

    def ship(self, references, units):
        """The warehouse picks an order's lines in any sequence, and never asks whether they are still open."""
        units = units // 2 if units and self.happens("part delivery", 0.15) else units
        lines = [self.lines[reference] for reference in self.draw.sample(references, len(references))]
        assert units <= sum(line.open for line in lines), f"{references} would ship twice"
        sent = 0
        for line in lines:
            part = min(units - sent, line.open, self.stock[line.product])
            line.shipped, self.stock[line.product], sent = (
                line.shipped + part,
                self.stock[line.product] - part,
                sent + part,
            )
        return sent

    def weekend(self, *, cancels_backorders):
        self.week += 1
        for line in self.open_lines.values():
            line.was_due = overdue = line.was_due or line.due < self.monday
            if self.happens("backorder under a new date" if overdue else "move", 0.3 if line.shipped else 0.1):
                line.due = self.day(0 if overdue else self.draw.randrange(4))
            elif (cancels_backorders or not overdue) and self.happens("cancel", 0.04):
                line.cancelled = line.open
        if self.happens("rename", 0.2):
            old, new = self.customers.pop(0), f"Customer {self.week}"
            self.customers.append(new)
            for line in self.lines.values():
                line.customer = new if line.customer == old else line.customer
        self.take_orders(3)


def assert_the_books_agree(problem, company):
    planned = Counter()
    for key in (*problem.book.by_key, *problem.owed):
        planned.update({(key.retailer, key.product, reference): units for reference, units in problem.lines(key)})
    assert planned == {(line.customer, line.product, name): line.open for name, line in company.open_lines.items()}
    assert planned.total() == problem.owed.total() + sum(order.demand.likely for order in problem.book.orders)
    for order in problem.book.orders:
        assert {problem.calendar.period(company.lines[line.reference].due) for line in order.lines} == {order.period}
    assert {name: each.opening_stock["product"] for name, each in problem.products.items()} == {
        name: company.stock[name] for name in TUBES
    }
    assert problem.materials["Tube"].opening_stock == company.tubes
    assert sum(problem.materials["Tube"].expected) == company.on_the_way
    assert problem.calendar.origin == company.monday


@pytest.mark.parametrize(
    ("seed", "deliveries_typed"),
    [(1, False), *(pytest.param(seed, seed % 2 == 0, marks=pytest.mark.slow) for seed in range(2, 14))],
)
def test_every_lines_units_ship_once_and_every_unit_is_accounted_for(seed, deliveries_typed, tmp_path):
    company, factory, labels = Company(seed), factory_in("factory.toml", FACTORY), []
    problem = problem_of(read_book([company.export()], for_factory(factory, ReadOptions())).book, factory, Settings())
    for week in range(WEEKS):
        assert_the_books_agree(problem, company)
        labels.append(problem.labels[1])
        plan = search_here(problem)[0].best.plan
        rows = [row for row in company.work(problem, plan) if deliveries_typed or row["what"] != "delivered"]
        problem = close_periods(problem, plan, 1, actuals_in(("", row) for row in rows), confirm=1).problem
        if week % 5 == 0:
            (file := tmp_path / "case.xlsx").write_bytes(case_file(problem, ".xlsx"))
            problem = read_case([file], None, ReadOptions(), {})
        # Without typed deliveries, a backorder that is gone cannot be told from one that was delivered.
        company.weekend(cancels_backorders=deliveries_typed)
        problem = join_files(problem, [company.export()], ReadOptions(), whole=week % 2 == 0).problem
    assert_the_books_agree(problem, company)
    assert labels[12:14] == ["2026-W53", "2027-W01"]
    assert [name for name, line in company.open_lines.items() if line.due < company.monday - timedelta(weeks=2)] == []
    assert len(problem.factory.closed_lines) < 20, "lines that are done with are forgotten"
    assert len(+company.events) == 7, company.events
