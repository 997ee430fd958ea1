"""Figures mean what the planner meant, and keep that meaning through every export."""

from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fccpmm.core.schema import exact
from fccpmm.exports.formats import export
from fccpmm.files.case import read_case
from fccpmm.files.factory.toml_file import factory_toml, parse_factory
from fccpmm.files.orders import ReadOptions
from fccpmm.files.scenario import Scenario, parse_scenario, scenario_json
from fccpmm.files.source import Source
from fccpmm.results.result import Result
from tests.cases import CASES, machine, search_here, stored_case, tiny


@pytest.mark.parametrize(
    ("figure", "meant"),
    [
        (1 - 0.7, F(3, 10)),
        (1 - 0.94, F(6, 100)),
        (1 / 6, F(1, 6)),
        ("0.166666666666667", F(1, 6)),
        (1 / 27, F(1, 27)),
        ("1000000.33333333", 1_000_000 + F(1, 3)),
        (0.3333333333, F("0.3333333333")),
        (0.300000000000001, F("0.300000000000001")),
        (12345678901234.56, F("12345678901234.56")),
        (0.0, 0),
    ],
)
def test_a_figure_that_fills_the_digits_is_the_simplest_fraction_that_rounds_to_it(figure, meant):
    assert exact(figure) == meant


@given(st.fractions(0, 1000, max_denominator=10_000))
def test_simple_fractions_survive_as_floats(fraction):
    assert exact(float(fraction)) == fraction


def test_a_promised_share_from_a_formula():
    assert search_here(read_case([CASES / "formula-share" / "case.xlsx"], None, ReadOptions(), {}))[0].profit == 300


def test_a_sixth_gives_the_same_profit_from_its_workbook(tmp_path):
    first = search_here(stored_case("one-sixth"))[0]
    (path := tmp_path / "plan.xlsx").write_bytes(export(first, ".xlsx"))
    assert first.profit == search_here(read_case([path], None, ReadOptions(), {}))[0].profit == 6000


@settings(max_examples=12)
@given(figures=st.lists(st.floats(0, 1e6), min_size=8, max_size=8), share=st.floats(0.01, 1))
def test_every_export_reads_back_as_the_same_case(figures, share, tmp_path):
    machines = [machine(figure, figure / 7, 0.1 + figure, f"M{number}") for number, figure in enumerate(figures)]
    problem = tiny(("A", 1, (1, 2, 3)), machines=machines, settings={"beta": share})
    problem = problem.with_factory(problem.factory.with_capacity(F(176, 100)))
    (path := tmp_path / "plan.xlsx").write_bytes(export(Result(problem), ".xlsx"))
    assert read_case([path], None, ReadOptions(), {}) == problem
    assert parse_factory(Source("factory.toml", factory_toml(problem.factory).encode())) == problem.factory
    saved = scenario_json(Scenario("name", "", Result(problem)))
    assert parse_scenario(Source("scenario.json", saved.encode())).result.problem == problem
