"""What programs can rely on, as one fact a line. After a release, `python -m tests.public_surface` prints its list."""

import csv
import inspect
import json
import re
import tempfile
from pathlib import Path

import click
from python_calamine import CalamineWorkbook

import fccpmm
from fccpmm.cli.main import commands
from tests.commands import command

SAMPLE = Path(__file__).parents[1] / "sample_data" / "calendar-4x8"
CASE = [SAMPLE / "orders.csv", "--factory", SAMPLE / "factory.toml"]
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
# Between them, these cases without a plan have every kind of repair: (order, capacity, promised share, options).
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


def _option(option):
    yield "is a flag" if option.is_flag else "takes a value"
    if not option.required:
        yield "is optional"
    if option.multiple:
        yield "may be repeated"
    if isinstance(option.default, str):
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
    workbook = CalamineWorkbook.from_path(book)
    for sheet in workbook.sheet_names:
        header, *rows = workbook.get_sheet_by_name(sheet).to_python()
        yield f"workbook: sheet {sheet}"
        if sheet != "Summary":  # It is prose.
            yield from (f"workbook: {sheet} has column {column}" for column in header)
        if sheet in ("Factory", "Settings"):
            yield from (f"workbook: {sheet} has row {row[0]}" for row in rows)


def _without_a_plan(folder):
    orders, factory, costs = folder / "orders.csv", folder / "factory.toml", COSTS.replace(" ", " = 0\n") + " = 0"
    for name, (order, capacity, share, options) in DEAD_ENDS.items():
        orders.write_text(f"retailer,period,low,likely,high,pin\n{order}\n")
        factory.write_text(DEAD_END_FACTORY.format(capacity=capacity, share=share, costs=costs))
        case = [orders, "--factory", factory, *options]
        yield from _answer(f"solve, impossible {name}", "solve", *case)
    yield from _answer("explain, no plan", "explain", *case, "--order", "A:1")
    yield f"sweep, no plan: exits {command('sweep', *case).returncode}"
    yield f"solve, bad input: exits {command('solve', folder / 'absent.csv').returncode}"
    yield f"solve, unknown option: exits {command('solve', '--nonsense').returncode}"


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


def facts(folder):
    return {*_commands(), *_with_a_plan(folder), *_without_a_plan(folder), *_signatures(), *_python_answers()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print("\n".join(sorted(facts(Path(scratch)))))
