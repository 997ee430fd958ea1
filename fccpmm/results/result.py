"""The outcome of searching for a plan."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.problem import Problem
from fccpmm.core.text import plain
from fccpmm.results.notices import notices_of
from fccpmm.results.plan_data import lists_materials, plan_data
from fccpmm.results.repair import Repair

if TYPE_CHECKING:
    import pandas as pd

JSON_FORMAT = 1
PROOF_TOLERANCE = 0.004  # Under half a cent: "optimal" means that no plan earns a cent more.
Status = Literal["optimal", "feasible", "infeasible", "no_plan"]


class Improvement(NamedTuple):
    seconds: float
    profit: float


@dataclass(frozen=True)
class Result:
    """A search's outcome so far. The status follows from the evidence, so it cannot claim more than was shown."""

    problem: Problem
    best: CheckedPlan | None = None
    dual_bound: float | None = None  # as the solver gave it; `bound` is rounded to the cent
    proven_infeasible: bool = False
    seconds: float = 0.0
    build_seconds: float = 0.0
    progress: tuple[Improvement, ...] = ()
    repairs: tuple[Repair, ...] = ()
    causes: tuple[str, ...] = ()  # why there is no plan
    paused: bool = False  # the search has lent its worker to another, and will go on

    def __post_init__(self) -> None:
        if self.best and self.best.violations:
            raise ValueError(f"A result cannot hold a plan that breaks a rule: {self.best.violations[0]}")
        if self.best and self.dual_bound is not None and self.dual_bound < self.best.earnings.profit - 0.01:
            object.__setattr__(self, "dual_bound", None)  # A checked plan refutes this bound, so it proves nothing.

    @property
    def status(self) -> Status:
        if self.best is None:
            return "infeasible" if self.proven_infeasible else "no_plan"
        proven = self.dual_bound is not None and self.dual_bound - self.best.earnings.profit <= PROOF_TOLERANCE
        return "optimal" if proven else "feasible"

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def profit(self) -> float | None:
        return self.best.profit if self.best else None

    @property
    def bound(self) -> float | None:
        if self.proven:
            return self.profit
        return None if self.dual_bound is None else plain(Fraction(ceil(self.dual_bound * 100), 100))

    @property
    def gap(self) -> float | None:
        if self.profit is None or self.bound is None:
            return None
        return plain((self.bound - self.profit) / max(1, abs(self.profit)))

    @property
    def notices(self) -> list[str]:
        notices = notices_of(self.problem)
        if self.best and self.best.stability and (rounded_up := self.best.stability.past_alpha_upper):
            notices.append(
                f"For {rounded_up:,} of the accepted orders no whole supply falls inside the coverage range, "
                "so each gets the least that reaches its lower end and passes its upper end."
            )
        return notices

    def joined(self, later: "Result") -> "Result":
        """What two searches of one problem show together. This one's plan gives way only to a strictly better one."""
        kept = self.best and not (later.best and later.best.earnings.profit > self.best.earnings.profit)
        dual_bound = min((each.dual_bound for each in (self, later) if each.dual_bound is not None), default=None)
        best = self.best if kept else later.best
        infeasible = best is None and (self.proven_infeasible or later.proven_infeasible)
        return replace(later, best=best, dual_bound=dual_bound, proven_infeasible=infeasible)

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """The DataFrames of docs/python.md, by name; none if there is no plan."""
        from fccpmm.results.tables import tables_of  # noqa: PLC0415 - pandas is slow to load, and workers never need it

        return tables_of(self.problem, self.best) if self.best else {}

    def to_dict(self) -> dict[str, Any]:
        """The result JSON of docs/files.md."""
        data: dict[str, Any] = {
            "format": JSON_FORMAT,
            "status": self.status,
            "profit": self.profit,
            "bound": self.bound,
            "gap": self.gap,
            "settings": self.problem.settings.data(),
            **dict.fromkeys(("delivered_profit", "average_profit", "profit_range", "delivered_range", "stability")),
            "seconds": round(self.seconds, 3),
            "progress": [{"seconds": round(step.seconds, 3), "profit": step.profit} for step in self.progress],
            "costs": {},
            "notices": self.notices,
            "orders": [],
            "periods": [],
            **({"materials": []} if lists_materials(self.problem) else {}),
            **({"owed": []} if self.problem.owed else {}),
            "machines": [],
        }
        if self.best:
            data |= self.best.to_dict() | plan_data(self.problem, self.best.plan)
            del data["violations"]
        if self.status == "infeasible":
            data |= {"causes": list(self.causes), "repairs": [repair.data(self.problem) for repair in self.repairs]}
        return data
