"""The stages that take a plant a few products at a time, on plants small enough to solve whole."""

import numpy as np
import pytest

from fccpmm.files.samples import sample
from fccpmm.solver.model.parts import ROOM, Parts, Trade
from fccpmm.solver.search import decomposition, relax_and_fix
from fccpmm.solver.search.decomposition import Decomposition
from fccpmm.solver.search.highs import Subproblem, run
from tests.cases import stored_case
from tests.solver.test_stages import compiled


@pytest.fixture(scope="module")
def appliances():
    """Its matrix, and a pattern in economic lots."""
    matrix, state = compiled(sample("appliances"))
    return matrix, relax_and_fix.by_wagner_whitin(matrix, state, run(Subproblem.of(matrix), state.limits()).x)


def test_a_part_that_does_not_trade_is_the_model_with_the_rest_fixed(appliances):
    (matrix, pattern), limits = appliances, compiled(sample("lot-sizing"))[1].limits()
    parts = Parts(matrix)
    columns = parts.columns(["Kettle"])
    part = parts.part(columns, pattern, np.zeros(len(matrix.rule)), [], matrix.whole)
    rest = ~np.isin(np.arange(len(pattern)), columns)
    whole = run(Subproblem.of(matrix).between(rest, pattern, pattern), limits)
    assert run(Subproblem.of(part), limits).bound + matrix.gain[rest] @ pattern[rest] == pytest.approx(whole.bound)


def test_a_part_sells_its_time_when_that_is_worth_more_than_its_orders(appliances):
    (matrix, pattern), limits = appliances, compiled(sample("lot-sizing"))[1].limits()
    parts, everyone = Parts(matrix), np.ones(len(pattern), dtype=bool)

    def made_at(price):
        prices = np.where(matrix.rule == "capacity", price, 0.0)
        part = parts.part(parts.columns(["Kettle"]), pattern, prices, [Trade(ROOM, -0.01, 1)], everyone)
        return run(Subproblem.of(part), limits).x[part.columns("processed")].sum()

    assert made_at(100) < 0.5 * made_at(0.01)


@pytest.mark.parametrize("name", ["sub-assemblies", "packs-and-spares"])
def test_components_that_several_groups_use_end_in_whole_units(name, monkeypatch):
    monkeypatch.setattr(decomposition, "QUICK_TO_ROUND", 1)
    matrix, state = compiled(stored_case(name))
    pattern = relax_and_fix.by_diving(matrix, state)
    Decomposition(matrix, None).make_plan(state, pattern)
    assert state.primal_bound >= 0.5 * matrix.gain @ pattern


def test_rounding_one_product_at_a_time_gives_a_checked_plan_near_the_pattern(appliances, monkeypatch):
    monkeypatch.setattr(decomposition, "QUICK_TO_ROUND", 1)
    (matrix, pattern), state = appliances, compiled(sample("appliances"))[1]
    plant = Decomposition(matrix, None)
    plant.make_plan(state, plant.balanced(pattern, state.limits()))
    assert 0.98 * matrix.gain @ pattern <= state.primal_bound <= matrix.gain @ pattern
