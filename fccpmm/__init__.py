"""Production planning for uncertain orders and returned products. docs/python.md describes this interface."""

from fccpmm.api import check, read_factory, read_orders, roll, solve
from fccpmm.api_history import learn_ranges, replay
from fccpmm.core.errors import InputError, SolverError
from fccpmm.results.result import Result

__all__ = [
    "InputError",
    "Result",
    "SolverError",
    "check",
    "learn_ranges",
    "read_factory",
    "read_orders",
    "replay",
    "roll",
    "solve",
]
