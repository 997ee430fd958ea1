"""Runs of HiGHS on the compiled model, or on a relaxation or restriction of it. The only user of highspy."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Self, cast

import highspy
import numpy as np

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Mask, Matrix, Row, SparseRows, Vector

# The search brings its own starting points, so HiGHS's costlier ways of finding one only delay the proof.
OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_abs_gap": PROOF_TOLERANCE / 4,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 2,
}
# Where a proof is far off, HiGHS's own searches near its relaxation are worth their time.
EXPLORING = {"mip_heuristic_run_rens": True, "mip_heuristic_run_rins": True}
# For a small part of the model, where a good answer soon counts for more than a bound.
HASTY = {"mip_pscost_minreliable": 0, "mip_pool_soft_limit": 1, "mip_heuristic_effort": 0.0}
DEVEX = {"simplex_dual_edge_weight_strategy": 1}  # It needs no costly start after each change.
PATIENCE = 1.5  # seconds, at least, for a warm solve
STALLED = 20_000  # simplex iterations on a small model
OVERHEAD = 10  # simplex iterations that take as long as starting a warm solve
LARGEST_GAIN = 2**24  # With more money than this on one column, HiGHS's simplex gives up.
Status = highspy.HighsModelStatus
LIMITS_REACHED = (
    Status.kTimeLimit,
    Status.kIterationLimit,
    Status.kSolutionLimit,
    Status.kInterrupt,
    Status.kObjectiveBound,
)


class NumericalError(Exception):
    """Floating point has failed a method, and another must take over."""


@dataclass(frozen=True)
class Subproblem:
    """The model with some columns allowed to be fractional, some bounds narrowed, or some capacity held back."""

    matrix: Matrix
    whole: Mask
    lower: Vector
    upper: Vector
    row_upper: Vector
    centre: Vector | None = None  # whole values near the answer; HiGHS then sees only the small differences

    @classmethod
    def of(cls, matrix: Matrix, whole: Mask | None = None) -> Self:
        whole = np.zeros_like(matrix.whole) if whole is None else whole
        return cls(matrix, whole, matrix.lower, matrix.upper, matrix.row_upper)

    @classmethod
    def flows_given(cls, matrix: Matrix, x: Vector) -> Self:
        """The flow problem that is left once the whole columns are as in `x`."""
        return cls.of(matrix).around(x).fixing(matrix.whole, x)

    def around(self, x: Vector) -> Self:
        return replace(self, centre=np.rint(x))

    def between(self, columns: Mask, lower: Vector, upper: Vector) -> Self:
        return replace(
            self,
            lower=np.where(columns, np.clip(lower, self.lower, self.upper), self.lower),
            upper=np.where(columns, np.clip(upper, self.lower, self.upper), self.upper),
        )

    def fixing(self, columns: Mask, x: Vector) -> Self:
        return self.between(columns, np.rint(x), np.rint(x))

    def with_setups(self, x: Vector) -> Self:
        """With the setups and purchases of `x`. Where there is none, the bounds themselves allow no units."""
        matrix, sub = self.matrix, self.fixing(self.matrix.setups, x)
        return sub.between((matrix.setups & (sub.upper == 0))[matrix.choice_of], sub.lower, sub.lower)

    def holding_back(self, units: float, from_level: int = 0) -> Self:
        """Leave room on the machines for this many units or multiples of each product, wherever it is sure to run."""
        matrix = self.matrix
        made = matrix.columns("processed", "reprocessed") & (self.upper > self.lower) & (matrix.level >= from_level)
        made &= self.lower[matrix.setup_of] > 0
        room = self.row_upper - matrix.rows.times(np.where(matrix.columns("set_up"), self.lower, 0))
        margin = np.minimum(units * matrix.rows.times(made * matrix.multiple, absolute=True), np.maximum(room, 0))
        return replace(self, row_upper=self.row_upper - np.where(matrix.machine_rows, margin, 0))


@dataclass(frozen=True)
class Outcome:
    x: Vector | None = None
    bound: float = np.inf  # for the subproblem that was run, which need not be the whole problem
    reduced_costs: Vector | None = None
    solved: bool = False
    infeasible: bool = False
    error: str | None = None  # HiGHS's word for why it gave up, where that was not a limit of ours
    prices: Vector | None = None  # of the rows


@dataclass(frozen=True)
class Limits:
    until: float  # on the monotonic clock
    should_stop: Callable[[], bool]
    gap: float = 0.0
    nodes: int | None = None
    options: Mapping[str, object] = field(default_factory=dict)

    @property
    def seconds(self) -> float:
        return 0.0 if self.should_stop() else max(0.0, self.until - time.monotonic())

    def share(self, share: float) -> Self:
        return replace(self, until=time.monotonic() + share * self.seconds)


@dataclass(frozen=True)
class Listener:
    on_solution: Callable[[Vector], object]
    on_bound: Callable[[float], None] = lambda _: None
    best_known: Callable[[], Vector | None] = lambda: None  # asked during the run, to pass on the other thread's finds


class _Run:
    """HiGHS solves for z, where x = origin + scale · z, so that it never meets very large numbers. It minimises the
    loss, since only then can its simplex give up at a bound.

    It is given only the columns that are free and the rows that bind them, so a small part of a large model is cheap.
    """

    def __init__(self, sub: Subproblem) -> None:
        matrix, rows = sub.matrix, sub.matrix.rows
        self.free = sub.lower < sub.upper
        self.is_mip = bool(sub.whole[self.free].any())
        self.origin = np.where(self.free, 0 if sub.centre is None else sub.centre, sub.lower)
        self.offset = float(matrix.gain @ self.origin)
        self.unit = matrix.unit if sub.centre is None else 1.0
        self.scale = np.where(matrix.choices, 1.0, self.unit)
        gain = (matrix.gain * self.scale)[self.free]
        self.money = self.unit * 2.0 ** max(0, np.ceil(np.log2(np.abs(gain).max(initial=1) / self.unit / LARGEST_GAIN)))
        self.place = np.cumsum(self.free) - 1
        self.choices = matrix.choices
        self.highs = cast("Any", highspy).Highs()  # Its type stubs reject the arrays and enums that it takes.
        self.configure(OPTIONS)
        self.row_scale = self.scales_of(rows)
        lower, upper, starts, columns, values, self.rows_kept = self.inward_rows(rows, matrix.row_lower, sub.row_upper)
        status = self.highs.passModel(
            *(len(gain), len(lower), len(values), highspy.MatrixFormat.kRowwise, highspy.ObjSense.kMinimize),
            *(-self.offset / self.money, -gain / self.money, self.inward(sub.lower), self.inward(sub.upper)),
            *(lower, upper, starts, columns, values, sub.whole[self.free].astype(np.int32)),
        )
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refused the model: its figures span too many orders of magnitude")

    def scales_of(self, rows: SparseRows) -> Vector:
        return np.where(rows.times(~self.choices, absolute=True) > 0, 1 / self.unit, 1.0)

    def inward_rows(self, rows: SparseRows, lower: Vector, upper: Vector) -> tuple[Any, ...]:
        used, live = rows.times(self.origin), self.free[rows.columns]
        sizes = np.bincount(rows.row[live], minlength=len(used))
        slack = 1e-6 + 1e-12 * rows.times(np.abs(self.origin), absolute=True)
        kept = (sizes > 0) | (used < lower - slack) | (used > upper + slack)  # An empty row that is broken stays.
        row_scale, columns = self.scales_of(rows), rows.columns[live]
        return (
            ((lower - used) * row_scale)[kept],
            ((upper - used) * row_scale)[kept],
            np.concatenate([[0], np.cumsum(sizes[kept])]).astype(np.int32),
            self.place[columns].astype(np.int32),
            rows.values[live] * self.scale[columns] * row_scale[rows.row[live]],
            kept,
        )

    def configure(self, options: Mapping[str, object]) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS does not accept the option {name} = {value}")

    def inward(self, x: Vector) -> Vector:
        return np.asarray(((x - self.origin) / self.scale)[self.free])

    def spread(self, z: Any) -> Vector:
        values = np.zeros_like(self.origin)
        values[self.free] = z
        return values

    def outward(self, z: Any) -> Vector:
        return np.asarray(self.origin + self.scale * self.spread(z))

    def bound(self, loss: float) -> float:
        value = -loss
        # Scaling magnifies HiGHS's tolerances along with everything else.
        if self.money > self.unit:
            return (value + PROOF_TOLERANCE) * self.money
        return value if self.unit == 1 else (value + 1e-6) * self.unit

    def outcome(self) -> Outcome:
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        # Profit is bounded, so "unbounded or infeasible" can only be the latter.
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return Outcome(infeasible=True)
        if status == Status.kModelEmpty:
            return Outcome(self.origin, self.offset, np.zeros_like(self.origin), solved=True)
        solved, solution = status == Status.kOptimal, self.highs.getSolution()
        if not solved and status not in LIMITS_REACHED:
            return Outcome(error=self.highs.modelStatusToString(status))
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        x = self.outward(solution.col_value) if solved or has_solution else None
        if self.is_mip:
            ended_cleanly = solved or (status == Status.kSolutionLimit and info.mip_node_count > 0)
            return Outcome(x, self.bound(info.mip_dual_bound) if ended_cleanly else np.inf, solved=solved)
        if not solved:
            return Outcome()
        return Outcome(x, self.bound(info.objective_function_value), self.spread(solution.col_dual), solved=True)


def run(sub: Subproblem, limits: Limits, start: Vector | None = None, listener: Listener | None = None) -> Outcome:
    if not limits.seconds:
        return Outcome()
    this = _Run(sub)
    nodes = limits.nodes or highspy.kHighsIInf
    this.configure({"time_limit": limits.seconds, "mip_rel_gap": limits.gap, "mip_max_nodes": nodes})
    this.configure(limits.options)
    if start is not None and this.is_mip:
        solution = highspy.HighsSolution()
        solution.col_value = this.inward(start)
        this.highs.setSolution(solution)

    def poll(event: Any) -> None:
        if listener:
            listener.on_bound(this.bound(event.data_out.mip_dual_bound))
        if limits.should_stop():
            event.interrupt()

    def pass_on(event: Any) -> None:
        nonlocal start
        known = listener.best_known() if listener else None
        if known is not None and known is not start:
            start = known
            event.data_in.setSolution(this.inward(known))

    this.highs.cbMipInterrupt.subscribe(poll)
    if listener:
        this.highs.cbMipUserSolution.subscribe(pass_on)
        this.highs.cbMipImprovingSolution.subscribe(
            lambda event: listener.on_solution(this.outward(event.data_out.mip_solution))
        )
    this.highs.run()
    return this.outcome()


class WarmLP:
    """A relaxation that is solved again and again, each time from where the last solve ended."""

    def __init__(self, sub: Subproblem) -> None:
        self._run, self.sub = _Run(sub), sub
        self._run.configure(DEVEX)
        self._first_added = int(self._run.rows_kept.sum())
        self._first_took: float | None = None
        self._stalled = False
        self._last_good: Any = None
        self._added: list[Row] = []

    def solve(self, limits: Limits, above: float = -np.inf) -> Outcome:
        """A solution is given only if it is worth more than `above`."""
        if not limits.seconds:
            return Outcome()
        this = self._run
        this.configure({"objective_bound": -above / this.money})
        # Over a long, tight horizon the old basis can be so ill-conditioned that only a fresh start gets anywhere.
        if not (self._stalled or self._first_took is None):
            self._stalled = not self._settles_within(min(limits.seconds, max(PATIENCE, 4 * self._first_took)))
        if self._stalled or self._first_took is None:
            started = time.monotonic()
            this.highs.clearSolver()
            self._settles_within(limits.seconds)
            self._first_took = time.monotonic() - started
        if above == -np.inf:
            return this.outcome()
        if this.highs.getModelStatus() == Status.kOptimal and -this.highs.getObjectiveValue() * this.money > above:
            self._last_good = this.highs.getBasis()
            return this.outcome()
        if self._last_good:
            this.highs.setBasis(self._last_good)  # The next try is nearer to that than to this failure.
        return Outcome()

    def _settles_within(self, seconds: float) -> bool:
        highs = self._run.highs
        self._run.configure({"time_limit": highs.getRunTime() + seconds})
        highs.run()
        return highs.getModelStatus() in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound)

    def change_to(self, sub: Subproblem) -> None:
        """To a subproblem of the same matrix, with other bounds on the columns that were free at first."""
        this, before, self.sub = self._run, self.sub, sub
        moved = ((sub.lower != before.lower) | (sub.upper != before.upper))[this.free]
        places = np.flatnonzero(moved).astype(np.int32)
        this.highs.changeColsBounds(len(places), places, this.inward(sub.lower)[moved], this.inward(sub.upper)[moved])

    def add(self, cuts: list[Row]) -> None:
        upper = np.array([cut.upper for cut in cuts])
        *rows, kept = self._run.inward_rows(SparseRows.of(cuts), np.full(len(cuts), -np.inf), upper)
        lower, upper, starts, columns, values = rows
        self._run.highs.addRows(len(lower), lower, upper, len(values), starts[:-1], columns, values)
        self._added += [cut for cut, stays in zip(cuts, kept, strict=True) if stays]

    def without_idle_cuts(self) -> list[Row]:
        """Remove the added rows that the last solution does not press against, and return the rest."""
        highs = self._run.highs
        status = highs.getBasis().row_status[self._first_added :]
        idle = np.array([each == highspy.HighsBasisStatus.kBasic for each in status], dtype=bool)
        highs.deleteRows(int(idle.sum()), (self._first_added + np.flatnonzero(idle)).astype(np.int32))
        self._added = [cut for cut, gone in zip(self._added, idle, strict=True) if not gone]
        return self._added.copy()


class NodeLP:
    """The relaxation of a small model, solved thousands of times with other bounds on its whole columns."""

    def __init__(self, matrix: Matrix) -> None:
        self._run = this = _Run(Subproblem.of(matrix))
        if this.money > 1:  # Its bounds would be too coarse to tell a cent.
            raise NumericalError
        this.configure({"presolve": "off", "simplex_iteration_limit": STALLED, **DEVEX})
        self._whole = np.flatnonzero(matrix.whole[this.free]).astype(np.int32)
        self.columns = np.flatnonzero(matrix.whole & this.free)
        self._cutoff = -np.inf
        self.work = 0  # in simplex iterations: a clock that the machine's load does not move

    def solve(self, lower: Vector, upper: Vector, cutoff: float, basis: object = None) -> float:
        """The best worth within these bounds. Minus infinity may stand for any up to the cutoff."""
        highs = self._run.highs
        if cutoff != self._cutoff:
            self._cutoff = cutoff
            self._run.configure({"objective_bound": -cutoff / self._run.money})
        highs.changeColsBounds(len(self._whole), self._whole, lower, upper)
        if basis is not None:
            highs.setBasis(basis)
        for _ in range(2):
            highs.run()
            self.work += OVERHEAD + highs.getInfoValue("simplex_iteration_count")[1]
            if (status := highs.getModelStatus()) in (Status.kInfeasible, Status.kObjectiveBound):
                return -np.inf
            if status == Status.kOptimal:
                return self._run.bound(highs.getObjectiveValue())
            highs.clearSolver()
        raise NumericalError

    def aim_at(self, gain: Vector) -> None:
        """Maximise this in place of the profit."""
        this = self._run
        places = np.arange(this.free.sum(), dtype=np.int32)
        this.highs.changeColsCost(len(places), places, -gain[this.free] / this.money)
        this.highs.changeObjectiveOffset(-float(gain @ this.origin) / this.money)

    def add(self, cut: Row) -> None:
        lower, upper, starts, columns, values, _ = self._run.inward_rows(
            SparseRows.of([cut]), np.array([-np.inf]), np.array([cut.upper])
        )
        self._run.highs.addRows(len(lower), lower, upper, len(values), starts[:-1], columns, values)

    def solution(self) -> tuple[Vector, Vector, object]:
        """Of the last solve: the whole columns' values, the loss for each unit more of them, and the basis."""
        solution = self._run.highs.getSolution()
        values, losses = (np.array(each)[self._whole] for each in (solution.col_value, solution.col_dual))
        return values, losses * self._run.money, self._run.highs.getBasis()

    def x(self) -> Vector:
        return self._run.outward(self._run.highs.getSolution().col_value)


def root_cuts(matrix: Matrix, limits: Limits) -> list[Row]:
    """The cuts that HiGHS finds at the root, with the choices whole. They need not hold for every solution."""
    if not limits.seconds:
        return []
    this, cuts = _Run(Subproblem.of(matrix, matrix.choices)), list[Row]()
    columns = np.flatnonzero(this.free)

    def collect(event: Any) -> None:
        pool = event.data_out
        places, values = np.array(pool.cutpool_index, dtype=int), np.array(pool.cutpool_value)
        spans = zip(pairwise(pool.cutpool_start), pool.cutpool_upper, strict=True)
        cuts[:] = [Row(columns[places[a:b]], values[a:b], upper) for (a, b), upper in spans]

    this.configure({"time_limit": limits.seconds, "presolve": "off", "mip_max_nodes": 1, "mip_pscost_minreliable": 0})
    this.highs.cbMipGetCutPool.subscribe(collect)
    this.highs.cbMipInterrupt.subscribe(lambda event: event.interrupt() if limits.should_stop() else None)
    this.highs.run()
    return cuts
