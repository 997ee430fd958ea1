"""The command that writes a factory, from the orders and any tables."""

from pathlib import Path
from typing import Any

import click

from fccpmm.cli import options
from fccpmm.cli.terminal import tell
from fccpmm.core.settings import Settings
from fccpmm.core.starter import starter_factory
from fccpmm.core.text import count
from fccpmm.exports.formats import case_file
from fccpmm.files.atomic import write_atomically
from fccpmm.files.case import problem_of, sources_at
from fccpmm.files.orders import read_book
from fccpmm.results.notices import placeholder_notice


@click.command()
@click.option("--output", required=True, type=click.Path(path_type=Path), metavar="FILE", help="A .toml or .xlsx file.")
@click.option("--factory", metavar="FILE", help="The factory to lay the tables over. [default: a starter]")
@options.tables
@options.reading
def factory(output: Path, **given: Any) -> None:
    """Write a factory for the ORDERS files: your tables' figures, and placeholders sized to the orders for the rest."""
    faults = options.output_faults(output, (".toml", ".xlsx"))
    options.refuse_overwriting(output, options.files_read(given), faults)
    with faults.gathering():
        if given["tables"] or given["factory"]:
            problem = options.problem_from(given)
        else:
            book = read_book(sources_at(given["orders"]), options.read_options(given)).book
            problem = problem_of(book, starter_factory(book), Settings())
    faults.raise_any()
    write_atomically(output, case_file(problem, output.suffix.lower()))
    made_up = placeholder_notice(problem)
    tell([*problem.book.notices, *filter(None, [made_up])])
    materials = f" and {count(len(problem.factory.materials), 'material')}" if problem.factory.materials else ""
    advice = " Put your own figures in it." if made_up else ""
    click.echo(f"Wrote {output}, for {count(len(problem.products), 'product')}{materials}.{advice}")
