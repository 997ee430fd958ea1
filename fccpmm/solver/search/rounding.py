"""The last step of relax-and-fix: whole units for a solution whose setups and orders are whole.

Parents come first and purchases last, so that each level's rounding is made up for by the levels below.
"""

from collections.abc import Callable
from dataclasses import replace
from math import floor

import numpy as np

from fccpmm.core.bills import explosion
from fccpmm.solver.model.matrix import WHOLE, Mask, Matrix, Vector, is_fractional
from fccpmm.solver.search.diving import Choice, dive
from fccpmm.solver.search.highs import Limits, Outcome, Subproblem, WarmLP, run

FAR = 40  # units by which a quantity may rise, on machines with time to spare
SPARE = 0.1  # the most of an opening stock that is held back for rounding


def _before_any_arrival(matrix: Matrix, *variables: str) -> Mask:
    """Until a purchase can arrive, there may be no parts to round up with."""
    problem = matrix.data.problem
    longest = max((each.lead_time for each in problem.materials.values()), default=0)
    return matrix.columns(*variables) & (matrix.period <= longest) & problem.has_levels_or_multiples


def _lowest_multiples(matrix: Matrix, x: Vector) -> Choice:
    group = _before_any_arrival(matrix, "multiples_made") & is_fractional(x)
    return group & (matrix.level == matrix.level[group].max(initial=0)), np.floor(x + WHOLE * matrix.unit)


def with_early_multiples(sub: Subproblem, limits: Limits) -> Subproblem:
    """Those are rounded down, components first, while the orders can still give way."""
    early = _before_any_arrival(sub.matrix, "multiples_made")
    x = dive(WarmLP(sub), _lowest_multiples, limits) if early.any() else None
    return sub if x is None else sub.fixing(early, x)


def with_parts_to_spare(sub: Subproblem, units: int, from_level: int = 0) -> Subproblem:
    """Rounding up from this level down needs some material before any can arrive, and room for whole multiples."""
    matrix, problem = sub.matrix, sub.matrix.data.problem
    if not (units and problem.has_levels_or_multiples):
        return sub
    least, most = sub.lower.copy(), sub.upper.copy()
    odd = {name: max(0, each.batch_multiple - 1) for name, each in problem.products.items()}
    odd = {name: most_added for name, most_added in odd.items() if problem.levels[name] >= from_level}
    for name in (name for name in odd if "product" in problem.products[name].storage):
        most[matrix.by_period("stock_product", name)] -= odd[name]
    more = explosion(problem.bills, odd)
    for name, material in problem.materials.items():
        taken = sum(use * (more[user] + units) for user, use in problem.users_of(name).items() if user in more)
        stock = matrix.by_period("stock_material", name)
        least[stock[: material.lead_time]] = min(float(taken), SPARE * float(material.opening_stock))
        most[stock[material.lead_time :]] -= (material.order_multiple or 1) - 1
    return sub.between(np.ones_like(matrix.whole), least, np.maximum(least, most))


def with_returns_to_spare(sub: Subproblem, pattern: Vector) -> Subproblem:
    """Returns are rounded down, so a product that lives on them must do without one of each period's."""
    least = sub.lower.copy()
    least[sub.matrix.columns("disposed")] = pattern[sub.matrix.columns("collected")] >= 2
    return sub.between(sub.matrix.columns("disposed"), least, sub.upper)


def _shares_of_the_machines(sub: Subproblem, pattern: Vector, made: Mask) -> Vector:
    """For each quantity made, a whole upper bound near the pattern's, such that all fit the machines at once."""
    matrix, rows = sub.matrix, sub.matrix.rows
    # A machine that works no overtime in the pattern starts none, which would put a kink in the costs.
    most = np.where(
        made, np.floor(pattern + WHOLE), np.where(matrix.columns("overtime") & (pattern > WHOLE), sub.upper, pattern)
    )
    spare = sub.row_upper - rows.times(most)
    entries = np.flatnonzero(matrix.machine_rows[rows.row] & made[rows.columns])
    entries = entries[np.argsort(rows.columns[entries], kind="stable")]
    places = np.searchsorted(rows.columns[entries], np.arange(len(pattern) + 1))
    running = np.flatnonzero(made & (pattern[matrix.setup_of] > 0.5))
    in_turn = running[np.argsort((most - pattern)[running], kind="stable")]
    for turn in (1, 1, FAR):
        for column in in_turn:
            step = max(turn, matrix.multiple[column])
            own = entries[places[column] : places[column + 1]]
            more = min(
                step,
                sub.upper[column] - most[column],
                np.floor(spare[rows.row[own]] / rows.values[own] + WHOLE).min(initial=step),
            )
            if more > 0:
                most[column] += more
                spare[rows.row[own]] -= more * rows.values[own]
    return most


