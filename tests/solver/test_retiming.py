import threading

import pytest

from benchmarks.plain import PlainModel
from fccpmm.solver.messages import Request
from fccpmm.solver.model import matrix as matrices
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search import retiming
from fccpmm.solver.search.highs import Form, run
from fccpmm.solver.search.ledger import Ledger
from tests.cases import random_case, tiny
from tests.solver.test_search import assert_agrees


@pytest.mark.parametrize("round_number", range(6))
def test_each_round_covers_every_period(round_number):
    for horizon in range(1, 60):
        covered = {period for stretch in retiming.stretches(horizon, round_number) for period in stretch}
        assert covered >= set(range(1, horizon + 1))


def test_setups_are_merged_inside_the_stretch_and_kept_outside_it():
    # Holding 10 units for a period costs 10, and a setup 25: so period 2 is better served from period 1.
    orders = [("A", period, (10, 10, 10)) for period in range(1, 7)]
    problem = tiny(*orders, costs={"setup": 25, "holding_product": 1})
    matrix = matrices.compile_matrix(Data(problem))
    ledger = Ledger(Request(problem, 600), lambda _: None, threading.Event())
    every_period = run(Form.of(matrix).fixing(matrix.setups, matrix.upper.clip(max=1)), ledger.limits()).x
    outline = retiming.retimed(matrix, ledger, every_period, range(1, 3))
    assert outline[matrix.columns("set_up")] == pytest.approx([1, 0, 1, 1, 1, 1])
    assert matrix.gain @ outline == pytest.approx(600 - 5 * 25 - 10)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_for_large_books_equals_the_plain_model(seed, monkeypatch):
    monkeypatch.setattr(matrices, "FEW_ORDERS", 0)
    problem = random_case(seed, retailers=3, periods=10, size=6)
    returns = problem.factory.returns.changed(rate=round(problem.factory.returns.rate, 3))
    problem = problem.with_factory(problem.factory.changed(returns=returns))
    assert_agrees(problem, PlainModel(problem).solve(600).profit)
