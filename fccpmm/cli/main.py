"""The commands. Data go to standard output; notices, progress and errors go to standard error."""

import io
import json
import sys
import time
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import click

from fccpmm.analysis.dask_solving import solving_on
from fccpmm.analysis.explain import explain as explain_order
from fccpmm.analysis.repairs import with_repairs
from fccpmm.analysis.solve_runner import Answer, SolveRunner
from fccpmm.analysis.sweep import Point, grid
from fccpmm.cli import options
from fccpmm.cli.dashboard import serve
from fccpmm.cli.factory import factory
from fccpmm.cli.forecast import forecast
from fccpmm.cli.replay import replay
from fccpmm.cli.roll import roll
from fccpmm.cli.terminal import progress_words, status_line, stop_on_interrupt, summary, tell
from fccpmm.core.checked import check_plan
from fccpmm.core.errors import Faults, InputError, SolverError
from fccpmm.core.orders import OrderKey, name_key
from fccpmm.core.problem import Problem
from fccpmm.core.schema import exact
from fccpmm.core.settings import Settings
from fccpmm.core.text import cents, count, listing, plain, quoted
from fccpmm.exports.formats import SUFFIXES, export, result_json
from fccpmm.files.atomic import write_atomically
from fccpmm.files.case import sources_at
from fccpmm.files.csv_text import csv_text
from fccpmm.files.orders import orders_csv, read_book
from fccpmm.results.notices import notices_of
from fccpmm.results.result import Result
from fccpmm.results.story import money_of
from fccpmm.solver.planner import shared_planner

NO_PLAN, BAD_INPUT = 1, 2
FORECAST = ":forecast"
START_UP = 0.2  # seconds of starting the solver and reading files that do not count against the time limit
SWEEP_COLUMNS = (*options.SWEPT, "status", "profit", "bound", "delivered_profit", "accepted", "average_profit")


@click.group(invoke_without_command=True, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fccpmm")
@click.pass_context
def commands(context: click.Context) -> None:
    """Plan production when orders are uncertain and products come back. With no command, open the dashboard."""
    if context.invoked_subcommand is None:
        context.invoke(app)


commands.add_command(factory)
commands.add_command(forecast)
commands.add_command(replay)
commands.add_command(roll)


@commands.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(1, 65535), help="[default: 8501, or the next free one]")
@click.option("--allow-host", multiple=True, metavar="NAME", help="Another name that it is reached by, as a proxy's.")
def app(host: str, port: int | None, allow_host: tuple[str, ...]) -> None:
    """Open the dashboard."""
    serve(host, port, allow_host)


def _plan(problem: Problem, runner: SolveRunner) -> Result:
    with status_line("Starting the solver…") as show:
        result = runner.solve(problem, on_update=lambda so_far: show(progress_words(so_far)))
        show("There is no plan. Looking for repairs…")
        result = with_repairs(result, runner)
    tell(result.notices)
    return result


@commands.command()
@options.as_json
@click.option("--output", type=click.Path(path_type=Path), metavar="FILE", help=f"Also write {', '.join(SUFFIXES)}.")
@options.case
@options.effort
def solve(as_json: bool, output: Path | None, **given: Any) -> None:
    """Plan production for the ORDERS files."""
    planner, started = shared_planner(), time.monotonic() + START_UP
    planner.pool.warm(1)
    problem, effort = options.problem_and_effort(given, options.output_faults(output, SUFFIXES) if output else None)
    with stop_on_interrupt() as stop:
        result = _plan(problem, SolveRunner(planner, effort, stop, started + float(effort.time_limit)))
    click.echo(result_json(result) if as_json else summary(result))
    if output and (data := export(result, output.suffix.lower())):
        write_atomically(output, data)
    elif output:
        tell([f"{output} was not written: there is no plan to list."])
    sys.exit(0 if result.best else NO_PLAN)


@commands.command()
@click.argument("plan")
@options.as_json
@options.case
def check(plan: str, as_json: bool, **given: Any) -> None:
    """Check PLAN (JSON) against the ORDERS files, without a solver."""
    problem, planned = options.problem_and_plan(plan, given, Faults())
    tell(notices_of(problem))
    checked = check_plan(problem, planned)
    if as_json:
        click.echo(json.dumps(checked.to_dict(), indent=1, ensure_ascii=False))
    else:
        verdict = f"has {count(len(checked.violations), 'violation')}" if checked.violations else "keeps every rule"
        profit, average = map(money_of(problem).exact, (checked.earnings.profit, checked.earnings.average_profit))
        click.echo(f"The plan {verdict}. Its profit is {profit}. On average it earns {average}.")
        for rule, where, message in checked.violations:
            click.echo(f"  {rule}, {where}: {message}")
    sys.exit(NO_PLAN if checked.violations else 0)


