"""The outcome of searching for a plan."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from fccpmm.core.checked import CheckedPlan
from fccpmm.core.fuzzy import coverage
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import plain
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
    ceiling: float | None = None  # the solver's bound, before rounding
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
        if self.best and self.ceiling is not None and self.ceiling < self.best.earnings.profit - 0.01:
            object.__setattr__(self, "ceiling", None)  # A checked plan refutes this bound, so it proves nothing.

    @property
    def status(self) -> Status:
        if self.best is None:
            return "infeasible" if self.proven_infeasible else "no_plan"
        proven = self.ceiling is not None and self.ceiling - self.best.earnings.profit <= PROOF_TOLERANCE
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
        return None if self.ceiling is None else plain(Fraction(ceil(self.ceiling * 100), 100))

    @property
    def gap(self) -> float | None:
        if self.profit is None or self.bound is None:
            return None
        return plain((self.bound - self.profit) / max(1, abs(self.profit)))

    @property
    def notices(self) -> list[str]:
        notices = self.problem.notices
        if self.best and self.best.stability and (rounded_up := self.best.stability.past_alpha_upper):
            notices.append(
                f"For {rounded_up:,} of the accepted orders no whole supply falls inside the coverage range, "
                "so each gets the least that reaches its lower end and passes its upper end."
            )
        return notices

    def tables(self) -> dict[str, "pd.DataFrame"]:
        """DataFrames named orders, deliveries, periods, retailers and costs; none if there is no plan."""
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
            **dict.fromkeys(("delivered_profit", "profit_range", "delivered_range", "stability")),
            "seconds": round(self.seconds, 3),
            "progress": [{"seconds": round(step.seconds, 3), "profit": step.profit} for step in self.progress],
            "costs": {},
            "notices": self.notices,
            "orders": [],
            "periods": [],
        }
        if self.best:
            data |= self.best.to_dict() | _plan_data(self.problem, self.best.plan)
            del data["violations"]
        if self.status == "infeasible":
            data |= {"causes": list(self.causes), "repairs": [repair.data() for repair in self.repairs]}
        return data


def _plan_data(problem: Problem, plan: Plan) -> dict[str, list[dict[str, Any]]]:
    data = plan.data()
    for entry, decision in zip(data["orders"], plan.decisions, strict=True):
        order = problem.book.by_key[decision.key]
        covered = coverage(decision.supply, order.demand, problem.settings.optimism) if decision.accepted else None
        entry.update(order.demand._asdict(), pin=order.pin, supply=decision.supply)
        entry["coverage"] = None if covered is None else round(float(covered), 6)
    for entry in data["periods"]:
        entry.update(label=problem.labels[entry["period"]], delivered=plan.delivered[entry["period"]])
    return data
