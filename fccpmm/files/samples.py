"""The example cases that ship with the product."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from fccpmm.core.factory import Factory
from fccpmm.core.problem import Problem
from fccpmm.files.factory.exported.answers import FactoryOptions
from fccpmm.files.factory.exported.recognition import GivenTable
from fccpmm.files.factory.kinds import KINDS
from fccpmm.files.factory.reader import lay_tables
from fccpmm.files.factory.toml_file import parse_factory
from fccpmm.files.orders import read_book, read_history
from fccpmm.files.source import Source
from fccpmm.weeks.forecasts import with_history

_PACKAGE = Path(__file__).resolve().parents[1]
# app.py, pages/ and sample_data/ stand beside the package in a checkout, and inside it in a wheel.
HOME = _PACKAGE / "_home" if (_PACKAGE / "_home").is_dir() else _PACKAGE.parent
FOLDER = HOME / "sample_data"

OPENING = "paper-as-solved"


class Sample(NamedTuple):
    title: str
    description: str
    with_history: bool = False


SAMPLES = {
    OPENING: Sample("The paper's example", "A factory with returns and four retailers."),
    "joinery": Sample(
        "A joinery", "Synthetic: tables and chairs, read from the bills and stocks that its system exports."
    ),
    "appliances": Sample("Kitchen appliances", "Synthetic: six products and five parts, over 13 weeks."),
    "creamery": Sample(
        "A creamery", "Synthetic: a year of past orders, and leftovers that are dear.", with_history=True
    ),
    "paper-as-printed": Sample("The paper, as printed", "The paper's example, with its tables as printed."),
    "small-3x6": Sample("A small book", "Synthetic: 3 retailers, 6 periods."),
    "calendar-4x8": Sample("A shutdown", "Synthetic: a shutdown, opening stocks, own prices and pins."),
    "setups-6x13": Sample("Costly setups", "Synthetic: 6 retailers, 13 periods, and setups worth avoiding."),
    "regional-20x26": Sample("A regional book", "Synthetic: 20 retailers, 26 periods."),
    "national-200x52": Sample("A national book", "Synthetic: 200 retailers, 52 periods."),
    "overpromised": Sample("Too many promises", "Synthetic: the paper's orders, with promises that cannot be kept."),
    "lot-sizing": Sample("A textbook exercise", "A textbook lot-sizing exercise with firm orders."),
}


def title_of(name: str) -> str:
    """An example's title by its folder's name. Any other name stands for itself."""
    return SAMPLES[name].title if name in SAMPLES else name


@cache
def sample(name: str) -> Problem:
    folder = FOLDER / name
    book, factory = (
        read_book([Source.at(folder / "orders.csv")]).book,
        parse_factory(Source.at(folder / "factory.toml")),
    )
    if tables := [GivenTable(Source.at(path)) for kind in KINDS if (path := folder / f"{kind}.csv").exists()]:
        factory = lay_tables(tables, factory, book, FactoryOptions()).factory
    if name in SAMPLES and SAMPLES[name].with_history:
        history = replace(read_history([Source.at(folder / "history.csv")]).history, notices=())
        return with_history(Problem(book, factory), history)
    return Problem(book, factory)


def paper_factory() -> Factory:
    """For orders that come without a factory: the paper's, with the horizon left to the orders."""
    return sample("paper-as-printed").factory.changed(periods=None)
