"""From a relaxed solution to a checked plan: whole setups make an outline, then come whole orders, then whole units."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search import lots
from fccpmm.solver.search.dive import all_orders, dive, earliest_setups
from fccpmm.solver.search.highs import Form, Limits, Listener, WarmLP, run
from fccpmm.solver.search.incumbent import Ledger

MARGINS = (1, 4, 0)  # units of capacity held back while orders are chosen, so that rounding has room
CLOSE_CALLS = 10
MOST_TO_BRANCH_ON = 60  # orders
NEAR, FAR = 3, 40  # how far a quantity may move from its outline: either way, and up on a machine with time to spare


class Draft(NamedTuple):
    """A solution with whole setups and orders, and the form that keeps its setups and its room for rounding."""

    form: Form
    x: Vector


def in_doubt(matrix: Matrix, x: Vector) -> Mask:
    return matrix.orders & is_fractional(x)


def _share(ledger: Ledger) -> float:
    """Of the time left, for one step. Nothing matters more than the first plan."""
    return 0.3 if ledger.plan else 0.9


def _most_of(matrix: Matrix, ledger: Ledger, wanted: Vector) -> Vector | None:
    """As many of the wanted setups as fit together."""
    set_up = matrix.columns("set_up")
    keen = replace(matrix, gain=np.where(set_up, 1.0, 0))
    x = run(Form.of(keen).between(set_up, 0 * wanted, wanted), ledger.limits()).x
    return None if x is None else np.floor(x + WHOLE)


def in_lots(matrix: Matrix, ledger: Ledger, relaxed: Vector) -> Vector | None:
    """An outline for the price of a few relaxations. None if the lots cannot keep the promises."""
    set_up, wanted = matrix.columns("set_up"), lots.with_product_lots(matrix, relaxed)
    lp = WarmLP(Form.of(matrix).fixing(set_up, wanted))
    if (x := lp.solve(ledger.limits()).x) is None and (fewer := _most_of(matrix, ledger, wanted)) is not None:
        lp = WarmLP(Form.of(matrix).fixing(set_up, fewer))
        x = lp.solve(ledger.limits()).x
    if x is None:
        return None
    form = lp.form
    lp.change_to(form.fixing(matrix.columns("buys"), lots.with_material_lots(matrix, x)))
    if (x := lp.solve(ledger.limits()).x) is not None:
        return x
    lp.change_to(form)
    return dive(lp, earliest_setups, ledger.limits(_share(ledger)))


def by_diving(matrix: Matrix, ledger: Ledger) -> Vector | None:
    """An outline whose setups are settled from the first period to the last."""
    return dive(WarmLP(Form.of(matrix)), earliest_setups, ledger.limits(0.5))


def _with_whole_orders(form: Form, ledger: Ledger) -> Vector | None:
    """Decide the orders that the relaxation leaves in doubt, with some close calls to make up the difference."""
    matrix, relaxed = form.matrix, run(form, ledger.limits())
    if relaxed.x is None or relaxed.reduced_costs is None:
        return None
    doubtful = in_doubt(matrix, relaxed.x)
    closest = np.argsort(np.where(matrix.orders, np.abs(relaxed.reduced_costs) - doubtful, np.inf), kind="stable")
    for how_many in (2 * doubtful.sum() + CLOSE_CALLS, 4 * doubtful.sum() + 40 * CLOSE_CALLS):
        decided = matrix.orders.copy()
        decided[closest[:how_many]] = False
        rest = form.fixing(decided, relaxed.x)
        if doubtful.sum() > MOST_TO_BRANCH_ON:
            x = dive(WarmLP(rest), all_orders, ledger.limits(_share(ledger)))
        else:
            x = run(
                replace(rest, whole=matrix.choices),
                ledger.limits(_share(ledger), gap=0.2 if ledger.plan is None else 5e-4, nodes=50),
            ).x
        if x is not None:
            return x
    return None


def realise(matrix: Matrix, ledger: Ledger, outline: Vector) -> Draft | None:
    """Offer a plan with the outline's setups, and return the draft that it came from."""
    form = Form.of(matrix).fixing(matrix.setups, outline)
    if not in_doubt(matrix, outline).any() and complete(matrix, ledger, outline):
        return Draft(replace(form, whole=matrix.choices), outline)
    for margin in MARGINS:
        roomy = form.holding_back(margin)
        x = _with_whole_orders(roomy, ledger)
        if x is not None and complete(matrix, ledger, x, thorough=not margin):
            return Draft(replace(roomy, whole=matrix.choices), x)
    return None


