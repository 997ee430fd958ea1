"""Options that several commands share, and what is made of them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort, Settings
from fccpmm.core.text import number, quoted
from fccpmm.files.atomic import require_writable
from fccpmm.files.case import Tables, read_case
from fccpmm.files.factory.kinds import KINDS
from fccpmm.files.orders import REFERENCE_ROLES, ROLES, ReadOptions
from fccpmm.files.plan_json import json_object, parse_plan
from fccpmm.files.source import Source

Command = TypeVar("Command", bound=Callable[..., Any])
Given = Mapping[str, Any]
RISK_FIELDS = {field.alias or name: field for name, field in Settings.model_fields.items()}
SWEPT = ("lambda", "beta", "alpha_lower", "alpha_upper")
READING = ("product", "bucket", "start", "dates", "spread", "sheet", "encoding", "decimal", "grid", "hidden")


def _together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _figure(key: str, field: Any) -> Callable[[Any], Any]:
    # Taken as text: the settings validate it, so that a bad figure is reported along with every other fault.
    words = f"{field.title}. {field.description} [default: {number(field.default)}]"
    return click.option(f"--{key.replace('_', '-')}", key, metavar="NUMBER", help=words)


_how_to_read = _together(
    click.option(
        "--map",
        "columns",
        multiple=True,
        metavar="ROLE=COLUMN",
        help=f"Name a column: {', '.join(ROLES + REFERENCE_ROLES)}.",
    ),
    click.option("--product", metavar="NAME", help="Keep this product alone."),
    click.option("--grid", type=click.Choice(["retailers", "products"]), help="What the names along a grid are."),
    click.option(
        "--only", multiple=True, metavar="COLUMN=VALUE[,VALUE]", help="Keep just these rows. May be repeated."
    ),
    click.option(
        "--empty",
        multiple=True,
        metavar="ROLE=WHAT",
        help="For an empty retailer, period or product: skip, above, another column, or the value to use.",
    ),
    click.option("--hidden", type=click.Choice(["skip", "keep"]), help="What to do with hidden rows and columns."),
    click.option("--bucket", type=click.Choice(["day", "week", "month"]), help="The length of a period."),
    click.option("--start", metavar="DATE", help="A date in period 1. [default: the earliest in the files]"),
    click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="How to read 01/02/2027."),
    click.option("--spread", type=float, metavar="PERCENT", help="Widen single quantities into ranges."),
    click.option("--sheet", metavar="NAME", help="The sheet that holds the orders."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal separator."),
)
reading = _together(click.argument("orders", nargs=-1, required=True), _how_to_read)
history_reading = _together(click.argument("orders", nargs=-1, required=True, metavar="HISTORY..."), _how_to_read)
tables = _together(
    click.option(
        "--table",
        "tables",
        multiple=True,
        metavar="[KIND=]FILE",
        help=f"A table from your own system, laid over the factory: {', '.join(sorted(KINDS))}. May be repeated.",
    ),
    click.option("--answer", "answers", multiple=True, metavar="KEY=VALUE", help="Answer a question about the tables."),
)
factory_and_settings = _together(
    click.option("--factory", metavar="FILE", help="The factory. [default: the workbook's own, else the paper's]"),
    tables,
    *(_figure(key, RISK_FIELDS[key]) for key in (*SWEPT, "hurwicz")),
    click.option("--strict-alpha/--no-strict-alpha", default=None, help=RISK_FIELDS["strict_alpha"].description),
    click.option("--revenue", type=click.Choice(["demand", "delivered"]), help=RISK_FIELDS["revenue"].description),
)
case = _together(
    factory_and_settings,
    click.option(
        "--history",
        multiple=True,
        metavar="FILE",
        help="Past orders, to forecast from beside the firm ORDERS, if there are any. May be repeated.",
    ),
    click.argument("orders", nargs=-1),
    _how_to_read,
)
effort = _together(*(_figure(key, field) for key, field in Effort.model_fields.items()))
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of words.")


def _pairs(flag: str, texts: Iterable[str], form: str) -> Iterator[tuple[str, str]]:
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{flag} {quoted(text)} must have the form {form}.")
        yield key.strip(), value


def read_options(given: Given) -> ReadOptions:
    columns = _pairs("--map", given["columns"], "ROLE=COLUMN, such as retailer=Customer")
    empty = _pairs("--empty", given["empty"], "ROLE=WHAT, such as retailer=skip")
    only: dict[str, list[str]] = {}
    for column, values in _pairs("--only", given["only"], "COLUMN=VALUE[,VALUE], such as Status=Open"):
        only.setdefault(column, []).extend(values.split(","))
    return ReadOptions(
        columns={role.lower(): column for role, column in columns},
        empty={role.lower(): what for role, what in empty},
        only=only,
        **{key: given[key] for key in READING},
    )


def tables_from(given: Given) -> Tables:
    return Tables(given["tables"], dict(_pairs("--answer", given["answers"], "KEY=VALUE, such as period=week")))


def files_read(given: Given) -> list[str | None]:
    tables = (name for table in given["tables"] for name in (table, table.partition("=")[2]))
    return [*given["orders"], given["factory"], *given.get("history", ()), *tables]


def output_faults(output: Path, suffixes: tuple[str, ...]) -> Faults:
    faults = Faults()
    if output.suffix.lower() not in suffixes:
        endings = f"one of {', '.join(suffixes)}" if len(suffixes) > 1 else suffixes[0]
        faults.append(f"--output {output}: the name must end in {endings}.")
    with faults.gathering("--output "):
        require_writable(output)
    return faults


def refuse_overwriting(output: Path, inputs: Iterable[str | None], faults: Faults) -> None:
    if any(name and Path(name).resolve() == output.resolve() for name in inputs):
        faults.append(
            f"--output {output}: that is one of the files being read, which would be lost. Choose another name."
        )


def problem_from(given: Given, base_settings: Given | None = None) -> Problem:
    overrides = {**(base_settings or {}), **{key: given[key] for key in RISK_FIELDS if given.get(key) is not None}}
    orders, history = given["orders"], given.get("history", ())
    if not (orders or history):
        raise click.UsageError("Missing argument 'ORDERS...'. Give order files, or a --history to forecast from.")
    return read_case(orders, given["factory"], read_options(given), overrides, tables_from(given), history)


def problem_and_plan(path: str, given: Given, faults: Faults) -> tuple[Problem, Plan]:
    """At the plan's own settings, unless others are given."""
    own_settings = None
    with faults.gathering():
        file = parse_plan(json_object(Source.at(path)), path)
        own_settings = file.settings
    with faults.gathering():
        problem = problem_from(given, own_settings)
    faults.raise_any()
    if not problem.history and any(row.forecast for row in file.orders):
        raise InputError(f"{path}: the plan has forecast orders. Give the history that it was made with (--history).")
    return problem, file.plan_for(problem)


def effort_from(given: Given, faults: Faults) -> Effort:
    """Adds its faults to the others, for the caller to raise."""
    with faults.gathering("Settings: "):
        return Effort.of({key: given[key] for key in Effort.model_fields if given[key] is not None})
    return Effort()


def problem_and_effort(given: Given, faults: Faults | None = None) -> tuple[Problem, Effort]:
    faults = Faults() if faults is None else faults
    with faults.gathering():
        problem = problem_from(given)
    effort = effort_from(given, faults)
    faults.raise_any()
    return problem, effort
