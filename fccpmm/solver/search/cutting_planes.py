"""Cutting planes: the LP relaxation tightened with rounds of (ℓ,S) inequalities, for as long as they pay."""

from fccpmm.solver.model.cut_separation import REACH
from fccpmm.solver.model.lot_sizing_cuts import LotSizingCuts
from fccpmm.solver.model.matrix import Matrix, Row, Vector
from fccpmm.solver.search.highs import Outcome, WarmLP
from fccpmm.solver.search.pdhg import FirstOrderLP
from fccpmm.solver.search.state import SearchState

WORTH_A_ROUND = 2e-4  # of the bound
SHORT = 4  # periods


def _slack(cut: Row, x: Vector) -> float:
    return float(cut.upper - cut.values @ x[cut.columns])


def with_cuts(lp: WarmLP | FirstOrderLP, state: SearchState, relaxed: Outcome) -> Matrix:
    """Short cuts come first: they are sparse, and keep the solves quick."""
    matrix, cuts, kept, reach = lp.sub.matrix, LotSizingCuts(lp.sub.matrix), list[Row](), 2
    waiting = list(cuts.at_the_bottleneck(SHORT))
    while (x := relaxed.x) is not None:
        before = relaxed.bound
        broken = cuts.broken_by(x, reach) + [cut for cut in waiting if _slack(cut, x) < -1e-3]
        if broken and matrix.large and not kept:  # Rounds are dear here, so the first takes the shortest cuts too.
            broken += cuts.broken_by(x, 1)
        if broken:
            lp.add(broken)
            relaxed = state.note(lp.solve(state.limits()))
            kept = lp.without_idle_cuts() if relaxed.solved else kept
        if reach > REACH and before - relaxed.bound <= WORTH_A_ROUND * abs(before):
            break
        reach = reach * 3 // 2
    if isinstance(lp, FirstOrderLP):
        state.note(lp.settled(state.limits(), WORTH_A_ROUND, state.tighten_bound))
    # Where the proof is a long search among setups, it soon leaves this solution behind and needs other cuts too.
    return matrix.with_cuts(kept + (cuts.short_ones(SHORT) if matrix.few_orders and not matrix.quickly_proven else []))
