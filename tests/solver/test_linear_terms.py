import pyomo.core as pyo
import pytest

from fccpmm.solver.model.linear_terms import add_terms


def test_nested_sums_negations_and_products_come_out_as_coefficients_and_a_constant():
    m, terms = pyo.ConcreteModel(), {}
    m.x, m.y = pyo.Var(), pyo.Var()
    constant = add_terms(m.x + 2 * m.y - (m.x - 3 * m.y + 1) + 4 * (1 + m.x / 8) - m.y, 2, terms)
    assert terms == pytest.approx({id(m.x): 1, id(m.y): 8})
    assert constant == 6
