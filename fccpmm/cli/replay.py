"""`fccpmm replay`."""

import sys
from math import inf
from typing import Any

import click

from fccpmm.analysis.replay.contenders import contenders_for, settings_to_replay
from fccpmm.analysis.replay.inputs import replay_of
from fccpmm.analysis.replay.rolling import COLUMNS, PLAN_SECONDS, USUAL_PERIODS, Replay
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.cli import options
from fccpmm.cli.terminal import status_line, stop_on_interrupt, tell
from fccpmm.core.errors import Faults, SolverError
from fccpmm.core.text import count
from fccpmm.files.case import factory_from, sources_at
from fccpmm.files.csv_text import csv_text
from fccpmm.files.orders import read_history
from fccpmm.files.source import Source
from fccpmm.solver.planner import shared_planner

TIME_LIMIT = f"For each plan. [default: {PLAN_SECONDS:g} seconds of CPU time, or until there is a plan]"


def _replay_from(given: options.Given, periods: int | None, faults: Faults) -> tuple[Replay, list[str]]:
    factory, guesses, reading = None, list[str](), options.read_options(given)
    with faults.gathering():
        history = read_history(sources_at(given["orders"]), reading).history
    with faults.gathering():
        if given["factory"]:
            factory, guesses = factory_from(Source.at(given["factory"]), reading.encoding)
    faults.raise_any()
    past, notices = replay_of(history, factory, periods, reading, options.tables_from(given))
    return past, [*guesses, *notices]


@click.command()
@click.option("--periods", type=int, help=f"How many of the last periods to replay. [default: {USUAL_PERIODS}]")
@click.option("--scheduler", metavar="ADDRESS", help="Make the plans on this Dask scheduler's workers.")
@options.factory_and_settings
@options.history_reading
@click.option("--time-limit", metavar="SECONDS", help=TIME_LIMIT)
@click.option("--gap", metavar="NUMBER", help="End a search once no plan can be better by more than this share.")
def replay(periods: int | None, scheduler: str | None, **given: Any) -> None:
    """Plan the last periods of the HISTORY files again, and print as CSV what each setting would have earned.

    --lambda, --beta, --alpha-lower and --alpha-upper each take a list, such as 0.2,0.5. Without any, five settings
    from cautious to bold are tried.
    """
    planner, faults = shared_planner(), Faults()
    planner.pool.warm(0 if scheduler else planner.pool.size)
    asked = {key: given[key] for key in options.RISK_FIELDS if given[key] is not None}
    with faults.gathering():
        settings, remarks = settings_to_replay(
            {key: value.split(",") if key in options.SWEPT else value for key, value in asked.items()}
        )
    effort = options.effort_from(given, faults)
    past, notices = _replay_from(given, periods, faults)
    (contenders, left_out), failures = contenders_for(past.factory, settings), []
    tell([*notices, *remarks, *left_out])
    with stop_on_interrupt() as stop, status_line("Starting…") as show:
        runner = SolveRunner(planner, effort, stop, enough=inf if given["time_limit"] else PLAN_SECONDS)
        try:
            for so_far in past.play(contenders, runner, scheduler):
                show(f"{so_far.played} of {so_far.periods} periods replayed. Ctrl-C stops and keeps them.")
        except SolverError as error:
            failures.append(str(error))
    standing = past.standing(contenders)
    tell(failures, "Error")
    tell(filter(None, [standing.caveat()]))
    if not standing.whole:
        tell([f"The figures cover only the first {standing.played} of {count(standing.periods, 'period')}."])
    click.echo(csv_text([COLUMNS, *standing.rows()]), nl=False)
    sys.exit(1 if failures or not standing.played else 0)