def _running_totals(matrix: Matrix, x: Vector, columns: Mask, rounding: Callable[[Vector], Vector]) -> Vector:
    """`x` with these columns whole, by rounding their totals from period 1."""
    rounded, totals = x.copy(), rounding(np.cumsum(x[columns].reshape(-1, matrix.data.problem.horizon), axis=1))
    rounded[columns] = np.diff(totals, prepend=0).ravel()
    return rounded


def _as_a_last_resort(sub: Subproblem, closed: Mask) -> Subproblem:
    """With these setups and purchases open again, and each unit behind them as dear as the whole of one."""
    matrix = sub.matrix
    behind = closed[matrix.choice_of] & ~closed
    dearer = replace(matrix, gain=np.where(behind, matrix.gain + matrix.gain[matrix.choice_of] - 1, matrix.gain))
    return replace(sub, matrix=dearer, upper=np.where(closed, matrix.upper, sub.upper))


def _by_diving(sub: Subproblem, limits: Limits) -> Vector | None:
    """With the deliveries fixed. On many products this is several times quicker than HiGHS's first node."""
    matrix, collected = sub.matrix, np.zeros_like(sub.lower)
    for name, product in matrix.data.problem.products.items():
        delivered = [0] * (product.lifespan - 1) + sub.lower[matrix.by_period("delivered", name)].tolist()
        for t, column in enumerate(matrix.by_period("collected", name)):
            collected[column] = product.expected_returns(t + 1) + floor(product.return_rate * round(delivered[t]))

    def roundings(_: Matrix, x: Vector) -> Choice:
        group, bought = sub.whole & is_fractional(x), matrix.columns("ordered", "multiples_bought")
        if (made := group & ~bought & ~matrix.columns("stock_returned")).any() or (made := group & ~bought).any():
            return made, np.floor(x)
        return group | (sub.whole & ~bought & group.any()), np.where(bought, np.ceil(x), x)

    relaxed = replace(sub, whole=np.zeros_like(sub.whole)).fixing(matrix.columns("collected"), collected)
    return dive(WarmLP(relaxed), roundings, limits)


def whole_units(sub: Subproblem, pattern: Vector, limits: Callable[[], Limits]) -> Vector | None:
    """`sub` fixes the pattern's orders and setups. A part gets one more setup or purchase only where it must."""
    matrix, last = sub.matrix, int(sub.matrix.level.max())
    # Rounding running totals keeps every batch's shipments possible, and settles the returns.
    delivered, x = matrix.columns("delivered"), pattern
    sub = sub.fixing(delivered, _running_totals(matrix, x, delivered, lambda total: np.floor(total + WHOLE)))
    sub = sub.fixing(_before_any_arrival(matrix, "multiples_made") & ~is_fractional(x), x)
    for level in range(last + 1):
        own, room = matrix.level == level, sub
        if level:
            used = np.bincount(matrix.choice_of, np.where(matrix.setups, 0, x), len(x)) > WHOLE
            needed = own & matrix.setups & used
            room = sub = replace(sub, lower=np.where(needed, 1, sub.lower), upper=np.where(needed, 1, sub.upper))
        if level < last:
            room = with_parts_to_spare(sub.holding_back(1, level + 1), 1, level + 1)
        multiples = own & matrix.columns("multiples_made", "multiples_bought")
        rounded = _running_totals(matrix, x, multiples, lambda total: np.ceil(total - WHOLE))
        room = room.between(multiples, rounded, room.upper)  # A setup that was added may need more, to fill its lot.
        if level < last:
            room = _as_a_last_resort(room, matrix.setups & (matrix.level > level) & (room.upper < matrix.upper))
        room = replace(room, whole=matrix.whole & own)
        if matrix.part_of and (dived := _by_diving(room, limits())) is not None:
            outcome = Outcome(dived)
        else:
            # With the machines shared out, what is left is nearly a network, whose relaxation is whole.
            made = own & matrix.columns("processed", "reprocessed")
            outcome = run(room := room.between(made, room.lower, _shares_of_the_machines(room, x, made)), limits())
        if outcome.infeasible and (early := own & _before_any_arrival(matrix, "accepted", "delivered")).any():
            outcome = run(replace(room, lower=np.where(early, matrix.lower, room.lower)), limits())
        if (found := outcome.x) is None:
            return None
        settled, x = matrix.whole & own, np.where(matrix.whole & own, np.rint(found), found)
        sub = replace(sub, lower=np.where(settled, x, sub.lower), upper=np.where(settled, x, sub.upper))
    return x
