"""How far the settings can move with a plan kept (the paper's section 3.5), and Theorem 1."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from fccpmm.core.fuzzy import ProfitRange, Triangle, coverage, pessimistic_value
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import plain

STEPS = 10**6  # λ is given in so many parts of 1.


@dataclass(frozen=True)
class Stability:
    lambda_max: Fraction
    beta_max: Fraction
    limiting_order: OrderKey | None
    limiting_order_data: dict[str, object] | None  # as JSON names it
    past_alpha_upper: int  # accepted orders that the default rule rounded up beyond α_upper
    lean_threshold: Fraction | None
    leans_optimistic: bool | None

    def data(self) -> dict[str, object]:
        return {
            "lambda_max": plain(self.lambda_max),
            "beta_max": plain(self.beta_max),
            "limiting_order": self.limiting_order_data,
            "past_alpha_upper": self.past_alpha_upper,
            "theorem_1_threshold": None if self.lean_threshold is None else plain(self.lean_threshold),
            "leans_optimistic": self.leans_optimistic,
        }


def _steps_within(level: Fraction, supply: int, demand: Triangle, *, below: bool = False) -> int:
    """The most λ, in steps, at which this supply's coverage is at most `level`, or below it. All if λ has no say."""
    (low, likely, high), (part, whole) = demand, level.as_integer_ratio()
    if likely <= supply < high:
        room, rise = part * (high - likely) - whole * (supply - likely), whole * (high - supply)
    elif low < supply < likely:
        room, rise = part * (likely - low), whole * (supply - low)
    else:
        return STEPS
    return (STEPS * room - (1 if below else 0)) // rise


def stability_of(problem: Problem, plan: Plan, profit: ProfitRange) -> Stability:
    optimism, orders = problem.settings.optimism, problem.book.by_key
    steps, limiting_order, past_upper = STEPS, None, 0
    for key, decision in plan.by_key.items():
        if not decision.accepted or (demand := orders[key].demand).firm:
            continue
        terms, supply = problem.terms[key.retailer], decision.supply
        if problem.in_parts(key):  # A part stands or falls with the full supply that it is part of.
            supply = max(supply, ceil(pessimistic_value(demand, optimism, terms.alpha_lower)))
        if coverage(supply, demand, optimism) <= terms.alpha_upper:
            limit = _steps_within(terms.alpha_upper, supply, demand)
        else:
            past_upper += supply == decision.supply
            limit = _steps_within(terms.alpha_lower, supply - 1, demand, below=True)
        if limit < steps:
            steps, limiting_order = limit, key
    threshold = (profit.high - profit.likely) / (profit.high - profit.low) if profit.high > profit.low else None
    return Stability(
        lambda_max=max(optimism, Fraction(steps, STEPS)),
        beta_max=problem.settings.beta,
        limiting_order=limiting_order,
        limiting_order_data=limiting_order and problem.order_data(limiting_order),
        past_alpha_upper=past_upper,
        lean_threshold=threshold,
        leans_optimistic=None if threshold is None else optimism > threshold,
    )
