"""Better timing of setups and purchases for a large book, found a few periods at a time with all else fractional.

HiGHS needs minutes to settle all the periods at once where setups are dear, and a moment to settle a handful.
"""

from collections.abc import Iterator

import numpy as np

from fccpmm.solver.model.matrix import Mask, Matrix, Vector
from fccpmm.solver.search.highs import Form, run
from fccpmm.solver.search.ledger import Ledger

WIDTH, STEP = 8, 5  # periods
FRINGE = 2  # periods on either side whose orders may change too
NODES = 100


def stretches(horizon: int, round_number: int) -> Iterator[range]:
    """Overlapping runs of periods that cover the horizon. Each round cuts it at other places."""
    for first in range(1 - 2 * round_number % STEP, max(1, horizon - WIDTH + STEP) + 1, STEP):
        yield range(first, first + WIDTH)


def with_whole_setups(matrix: Matrix, ledger: Ledger, outline: Vector) -> Vector | None:
    """The best outline that pays in full for every setup that this one uses."""
    return run(Form.of(matrix).fixing(matrix.setups, np.ceil(outline - 1e-6)), ledger.limits()).x


def retimed(matrix: Matrix, ledger: Ledger, outline: Vector, periods: range) -> Vector:
    """An outline with whole setups that is at least as good, and has other setups only in these periods."""

    def outside(fringe: int) -> Mask:
        return (matrix.period < periods.start - fringe) | (matrix.period >= periods.stop + fringe)

    form = Form.of(matrix, matrix.setups).fixing(matrix.setups & outside(0), outline)
    form = form.between(matrix.orders & outside(FRINGE), outline, outline)
    x = run(form, ledger.limits(0.15, gap=2e-5, nodes=NODES), outline).x
    return outline if x is None or matrix.gain @ x < matrix.gain @ outline else x
