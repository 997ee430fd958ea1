"""What programs can rely on, as one fact a line. After a release, `python -m tests.public_surface` prints its list.

The released lists quote the names and cases below, so add to them and never change them.
"""

import copy
import csv
import inspect
import json
import os
import re
import tempfile
import tomllib
import zipfile
from pathlib import Path

import click
import pandas as pd
import tomli_w
import xlsxwriter
from python_calamine import CalamineWorkbook

import fccpmm
from fccpmm.cli.main import commands
from fccpmm.files.store.scenarios import Store
from tests.commands import command
from tests.files.order_forms import brief
from tests.pages.driver import Page

SAMPLE = Path(__file__).parents[1] / "sample_data" / "calendar-4x8"
CASE = [SAMPLE / "orders.csv", "--factory", SAMPLE / "factory.toml"]
EVERY_KEY = Path(__file__).parent / "data" / "surface"
JSON_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "object"}
READING = {
    "columns": {"retailer": "retailer"},
    "product": None,
    "bucket": None,
    "start": None,
    "dates": "day-first",
    "spread": None,
    "sheet": None,
    "encoding": "utf-8",
    "decimal": "point",
}
SETTINGS = {
    "optimism": 0.5,
    "beta": 0.5,
    "alpha_lower": 0.5,
    "alpha_upper": 0.8,
    "strict_alpha": False,
    "revenue": "demand",
    "hurwicz": 1,
}
# Between them, these two sets of cases without a plan have every kind of repair.
# Of one product: (order, capacity, promised share, options).
DEAD_ENDS = {
    "promise": ("A,1,50,100,150,", "80", 1, []),
    "pin": ("A,2,100,100,100,accept", "[200, 0]", 0, []),
    "window": ("A,1,1,2,3,accept", "80", 0, ["--strict-alpha", "--alpha-lower", 0.6, "--alpha-upper", 0.7]),
}
DEAD_END_FACTORY = """price = 10
returns = {{rate = 0, lifespan = 1}}
storage = {{product = 50, returned = 0, material = 0}}
machines = [{{name = "M", capacity = {capacity}, processing = 1, reprocessing = 1}}]
retailers.A.min_acceptance = {share}
[costs]
{costs}
"""
COSTS = "processing reprocessing collection disposal setup ordering holding_product holding_returned holding_material"
# With products: factories that cannot serve an order of 10 kettles, which is pinned.
STEEL = "products.Kettle.materials.Steel = 1\n"
PRODUCT_DEAD_ENDS = {
    "shutdown": 'products.Kettle = {}\nmachines = [{name = "M", capacity = [0, 50], processing = 1}]',
    "material": STEEL + "materials.Steel.lead_time = 1",
    "batch": "products.Kettle = {min_batch = 25, storage.product = 5}",
    "purchase": STEEL + "materials.Steel = {min_order = 50, storage = 3}\nstorage.product = 0",
    "debt": """products.Kettle = {}
        machines = [{name = "M", capacity = 10, processing = 1}]
        owed = [{retailer = "A", product = "Kettle", quantity = 3, due = 0}]""",
}
ACTUALS = [
    {"what": "delivered", "name": "Kettle", "retailer": "Birch", "period": "2027-W03", "quantity": 1},
    {"what": "product", "name": "Kettle", "quantity": 77},
    {"what": "returned", "name": "Kettle", "quantity": 77},
    {"what": "material", "name": "Steel", "quantity": 77.5},
]
# Each option of the reader at work: (file, options).
LETTERS = "a,b,c,d,e\nAlder,1,9,12,15\nBirch,2,4,5,6"
DATES = "retailer,date,quantity\nA,01/02/2027,5\nA,02/02/2027,6\nA,01/03/2027,7"
PRODUCTS = "retailer,product,period,quantity\nA,Lamp,1,5\nA,Desk,1,6"
GAP = "retailer,period,quantity,depot\nA,1,5,Hull\nA,2,6,Hull\n,3,7,York"
READINGS = [
    (LETTERS, {"columns": {"retailer": "a", "period": "b", "low": "c", "likely": "d", "high": "e"}}),
    (LETTERS, {"columns": {"retailer": "a", "period": "b", "quantity": "d", "delivered": "c", "price": "e"}}),
    (
        "a,b,c,d\nA,Dec,2026,5\nA,Feb,2028,6",
        {"columns": {"retailer": "a", "period": "b", "year": "c", "quantity": "d"}},
    ),
    ("retailer,period,quantity,c\nA,1,5,Lamp\nA,1,6,Desk", {"columns": {"product": "c"}}),
    (PRODUCTS, {"columns": {"product": ""}}),
    (PRODUCTS, {"product": "Desk"}),
    (PRODUCTS, {"only": {"product": ["Lamp"]}}),
    ("retailer,period,quantity,status\nA,1,5,Open\nA,2,6,Quote\nA,3,7,Cancelled", {"only": {"status": "*"}}),
    (PRODUCTS, {"spread": 20}),
    *((GAP, {"empty": {"retailer": what}}) for what in ("skip", "above", "depot", "Shop")),
    *((DATES, {"dates": "day-first", "bucket": bucket}) for bucket in ("day", "week", "month")),
    (DATES, {"dates": "month-first", "bucket": "month"}),
    (DATES, {"dates": "day-first", "bucket": "week", "start": "2027-01-18"}),
    *(("week,Lamp,Desk\n1,5,6", {"grid": names}) for names in ("retailers", "products")),
    *(("retailer;period;quantity\nA;1;2,000", {"decimal": mark}) for mark in ("point", "comma")),
    ("retailer,period,quantity\nŁódź,1,5", {"encoding": "cp1250"}),
]


