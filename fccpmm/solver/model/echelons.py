"""Echelon stock: all of a part that is in the plant, by itself or inside the products above it.

It is drawn on only by deliveries, so the (ℓ,S) inequalities hold on it as they do on a single product's stock.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fccpmm.core.bills import explosion
from fccpmm.solver.model.cut_separation import Places
from fccpmm.solver.model.matrix import Matrix, Vector


class Echelon(NamedTuple):
    setups: Places  # for each period, the column of the setup or purchase that brings more, or -1
    uses: dict[str, float]  # the units of the part in one of each product, through all levels
    stocks: list[tuple[float, str, str]]  # a use, a store and a name
    inflows: list[tuple[float, Places]]  # what returns bring, by remaking or dismantling
    expected: Vector


def arrivals_of(matrix: Matrix, material: str) -> Places:
    """For each period, the column of the purchase that would arrive in it, or -1."""
    problem = matrix.data.problem
    too_soon = np.full(min(problem.materials[material].lead_time, problem.horizon), -1)
    return np.concatenate([too_soon, matrix.by_period("buys", material)])[: problem.horizon]


def _from_returns(matrix: Matrix, uses: dict[str, float], but: str | None = None) -> list[tuple[float, Places]]:
    donors = matrix.data.problem.donors
    remade = [(use, matrix.by_period("reprocessed", name)) for name, use in uses.items() if name != but]
    won = [(use * float(units), donor) for name, use in uses.items() for donor, units in donors[name].items()]
    return remade + [(units, matrix.by_period("dismantled", donor)) for units, donor in won]


def echelons(matrix: Matrix) -> Iterator[Echelon]:
    """Of each component, and each material of one, whose setups or purchases are still to be chosen."""
    problem = matrix.data.problem
    inside: dict[str, dict[str, float]] = defaultdict(dict)
    for name in problem.products if problem.components else ():
        for part, use in explosion(problem.bills, {name: 1}).items():
            inside[part][name] = float(use)
    for name in filter(problem.parents.get, problem.components):
        if not matrix.lower[setups := matrix.by_period("set_up", name)].all():
            stocks = [(use, "product", each) for each, use in inside[name].items()]
            inflows = _from_returns(matrix, inside[name], but=name)
            yield Echelon(setups, inside[name], stocks, inflows, np.zeros(problem.horizon))
    for name, material in problem.materials.items() if problem.components else ():
        users, uses = problem.users_of(name), defaultdict[str, float](float)
        for user, use in users.items():
            for each, units in inside[user].items():
                uses[each] += float(use) * units
        if any(map(problem.parents.get, users)) and (matrix.lower < matrix.upper)[matrix.by_period("buys", name)].any():
            stocks = [(1.0, "material", name), *((use, "product", each) for each, use in uses.items())]
            inflows = _from_returns(matrix, uses) + [
                (float(each.recovers[name]), matrix.by_period("dismantled", each.name))
                for each in problem.products.values()
                if name in each.recovers
            ]
            expected = np.array([material.expected_in(t) for t in problem.periods], dtype=float)
            yield Echelon(arrivals_of(matrix, name), uses, stocks, inflows, expected)
