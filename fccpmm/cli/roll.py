"""The command that closes periods."""

import json
from pathlib import Path
from typing import Any

import click

from fccpmm.cli import options
from fccpmm.cli.terminal import tell
from fccpmm.exports.formats import case_file
from fccpmm.files.actuals import Actuals, read_actuals
from fccpmm.files.atomic import write_atomically
from fccpmm.files.source import Source
from fccpmm.results.notices import input_notices, notices_of
from fccpmm.weeks.closing import close_periods


@click.command()
@click.argument("plan")
@click.option("--periods", default=1, show_default=True, help="How many periods to close.")
@click.option("--actuals", metavar="FILE", help="What differed from the plan: what,name,retailer,period,quantity.")
@click.option("--confirm", default=0, metavar="N", help="Also pin the accepted orders of the next N periods.")
@click.option("--output", required=True, type=click.Path(path_type=Path), metavar="FILE", help="An .xlsx workbook.")
@options.as_json
@options.case
def roll(plan: str, periods: int, actuals: str | None, confirm: int, output: Path, as_json: bool, **given: Any) -> None:
    """Close the first periods of PLAN (JSON), and write the case that is left."""
    faults = options.output_faults(output, (".xlsx",))
    options.refuse_overwriting(output, [*options.files_read(given), actuals], faults)
    with faults.gathering():
        differences = read_actuals(Source.at(actuals), options.read_options(given)) if actuals else Actuals()
    problem, planned = options.problem_and_plan(plan, given, faults)
    closing = close_periods(problem, planned, periods, differences.rows, confirm)
    write_atomically(output, case_file(closing.problem, ".xlsx"))
    notices = [*input_notices(problem), *differences.notices, *closing.notices, *notices_of(closing.problem)]
    tell(notices)
    data = closing.data() | {"notices": notices}
    click.echo(json.dumps(data, indent=1, ensure_ascii=False) if as_json else f"{closing.sentence()} Wrote {output}.")