def _option(option):
    yield "is a flag" if option.is_flag else "takes a value"
    if not option.required:
        yield "is optional"
    if option.multiple:
        yield "may be repeated"
    if type(option.default) in (str, int):
        yield f"defaults to {option.default}"
    elif stated := re.search(r"\[default: ([\d.]+)", option.help or ""):
        yield f"defaults to {stated[1]}"
    yield from (f"may be {choice}" for choice in getattr(option.type, "choices", ()))


def _commands():
    for name, each in {"fccpmm": commands, **commands.commands}.items():
        for place, parameter in enumerate(one for one in each.params if isinstance(one, click.Argument)):
            yield f"{name}: argument {place + 1} is {parameter.name}{'...' if parameter.nargs < 0 else ''}"
        for option in (
            one
            for one in each.get_params(click.Context(each, **commands.context_settings))
            if isinstance(one, click.Option)
        ):
            for flag in (*option.opts, *option.secondary_opts):
                yield from (f"{name}: {flag} {fact}" for fact in _option(option))


def _fields(path, value):
    yield f"{path} exists"
    if value is not None:
        yield f"{path} is {JSON_TYPES[type(value)]}"
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _fields(f"{path}.{key}", part)
    elif isinstance(value, list):
        for part in value:
            yield from _fields(f"{path}[{part.get('kind', '') if isinstance(part, dict) else ''}]", part)


def _answer(name, *arguments):
    done = command(*arguments, "--json")
    data = json.loads(done.stdout)
    yield f"{name}: exits {done.returncode}"
    yield from _fields(f"{name}: json", data)
    yield from (f"{name}: {key} = {data[key]}" for key in ("format", "status") if key in data)
    yield from (f"{name}: settings.{key} = {value}" for key, value in data.get("settings", {}).items())


def _columns(name, text):
    """Scripts may pick a CSV's columns by their place, so new ones go last."""
    yield from (f"{name}: column {place} is {each}" for place, each in enumerate(next(csv.reader([text])), 1))


def _printed_table(name, *arguments):
    done = command(name, *arguments)
    yield f"{name}: exits {done.returncode}"
    yield from _columns(name, done.stdout.splitlines()[0])


