from fractions import Fraction as F

from fccpmm.core.checker import violations
from tests.cases import random_case, search_here


def test_a_plan_holds_at_its_lambda_max_and_under_strict_alpha_fails_just_beyond():
    limited = {True: 0, False: 0}
    for seed in range(120):
        problem = random_case(seed, size=12)
        best = search_here(problem, gap=1.0)[0].best
        if best is None:
            continue
        edge = best.stability.lambda_max
        assert not violations(problem.with_settings(optimism=float(edge), beta=problem.settings.beta / 2), best.plan)
        limited[problem.settings.strict_alpha] += edge < 1
        if edge < 1 and problem.settings.strict_alpha:
            assert violations(problem.with_settings(optimism=edge + F(1, 10**6)), best.plan)
    assert min(limited.values()) >= 5
