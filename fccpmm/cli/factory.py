"""The command that writes a starter factory."""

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
@options.reading
def factory(output: Path, **given: Any) -> None:
    """Write a starter factory for the ORDERS files, with placeholders sized to them."""
    faults = options.output_faults(output, (".toml", ".xlsx"))
    options.refuse_overwriting(output, given["orders"], faults)
    with faults.gathering():
        book = read_book(sources_at(given["orders"]), options.read_options(given)).book
    faults.raise_any()
    problem = problem_of(book, starter_factory(book), Settings())
    write_atomically(output, case_file(problem, output.suffix.lower()))
    tell([*book.notices, *filter(None, [placeholder_notice(problem)])])
    click.echo(f"Wrote {output}, for {count(len(problem.products), 'product')}. Put your own figures in it.")