def _sheets(name, path):
    workbook = CalamineWorkbook.from_path(path)
    for sheet in workbook.sheet_names:
        header, *rows = workbook.get_sheet_by_name(sheet).to_python()
        yield f"{name}: sheet {sheet}"
        if sheet != "Summary":  # It is prose.
            yield from (f"{name}: {sheet} has column {column}" for column in header)
        if sheet in ("Factory", "Settings"):
            yield from (f"{name}: {sheet} has row {row[0]}" for row in rows)


def _with_a_plan(folder):
    plan, table, book, report = (folder / f"plan.{suffix}" for suffix in ("json", "csv", "xlsx", "html"))
    yield from _answer("solve", "solve", *CASE, "--output", plan)
    yield from _answer("check", "check", plan, *CASE)
    yield from _answer("check, broken", "check", plan, *CASE, "--alpha-lower", 1, "--alpha-upper", 1)
    yield from _answer("explain", "explain", *CASE, "--order", "R4:3")
    yield from _printed_table("orders", CASE[0])
    yield from _printed_table("sweep", *CASE, "--beta", "0.5")
    for file in (table, book, report):
        yield f"solve --output {file.name}: exits {command('solve', *CASE, '--output', file).returncode}"
    yield from _columns(table.name, table.read_text("utf-8").splitlines()[0])
    yield from _sheets("workbook", book)


def _written(name, file, *arguments):
    name = f"{name}, {file.name}"
    yield f"{name}: exits {command(*arguments, '--output', file).returncode}"
    match file.suffix:
        case ".csv":
            yield from _columns(name, file.read_text("utf-8").splitlines()[0])
        case ".xlsx":
            yield from _sheets(name, file)
        case ".toml":
            yield from _fields(f"{name}: placeholders", tomllib.loads(file.read_text("utf-8"))["placeholders"])
        case ".zip":
            with zipfile.ZipFile(file) as lists:
                for each in lists.namelist():
                    yield from _columns(f"{name}, {each}", lists.read(each).decode("utf-8-sig").splitlines()[0])


def _every_command(name, order, folder):
    orders, plan, left = EVERY_KEY / f"{name}.csv", folder / f"{name}.json", folder / "next.xlsx"
    case = [orders, "--factory", EVERY_KEY / f"{name}.toml"]
    yield from _answer(f"{name}, solve", "solve", *case, "--output", plan)
    yield from _answer(f"{name}, check", "check", plan, *case)
    yield from _answer(f"{name}, explain", "explain", *case, "--order", order)
    yield from _answer(f"{name}, explain --plan", "explain", *case, "--order", order, "--plan", plan)
    yield from (f"{name}, {fact}" for fact in _printed_table("orders", orders))
    yield from (f"{name}, {fact}" for fact in _printed_table("sweep", *case))
    for file in ("plan.csv", "plan.xlsx", "plan.html", "lists.zip"):
        yield from _written(f"{name}, solve", folder / file, "solve", *case)
    for file in ("starter.toml", "starter.xlsx"):
        yield from _written(f"{name}, factory", folder / file, "factory", orders)
    (actuals := folder / "actuals.csv").write_text("what,name,retailer,period,quantity\ndelivered,Kettle,Alder,1,0")
    rolling = ["--actuals", actuals, "--periods", 1, "--confirm", 1, "--output", left]
    yield from _answer(f"{name}, roll", "roll", plan, *case, *rolling)
    yield from _sheets(f"{name}, roll", left)
    yield f"{name}, solve NEXT.xlsx ORDERS: exits {command('solve', left, orders).returncode}"
    yield f"{name}, solve ORDERS --factory NEXT.xlsx: exits {command('solve', orders, '--factory', left).returncode}"


