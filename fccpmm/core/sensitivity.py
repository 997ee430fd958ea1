"""How far the settings can move with a plan kept (the paper's section 3.5), and Theorem 1."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

from fccpmm.core.fuzzy import ONE, ProfitRange, Triangle, coverage, necessity, pessimistic_value, possibility
from fccpmm.core.orders import OrderKey
from fccpmm.core.plan import Plan
from fccpmm.core.problem import Problem
from fccpmm.core.text import plain

STEP = Fraction(1, 10**6)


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


def _optimism_reaching(level: Fraction, supply: int, demand: Triangle) -> Fraction | None:
    """The λ at which this supply's coverage is `level`; None if λ does not move it."""
    possible, necessary = possibility(supply, demand), necessity(supply, demand)
    return (level - necessary) / (possible - necessary) if possible > necessary else None


def stability_of(problem: Problem, plan: Plan, profit: ProfitRange) -> Stability:
    optimism = problem.settings.optimism
    lambda_max, limiting_order, past_upper = ONE, None, 0
    for decision in plan.accepted:
        demand, terms = problem.book.by_key[decision.key].demand, problem.terms[decision.retailer]
        if demand.firm:
            continue
        supply = decision.supply
        if problem.in_parts(decision.key):  # A part stands or falls with the full supply that it is part of.
            supply = max(supply, ceil(pessimistic_value(demand, optimism, terms.alpha_lower)))
        if coverage(supply, demand, optimism) <= terms.alpha_upper:
            edge = _optimism_reaching(terms.alpha_upper, supply, demand)
            limit = None if edge is None else floor(edge / STEP) * STEP
        else:
            past_upper += supply == decision.supply
            edge = _optimism_reaching(terms.alpha_lower, supply - 1, demand)
            limit = None if edge is None else (ceil(edge / STEP) - 1) * STEP
        if limit is not None and limit < lambda_max:
            lambda_max, limiting_order = limit, decision.key
    threshold = (profit.high - profit.likely) / (profit.high - profit.low) if profit.high > profit.low else None
    return Stability(
        lambda_max=max(optimism, lambda_max),
        beta_max=problem.settings.beta,
        limiting_order=limiting_order,
        limiting_order_data=limiting_order and problem.order_data(limiting_order),
        past_alpha_upper=past_upper,
        lean_threshold=threshold,
        leans_optimistic=None if threshold is None else optimism > threshold,
    )
