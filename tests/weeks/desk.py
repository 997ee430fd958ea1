"""A planner's folder, and the commands that a planner runs in it from one week to the next."""

import json
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

from fccpmm.files.case import read_case
from fccpmm.files.factory.workbook import workbook_inputs
from fccpmm.files.orders import ReadOptions
from tests.commands import command

SHOP = """price = 10
costs = { processing = 4, holding_product = 1 }
machines = [{ name = "Line", capacity = 1000, processing = 1 }]
retailer_defaults = { max_delay = 2, backlog_cost = 1 }
"""
DATED, WEEKLY = "Customer,Delivery Date,Qty", "Customer,Week,Qty"
OPEN_LINES = "Order No,Customer,Delivery Date,Open Qty"
S1, S2, S3 = "S1,Alder,2027-01-04,100", "S2,Alder,2027-01-11,50", "S3,Birch,2027-01-11,30"
S4, S5 = "S4,Birch,2027-01-18,20", "S5,Alder,2027-01-25,60"
FIRST_EXPORT = OPEN_LINES, S1, S2, S3, S4, S5
# Most tests start from the same week, so each plan, close and workbook's factory is worked out once.
PLANS, CLOSES, INPUTS_ONCE = {}, {}, cache(workbook_inputs)


def written(name, rows):
    Path(name).write_text("\n".join(rows) + "\n", encoding="utf-8")
    return name


def summed(rows, names, amount):
    """Units by 'retailer/product/period' or the like, without the names that a row lacks."""
    units = Counter()
    for row in rows:
        units["/".join(str(row[name]) for name in names if row.get(name))] += row[amount]
    return dict(+units)


class Planned:
    def __init__(self, data):
        self.data, place = data, ("retailer", "product", "period")
        deliveries = [row | each for row in (*data["orders"], *data.get("owed", ())) for each in row["deliveries"]]
        self.ships = summed(deliveries, place, "quantity")
        self.makes = summed(data["periods"], ("product", "period"), "processed")
        self.buys = summed(data.get("materials", ()), ("material", "period"), "ordered")


class Case:
    def __init__(self, problem):
        self.problem, self.factory, self.notices = problem, problem.factory, " ".join(problem.book.notices)
        rows = [
            problem.order_data(each.key) | {"units": each.demand.likely, "pin": each.pin}
            for each in problem.book.orders
        ]
        place = "retailer", "product", "period"
        self.orders = summed(rows, place, "units")
        self.confirmed = summed([row for row in rows if row["pin"] == "accept"], place, "units")
        self.owed = summed(
            [row.data() for row in problem.factory.owed], ("retailer", "product", "reference"), "quantity"
        )
        self.stock = {name: each.opening_stock["product"] for name, each in problem.products.items()}


class Desk:
    """`inputs` are the words that name the present case in a command."""

    def __init__(self):
        self.inputs, self.closes, self.said = [], 0, ""

    def start(self, *rows, factory=SHOP, options=""):
        self.inputs = [written("first.csv", rows), "--factory", written("factory.toml", [factory]), *options.split()]
        return self

    def run(self, *words, status=0):
        done = command(*words)
        assert done.returncode == status, done.stderr
        self.said = done.stderr
        return done.stdout

    def plan(self):
        return Planned(json.loads(self.run("solve", *self.inputs, "--output", "plan.json", "--json")))

    def close(self, *actuals, options=""):
        self.closes += 1
        output = Path(f"week{self.closes}.xlsx")
        inputs = tuple(Path(word).read_bytes() if Path(word).exists() else word for word in self.inputs)
        if (key := (inputs, actuals, options)) not in CLOSES:
            PLANS[inputs] = PLANS.get(inputs) or json.dumps(self.plan().data)
            Path("plan.json").write_text(PLANS[inputs])
            table = written("actuals.csv", ["what,name,retailer,period,quantity", *actuals])
            words = [*self.inputs, "--actuals", table, *options.split(), "--output", output, "--json"]
            CLOSES[key] = json.loads(self.run("roll", "plan.json", *words)), self.said, output.read_bytes()
        self.closed, self.said, workbook = CLOSES[key]
        output.write_bytes(workbook)
        self.inputs = [output.name]
        return self

    def take(self, *rows, whole=False):
        """The next file, for its own retailers or for all."""
        file, workbook = written(f"next{self.closes}.csv", rows), self.inputs[0]
        self.inputs = [file, "--factory", workbook] if whole else [workbook, file]
        return self

    @property
    def case(self):
        files, factory = self.inputs, None
        if "--factory" in files:
            files, factory = files[: files.index("--factory")], files[files.index("--factory") + 1]
        return Case(read_case(files, factory, ReadOptions(), {}))

    def refusal_to_close(self, *actuals):
        self.plan()
        table = written("actuals.csv", ["what,name,retailer,period,quantity", *actuals])
        self.run("roll", "plan.json", *self.inputs, "--actuals", table, "--output", "next.xlsx", status=2)
        return self.said

    def refusal(self):
        self.run("solve", *self.inputs, status=2)
        return self.said


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fccpmm.files.case.workbook_inputs", INPUTS_ONCE)
    return Desk()