def _without_a_plan(folder):
    orders, factory, costs = folder / "orders.csv", folder / "factory.toml", COSTS.replace(" ", " = 0\n") + " = 0"
    for name, (order, capacity, share, options) in DEAD_ENDS.items():
        orders.write_text(f"retailer,period,low,likely,high,pin\n{order}\n")
        factory.write_text(DEAD_END_FACTORY.format(capacity=capacity, share=share, costs=costs))
        case = [orders, "--factory", factory, *options]
        yield from _answer(f"solve, impossible {name}", "solve", *case)
    yield from _answer("explain, no plan", "explain", *case, "--order", "A:1")
    yield f"sweep, no plan: exits {command('sweep', *case).returncode}"
    orders.write_text("retailer,product,period,low,likely,high,pin\nA,Kettle,1,10,10,10,accept\n")
    for name, figures in PRODUCT_DEAD_ENDS.items():
        factory.write_text(f"price = 10\nperiods = 2\n{figures}")
        yield from _answer(f"solve, impossible {name}", "solve", orders, "--factory", factory)
    yield f"solve, bad input: exits {command('solve', folder / 'absent.csv').returncode}"
    yield f"solve, unknown option: exits {command('solve', '--nonsense').returncode}"


def _keys(value, path=()):
    """The path of each figure in a TOML file."""
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _keys(part, (*path, key))
    elif isinstance(value, list) and isinstance(value[0], dict):
        yield from _keys(value[0], (*path, 0))
    else:
        yield path


def _factory_keys(name, folder):
    """A key is heeded if the factory is another without it, and required if there is then none."""
    source, file = EVERY_KEY / f"{name}.toml", folder / "factory.toml"
    data, whole = tomllib.loads(source.read_text("utf-8")), fccpmm.read_factory(source)
    for *tables, key in _keys(data):
        table = less = copy.deepcopy(data)
        for each in tables:
            table = table[each]
        del table[key]
        file.write_text(tomli_w.dumps(less), "utf-8")
        subject = f"{name}, factory file: {'.'.join(map(str, [*tables, key]))}"
        try:
            heeded = fccpmm.read_factory(file) != whole
            yield f"{subject} is optional"
        except fccpmm.InputError:
            heeded = True
        if heeded:
            yield f"{subject} is heeded"


def _readings(folder):
    for number, (text, options) in enumerate(READINGS, 1):
        (file := folder / "Shop.csv").write_text(text, options.get("encoding", "utf-8"))
        yield f"python: read_orders of file {number} with {options} gives {brief(fccpmm.read_orders(file, **options))}"
    with xlsxwriter.Workbook(book := folder / "sheets.xlsx") as workbook:
        for name in ("North", "South"):
            sheet = workbook.add_worksheet(name)
            for place, row in enumerate([("Store", "Week", "Qty"), (name, 1, 5), (name, 2, 6)]):
                sheet.write_row(place, 0, row)
            sheet.set_row(2, options={"hidden": True})
    for options in ({"sheet": "North", "hidden": "skip"}, {"sheet": "South", "hidden": "keep"}):
        yield f"python: read_orders of a workbook with {options} gives {brief(fccpmm.read_orders(book, **options))}"
    file = EVERY_KEY / "products.csv"
    for form, source in {"text": str(file), "list": [file], "DataFrame": pd.read_csv(file)}.items():
        yield f"python: read_orders of a {form} gives {brief(fccpmm.read_orders(source))}"


def _signatures():
    for name in fccpmm.__all__:
        yield f"python: fccpmm.{name}"
        if inspect.isfunction(found := getattr(fccpmm, name)):
            for place, each in enumerate(inspect.signature(found).parameters.values(), 1):
                if each.kind is each.POSITIONAL_OR_KEYWORD:
                    yield f"python: {name}'s argument {place} is {each.name}"
                if each.default is not each.empty:
                    yield f"python: {name}'s {each.name} defaults to {each.default}"
        elif issubclass(found, Exception):
            yield from (f"python: {name} is a {base.__name__}" for base in found.__mro__[1:-2])


