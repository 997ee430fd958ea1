"""Diving makes columns whole without branching: round some, solve the LP relaxation again, and go on."""

from collections.abc import Callable

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search.highs import Limits, Outcome, WarmLP

Choice = tuple[Mask, Vector]  # the columns to fix next, and their values


def _fixed(lp: WarmLP, choice: Choice, x: Vector, limits: Limits) -> Outcome:
    """Fix the whole choice. If that cannot be, its first half, and in the end one column the other way."""
    before, (group, values) = lp.sub, choice
    columns = np.flatnonzero(group)
    columns = columns[np.argsort(before.matrix.period[columns], kind="stable")]
    while True:
        lp.change_to(before.fixing(group, values))
        if not (outcome := lp.solve(limits)).infeasible:
            return outcome
        if len(columns) == 1:
            lp.change_to(before.fixing(group, np.floor(x) + np.ceil(x) - values))
            return lp.solve(limits)
        group = group.copy()
        group[columns[len(columns) // 2 :]], columns = False, columns[: len(columns) // 2]


def dive(lp: WarmLP, choose: Callable[[Matrix, Vector], Choice], limits: Limits) -> Vector | None:
    """A solution in which there is nothing left to choose, or None at a dead end."""
    x = lp.solve(limits).x
    while x is not None and (choice := choose(lp.sub.matrix, x))[0].any():
        x = _fixed(lp, choice, x, limits).x
    return x


def earliest_setups(matrix: Matrix, x: Vector) -> Choice:
    """Those that are nearly decided go first, since they change what is best for the rest."""
    group = matrix.setups & is_fractional(x)
    group &= matrix.period == matrix.period[group].min(initial=matrix.period.max())
    return likely if (likely := group & (x > 0.5)).any() else group, np.rint(x)


def all_orders(matrix: Matrix, x: Vector) -> Choice:
    """To the nearer decision, unless that would leave a retailer short of its promise."""
    rows, values = matrix.rows, np.rint(x)
    missing = np.where(matrix.rule == "acceptance", matrix.row_lower - rows.times(values), 0)
    for promise in np.flatnonzero(missing > 0.5):
        own = rows.columns[rows.starts[promise] : rows.starts[promise + 1]]
        nearest = own[np.argsort((values - x)[own], kind="stable")[: round(missing[promise])]]
        values[nearest] = np.ceil(x[nearest] - WHOLE)
    return matrix.orders & is_fractional(x), values
