"""The example cases that ship with the product."""

from functools import cache
from pathlib import Path

from fccpmm.core.factory import Factory
from fccpmm.core.problem import Problem
from fccpmm.files.factory_toml import parse_factory
from fccpmm.files.orders import read_book
from fccpmm.files.source import Source

_PACKAGE = Path(__file__).resolve().parents[1]
# app.py, pages/ and sample_data/ stand beside the package in a checkout, and inside it in a wheel.
HOME = _PACKAGE / "_home" if (_PACKAGE / "_home").is_dir() else _PACKAGE.parent
FOLDER = HOME / "sample_data"

OPENING = "paper-as-solved"
SAMPLES = {
    OPENING: "the paper's example, with the data that its plan implies",
    "paper-as-printed": "the paper's example, with its tables as printed",
    "small-3x6": "synthetic: 3 retailers, 6 periods",
    "calendar-4x8": "synthetic: a shutdown, opening stocks, own prices and pins",
    "setups-6x13": "synthetic: costly setups",
    "regional-20x26": "synthetic: 20 retailers, 26 periods",
    "national-200x52": "synthetic: 200 retailers, 52 periods",
    "overpromised": "synthetic: the paper's orders, with promises that cannot be kept",
    "lot-sizing": "a textbook lot-sizing exercise with firm orders",
}


@cache
def sample(name: str) -> Problem:
    folder = FOLDER / name
    return Problem(
        read_book([Source.at(folder / "orders.csv")]).book, parse_factory(Source.at(folder / "factory.toml"))
    )


def paper_factory() -> Factory:
    """For orders that come without a factory: the paper's, with the horizon left to the orders."""
    return sample("paper-as-printed").factory.changed(periods=None)