def _attributes(name, value, attributes):
    yield from (f"python: {name}.{each}" for each in attributes.split() if hasattr(value, each))


def _python_answers():
    orders, factory = fccpmm.read_orders(CASE[0], **READING), fccpmm.read_factory(CASE[2])
    result = fccpmm.solve(orders, factory, **SETTINGS)
    checked = fccpmm.check(result, orders, factory, **SETTINGS | {"alpha_lower": 1, "alpha_upper": 1})
    yield from _attributes("orders", orders, "notices")
    yield from _attributes("Result", result, "status profit bound gap notices")
    yield from _attributes("checked", checked, "profit violations")
    yield from _attributes("violation", checked.violations[0], "rule where message")
    yield from _attributes("InputError", fccpmm.InputError("cause"), "faults")
    yield from (f"python: Result.to_dict() has {key}" for key in result.to_dict())
    yield from (f"python: checked.to_dict() has {key}" for key in checked.to_dict())
    for name, table in result.tables().items():
        yield from (f"python: table {name} has column {column}" for column in table)


def _python_case(name):
    case = fccpmm.read_orders(EVERY_KEY / f"{name}.csv"), fccpmm.read_factory(EVERY_KEY / f"{name}.toml")
    return fccpmm.solve(*case), *case


def _python_tables(name):
    for title, table in _python_case(name)[0].tables().items():
        yield from (f"{name}, python: table {title} has column {column}" for column in table)


def _python_roll(folder):
    result, *case = _python_case("products")
    for form, plan in {"Result": result, "dict": result.to_dict(), "path": folder / "products.json"}.items():
        yield f"python: check of a {form} finds {len(fccpmm.check(plan, *case).violations)} violations"
        yield f"python: roll of a {form} leaves {brief(fccpmm.roll(plan, *case, confirm=1).orders)}"
    left = fccpmm.roll(result, *case, periods=2, next_orders=case[0])
    yield from (f"python: roll's answer {place} is {each}" for place, each in enumerate(left._fields, 1))
    yield from _fields("python: roll's closed_profit", left.closed_profit)
    yield from _fields("python: roll's notices", left.notices)
    yield from (f"python: roll's settings have {key}" for key in left.settings)
    yield f"python: roll's answer solves as {fccpmm.solve(left.orders, left.factory, **left.settings).status}"
    for row in ACTUALS:
        (table := pd.DataFrame([row])).to_csv(text := folder / "actuals.csv", index=False)
        table.to_excel(book := folder / "actuals.xlsx", index=False)
        for form, actuals in {"list": [row], "DataFrame": table, "CSV file": text, "workbook": book}.items():
            if fccpmm.roll(result, *case, periods=2, actuals=actuals).factory != left.factory:
                yield f"actuals: a {form} is heeded with {row}"


def _dashboard():
    page = Page(tab="0123abcd")
    yield from (f"dashboard: route /{each['url_pathname']}" for each in page.app._registered_pages.values())
    yield f"dashboard: ?tab=0123abcd stays as {page.app.query_params['tab']}"
    page.pick("lot-sizing")
    page.set("Name", "Linked")
    page.click("Save the current plan")
    linked = Page(scenario=Store().entries()[0].id)
    yield f"dashboard: ?scenario=ID opens {linked.workspace.case.title}"
    for each in (page, linked):
        each.workspace.stop_work()


def facts(folder):
    return {
        *_commands(),
        *_with_a_plan(folder),
        *_without_a_plan(folder),
        *_every_command("one-product", "Birch:2", folder),
        *_every_command("products", "Birch:3:Kettle", folder),
        *_factory_keys("one-product", folder),
        *_factory_keys("products", folder),
        *_readings(folder),
        *_signatures(),
        *_python_answers(),
        *_python_tables("one-product"),
        *_python_tables("products"),
        *_python_roll(folder),
        *_dashboard(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FCCPMM_HOME"] = scratch
        print("\n".join(sorted(facts(Path(scratch)))))