@commands.command()
@click.option("--references", is_flag=True, help="Add a last column with each order's lines, by order number.")
@options.reading
def orders(references: bool, **given: Any) -> None:
    """Print the ORDERS files as understood, in the clean form."""
    book = read_book(sources_at(given["orders"]), options.read_options(given)).book
    tell(book.notices)
    click.echo(orders_csv(book, references=references), nl=False)


def _tell_failures(cells: dict[Point, Answer]) -> None:
    by_cause: dict[str, list[Point]] = {}
    for point, answer in cells.items():
        if isinstance(answer, SolverError):
            by_cause.setdefault(str(answer), []).append(point)
    for cause, (first, *others) in by_cause.items():
        which = (
            count(1 + len(others), "cell") if others else f"the cell at {', '.join(str(plain(each)) for each in first)}"
        )
        tell([f"{which} failed. {cause}"], "Error")


def _sweep_row(point: Point, answer: Answer) -> list[object]:
    row: list[object] = [*map(plain, point)]
    if isinstance(answer, SolverError):
        return [*row, "failed", None, None, None, None, None]
    best = answer.best
    row += [answer.status, answer.profit, answer.bound]
    if best is None:
        return [*row, None, None, None]
    accepted = len(best.plan.firm.accepted)
    return [*row, cents(best.earnings.delivered_profit), accepted, cents(best.earnings.average_profit)]


@commands.command()
@click.option("--scheduler", metavar="ADDRESS", help="Run the cells on this Dask scheduler's workers.")
@options.case
@options.effort
def sweep(scheduler: str | None, **given: Any) -> None:
    """Plan at every combination of settings, and print CSV.

    --lambda, --beta, --alpha-lower and --alpha-upper each take a list, such as 0.2,0.5.
    """
    planner, faults = shared_planner(), Faults()
    planner.pool.warm(0 if scheduler else planner.pool.size)
    lists = {key: given[key].split(",") for key in options.SWEPT if given[key] is not None}
    for key, values in lists.items():
        for value in values:
            with faults.gathering("Settings: "):
                Settings.of({"alpha_lower": "1e-9", "alpha_upper": 1, key: value})
    # The case is read at the widest α range asked for, so that it fails only if every cell would.
    ends = {} if faults else {key: (max if key == "alpha_upper" else min)(lists[key], key=exact) for key in lists}
    problem, effort = options.problem_and_effort(given | dict.fromkeys(lists) | ends, faults)
    current = problem.settings.data()
    axes = {key: list(dict.fromkeys(map(exact, lists.get(key, [current[key]])))) for key in options.SWEPT}
    points = list(product(*axes.values()))
    problems = grid(problem, {"optimism" if key == "lambda" else key: values for key, values in axes.items()})
    tell(notices_of(problem))
    if skipped := len(points) - len(problems):
        tell([f"Left out, because the α range would be upside down: {count(skipped, 'combination')}."])
    cells: dict[Point, Answer] = {}
    with stop_on_interrupt() as stop, status_line("Starting…") as show:
        runner = SolveRunner(planner, effort, stop)
        with solving_on(scheduler, runner) as solving:
            for point, answer in solving(problems):
                cells[point] = answer
                show(f"{len(cells)} of {len(problems)} cells done. Ctrl-C stops and keeps them.")
    _tell_failures(cells)
    rows = [_sweep_row(point, cells.get(point, Result(problems[point]))) for point in points if point in problems]
    click.echo(csv_text([SWEEP_COLUMNS, *rows]), nl=False)
    planned = any(isinstance(cell, Result) and cell.best for cell in cells.values())
    sys.exit(0 if planned and all(isinstance(cell, Result) for cell in cells.values()) else NO_PLAN)