def _shares_of_the_machines(form: Form, outline: Vector) -> Vector:
    """For each quantity made, a whole upper bound near the outline's, such that all fit the machines at once."""
    matrix, rows = form.matrix, form.matrix.rows
    made = matrix.columns("processed", "reprocessed")
    # A machine that works no overtime in the outline starts none, which would put a kink in the costs.
    most = np.where(
        made, np.floor(outline + WHOLE), np.where(matrix.columns("overtime") & (outline > WHOLE), form.upper, outline)
    )
    spare = form.row_upper - rows.times(most)
    entries = np.flatnonzero(matrix.machine_rows[rows.row] & made[rows.columns])
    entries = entries[np.argsort(rows.columns[entries], kind="stable")]
    places = np.searchsorted(rows.columns[entries], np.arange(len(outline) + 1))
    running = np.flatnonzero(made & (outline[matrix.setup_of] > 0.5))
    in_turn = running[np.argsort((most - outline)[running], kind="stable")]
    for step in (1, 1, FAR):
        for column in in_turn:
            own = entries[places[column] : places[column + 1]]
            more = min(
                step,
                form.upper[column] - most[column],
                np.floor(spare[rows.row[own]] / rows.values[own] + WHOLE).min(initial=step),
            )
            if more > 0:
                most[column] += more
                spare[rows.row[own]] -= more * rows.values[own]
    return most


def complete(matrix: Matrix, ledger: Ledger, outline: Vector, *, thorough: bool = False) -> bool:
    """Keep the outline's orders and setups, and find whole quantities close to its own."""
    form = Form.of(matrix, matrix.whole).around(outline).fixing(matrix.orders | matrix.setups, outline)
    quantities, delivered = matrix.whole & ~matrix.choices, matrix.columns("delivered")
    # Rounding running totals keeps every batch's shipments possible, and settles the returns.
    rounded = outline.copy()
    totals = np.floor(np.cumsum(outline[delivered].reshape(-1, matrix.data.problem.horizon), axis=1) + WHOLE)
    rounded[delivered] = np.diff(totals, prepend=0).ravel()
    # With the machines shared out too, what is left is nearly a network, whose relaxation is whole.
    shared_out = form.between(
        matrix.columns("processed", "reprocessed"), form.lower, _shares_of_the_machines(form, outline)
    )
    x = run(shared_out.fixing(delivered, rounded), ledger.limits(_share(ledger), gap=2e-3, nodes=50)).x
    valid = x is not None and ledger.offer(matrix, x)
    if not (matrix.quickly_proven or (not valid and (thorough or matrix.few_orders))):
        return valid
    # Freeing the deliveries too finds more, and does better where every unit counts, but takes far longer.
    near = form.between(quantities, np.floor(outline) - NEAR, np.ceil(outline) + NEAR)
    x = run(near, ledger.limits(_share(ledger), gap=1e-4, nodes=50), x if valid else None).x
    return (x is not None and ledger.offer(matrix, x)) or valid


def perfect(matrix: Matrix, ledger: Ledger, outline: Vector, limits: Limits) -> None:
    """Offer the best plan for the outline's orders."""
    same_orders = Form.of(matrix, matrix.whole).fixing(matrix.orders, outline)
    listener, start = Listener(lambda x: ledger.offer_if_better(matrix, x)), ledger.x
    if start is None or not np.array_equal(np.rint(start[matrix.orders]), np.rint(outline[matrix.orders])):
        start = run(same_orders.fixing(matrix.setups, outline), limits, None, listener).x
    run(same_orders, limits, start, listener)
