from tests.analysis.test_risk import traced
from tests.cases import stored_case, tiny


def test_on_delivered_units_a_move_of_supplies_is_a_change_of_plan(runner):
    problem = stored_case("frontier-one-plan", revenue="delivered", alpha_lower=0.05, alpha_upper=1)
    found = traced(problem, runner)
    supplies = [tuple(each.supply for each in corner.plan.plan.decisions) for corner in found.corners]
    assert supplies[0] == (56, 44)
    assert (20, 80) in [tuple(each.supply for each in corner.plan.plan.decisions) for corner in found.changes]


def test_a_tie_between_supplies_is_no_change_of_plan(runner):
    problem = tiny(("A", 1, (10, 20, 30)), settings={"revenue": "delivered", "alpha_lower": 0.05, "alpha_upper": 1})
    found = traced(problem, runner)
    assert len(found.corners) == 11
    assert found.changes == []