def _order_key(problem: Problem, words: str) -> OrderKey:
    """RETAILER:PERIOD[:PRODUCT], where the period is its number or else its label. Any part may hold a colon.

    Where there is a firm order too, the forecast one takes a last part that says so.
    """
    wanted, book = name_key(words), problem.book
    asks_for_forecast = bool(book.forecasts) and wanted.endswith(FORECAST)
    wanted = wanted.removesuffix(FORECAST) if asks_for_forecast else wanted
    keys = [key for key in book.by_key if key.forecast] if asks_for_forecast else list(book.by_key)
    for names in ({period: str(period) for period in problem.periods}, problem.labels):
        for form in ("{}:{}:{}", "{}:{}"):
            fitting = [
                key for key in keys if name_key(form.format(key.retailer, names[key.period], key.product)) == wanted
            ]
            fitting = [key for key in fitting if not key.forecast] or fitting
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                products = listing(key.product for key in fitting)
                raise InputError(
                    f"--order {quoted(words)} fits {products}. Add one, as in {words}:{fitting[0].product}."
                )
    if not book.orders:
        raise InputError(f"--order {quoted(words)}: the case has no orders.")
    first = problem.order_data(book.orders[0].key)
    parts = [part for part in ("retailer", "period", "product") if part in first]
    form, example = ":".join(parts).upper(), ":".join(str(first[part]) for part in parts)
    raise InputError(f"--order {quoted(words)}: there is no such order. Give {form}, such as {example}.")


@commands.command()
@click.option("--order", required=True, metavar="RETAILER:PERIOD[:PRODUCT]", help="The order to explain, such as R4:5.")
@click.option("--plan", metavar="PLAN.json", help="Explain this plan, at its own settings, instead of planning again.")
@options.as_json
@options.case
@options.effort
def explain(order: str, plan: str | None, as_json: bool, **given: Any) -> None:
    """Say why an order is accepted or rejected, by reversing its decision."""
    planner, started = shared_planner(), time.monotonic() + START_UP
    planner.pool.warm(1)
    chosen, faults = None, Faults()
    if plan:
        effort = options.effort_from(given, faults)
        problem, planned = options.problem_and_plan(plan, given, faults)
        chosen = check_plan(problem, planned)
    else:
        problem, effort = options.problem_and_effort(given)
    if chosen and chosen.violations:
        raise InputError(
            *(f"{plan}: it breaks the {rule} rule at {at}: {cause}." for rule, at, cause in chosen.violations)
        )
    key = _order_key(problem, order)
    with stop_on_interrupt() as stop:
        runner = SolveRunner(planner, effort, stop, started + float(effort.time_limit))
        with status_line("Planning…"):
            if chosen:
                planner.cache.keep(Result(problem, chosen), None)
            searched = with_repairs(runner.solve(problem, share=0.35), runner)
        # The search then only shows how good the given plan is.
        base = replace(searched, best=chosen) if chosen else searched
        tell(base.notices)
        if base.best is None:
            nothing = dict.fromkeys(("accepted", "profit", "profit_if_reversed", "earliest_period"))
            told = {"status": base.status, "reasons": summary(base).split("\n")}
            click.echo(json.dumps(nothing | told) if as_json else summary(base))
            sys.exit(NO_PLAN)
        with status_line("Reversing the decision…"):
            *_, found = explain_order(base, key, runner)
    money = money_of(problem).exact
    if chosen and searched.best and searched.best.profit > chosen.profit:
        found = found.adding(f"The given plan is not the best: another earns {money(searched.best.profit)}.")
    elif found.better and found.better.best:
        found = found.adding(
            f"A re-solve found a better plan, earning {money(found.better.best.profit)}. Allow more time."
        )
    if as_json:
        click.echo(json.dumps(found.to_dict(), indent=1, ensure_ascii=False))
    else:
        decision = base.best.plan.by_key[key]
        verdict = f"accepted ({decision.outcome})" if decision.accepted else "rejected"
        verdict = f"served with {count(decision.supply, 'unit')}" if key.forecast else verdict
        click.echo(f"{problem.order_name(key)} is {verdict} in the plan that earns {money(base.best.profit)}.")
        click.echo("\n".join(f"  - {reason}" for reason in found.reasons))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # λ and Café must survive a Windows pipe.
    try:
        commands(prog_name="fccpmm")
    except InputError as error:
        tell(error.lines(), "Error")
        sys.exit(BAD_INPUT)
    except SolverError as error:
        tell([str(error)], "Error")
        sys.exit(NO_PLAN)
