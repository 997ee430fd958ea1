"""`fccpmm forecast`."""

from typing import Any

import click

from fccpmm.cli import options
from fccpmm.cli.terminal import tell
from fccpmm.files.case import sources_at
from fccpmm.files.orders import orders_csv, read_history
from fccpmm.forecast.ranges import USUAL_HORIZON, forecast_of


@click.command()
@click.option("--periods", type=int, default=USUAL_HORIZON, show_default=True, help="How many periods ahead.")
@options.history_reading
def forecast(periods: int, **given: Any) -> None:
    """Learn ranges from the HISTORY files, and print them in the clean form."""
    history = read_history(sources_at(given["orders"]), options.read_options(given)).history
    tell(history.notices)
    book = forecast_of(history, periods, given["spread"]).book
    tell(book.notices)
    click.echo(orders_csv(book), nl=False)
