"""One run of HiGHS on the compiled model, or on a relaxed or restricted form of it. The only user of highspy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import highspy
import numpy as np

from fccpmm.results.result import PROOF_TOLERANCE
from fccpmm.solver.model.matrix import Mask, Matrix, Vector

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
# A large case is never proven, so there the orders that those ways choose are worth their time.
LARGE_CASE_OPTIONS = {"mip_heuristic_run_rens": True, "mip_heuristic_run_rins": True, "mip_heuristic_effort": 0.3}
LARGEST_GAIN = 2**24  # With more money than this on one column, HiGHS's simplex gives up.
Status = highspy.HighsModelStatus
LIMITS_REACHED = (Status.kTimeLimit, Status.kIterationLimit, Status.kSolutionLimit, Status.kInterrupt)


@dataclass(frozen=True)
class Form:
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
        return replace(cls.of(matrix), centre=np.rint(x)).fixing(matrix.whole, x)

    def between(self, columns: Mask, lower: Vector, upper: Vector) -> Self:
        return replace(
            self,
            lower=np.where(columns, np.clip(lower, self.lower, self.upper), self.lower),
            upper=np.where(columns, np.clip(upper, self.lower, self.upper), self.upper),
        )

    def fixing(self, columns: Mask, x: Vector) -> Self:
        return self.between(columns, np.rint(x), np.rint(x))

    def holding_back(self, units: float) -> Self:
        """Leave room on the machines for this many units, wherever they are sure to run."""
        matrix = self.matrix
        per_unit = matrix.rows.times(matrix.columns("processed", "reprocessed") & (self.upper > 0), absolute=True)
        room = -matrix.rows.times(np.where(matrix.columns("set_up"), self.lower, 0))
        margin = np.where(np.isin(matrix.rule, ("capacity", "capacity_hull")), np.minimum(units * per_unit, room), 0)
        return replace(self, row_upper=self.row_upper - margin)


@dataclass(frozen=True)
class Outcome:
    x: Vector | None = None
    bound: float = np.inf  # for the form that was run, which need not be the whole problem
    reduced_costs: Vector | None = None
    solved: bool = False
    infeasible: bool = False
    error: str | None = None  # HiGHS's word for why it gave up, where that was not a limit of ours


@dataclass(frozen=True)
class Limits:
    seconds: float
    should_stop: Callable[[], bool]
    gap: float = 0.0
    nodes: int | None = None


@dataclass(frozen=True)
class Listener:
    on_solution: Callable[[Vector], object]
    on_bound: Callable[[float], None] = lambda _: None
    best_known: Callable[[], Vector | None] = lambda: None  # asked during the run, to pass on the other lane's finds


class _Run:
    """HiGHS solves for z, where x = origin + scale · z, so that it never meets very large numbers."""

    def __init__(self, form: Form) -> None:
        matrix, rows = form.matrix, form.matrix.rows
        self.is_mip = bool(form.whole.any())
        self.origin = np.zeros_like(matrix.gain) if form.centre is None else form.centre
        self.unit = matrix.unit if form.centre is None else 1.0
        self.scale = np.where(matrix.choices, 1.0, self.unit)
        gain = matrix.gain * self.scale / self.unit
        largest = np.abs(gain[form.lower < form.upper]).max(initial=1)
        self.money = self.unit * 2.0 ** max(0, np.ceil(np.log2(largest / LARGEST_GAIN)))
        used, values, row_scale = rows.times(self.origin), rows.values, np.ones_like(form.row_upper)
        if matrix.unit > 1:
            # A column fixed at the centre is 0 to HiGHS, so its huge coefficients can go.
            column_scale = self.scale * ((form.lower < form.upper) | (form.lower != self.origin))
            row_scale = np.where(rows.times(~matrix.choices, absolute=True) > 0, 1 / self.unit, 1.0)
            values = values * column_scale[rows.columns] * row_scale[rows.row]
        self.highs = cast("Any", highspy).Highs()  # Its type stubs reject the arrays and enums that it takes.
        self.configure(OPTIONS)
        status = self.highs.passModel(
            len(matrix.gain),
            len(used),
            len(values),
            highspy.MatrixFormat.kRowwise,
            highspy.ObjSense.kMaximize,
            float(matrix.gain @ self.origin) / self.money,
            matrix.gain * self.scale / self.money,
            self.inward(form.lower),
            self.inward(form.upper),
            (matrix.row_lower - used) * row_scale,
            (form.row_upper - used) * row_scale,
            rows.starts.astype(np.int32),
            rows.columns.astype(np.int32),
            values,
            form.whole.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refused the model: its figures span too many orders of magnitude")

    def configure(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS does not accept the option {name} = {value}")

    def inward(self, x: Vector) -> Vector:
        return (x - self.origin) / self.scale

    def outward(self, z: Any) -> Vector:
        return np.asarray(self.origin + self.scale * np.asarray(z))

    def bound(self, value: float) -> float:
        # Scaling magnifies HiGHS's tolerances along with everything else.
        if self.money > self.unit:
            return (value + PROOF_TOLERANCE) * self.money
        return value if self.unit == 1 else (value + 1e-6) * self.unit

    def outcome(self) -> Outcome:
        status, info, solution = self.highs.getModelStatus(), self.highs.getInfo(), self.highs.getSolution()
        # Profit is bounded, so "unbounded or infeasible" can only be the latter.
        if status in (Status.kInfeasible, Status.kUnboundedOrInfeasible):
            return Outcome(infeasible=True)
        solved = status == Status.kOptimal
        if not solved and status not in LIMITS_REACHED:
            return Outcome(error=self.highs.modelStatusToString(status))
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        x = self.outward(solution.col_value) if solved or has_solution else None
        if self.is_mip:
            return Outcome(x, self.bound(info.mip_dual_bound) if solved else np.inf, solved=solved)
        if not solved:
            return Outcome()
        return Outcome(x, self.bound(info.objective_function_value), np.array(solution.col_dual), solved=True)


def run(form: Form, limits: Limits, start: Vector | None = None, listener: Listener | None = None) -> Outcome:
    if limits.seconds <= 0 or limits.should_stop():
        return Outcome()
    this = _Run(form)
    this.configure(
        {
            "time_limit": limits.seconds,
            "mip_rel_gap": limits.gap,
            "mip_max_nodes": limits.nodes or highspy.kHighsIInf,
        }
    )
    if listener and not form.matrix.few_orders and form.whole[form.matrix.orders].any():
        this.configure(LARGE_CASE_OPTIONS)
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
