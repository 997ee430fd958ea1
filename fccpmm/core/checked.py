"""A plan with the checker's verdict and its earnings."""

from dataclasses import dataclass
from typing import Any

from fccpmm.core.checker import Violation, violations
from fccpmm.core.earnings import Earnings, earnings_of
from fccpmm.core.fuzzy import ProfitRange
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.sensitivity import Stability, stability_of
from fccpmm.core.text import cents


@dataclass(frozen=True)
class CheckedPlan:
    """A plan with the checker's verdict. Only `check_plan` makes one."""

    plan: Plan
    violations: tuple[Violation, ...]
    earnings: Earnings
    stability: Stability | None  # None for a plan that breaks a rule

    @property
    def profit(self) -> float:
        return cents(self.earnings.profit)

    def to_dict(self) -> dict[str, Any]:
        earnings, stability = self.earnings, self.stability
        return {
            "profit": self.profit,
            "delivered_profit": cents(earnings.delivered_profit),
            "average_profit": cents(earnings.average_profit),
            "profit_range": _range_data(earnings.profit_range),
            "delivered_range": _range_data(earnings.delivered_range),
            "stability": stability and stability.data(),
            "costs": {name: cents(cost) for name, cost in earnings.costs.items()},
            "violations": [violation._asdict() for violation in self.violations],
        }


def _range_data(profit: ProfitRange) -> dict[str, float]:
    return {corner: cents(value) for corner, value in profit._asdict().items()}


def check_plan(problem: Problem, plan: Plan) -> CheckedPlan:
    """The rules that the plan breaks, and its earnings in exact figures, from the data alone."""
    broken, earnings = tuple(violations(problem, plan)), earnings_of(problem, plan)
    return CheckedPlan(plan, broken, earnings, None if broken else stability_of(problem, plan, earnings.profit_range))
