"""A factory's tables, in the styles of several systems and of people who keep their own."""

import tomllib
from pathlib import Path

import pytest

from fccpmm.core.problem import Problem
from fccpmm.files.factory.toml_file import factory_in, factory_toml
from fccpmm.files.tables.log import ReadingError
from tests.files.exported import BILLS, ORDERS, figure_at, laid

CASES = tomllib.loads((Path(__file__).parents[1] / "data" / "exports" / "factories.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_tables_are_read_as_they_were_meant(name):
    case = CASES[name]
    tables = {file: BILLS if text is True else text for file, text in case["tables"].items()}
    given = tables, case.get("orders", ORDERS), case.get("factory")
    if words := case.get("asks") or case.get("refuses"):
        with pytest.raises(ReadingError) as stopped:
            laid(*given)
        assert [word for word in words if word not in str(stopped.value)] == []
        assert bool(stopped.value.questions) == ("asks" in case)
    if "gives" in case:
        factory, book, notices, _ = laid(*given, case.get("answers"))
        found = {path: figure_at(factory, path) for path in case["gives"]}
        assert found == {path: pytest.approx(each) for path, each in case["gives"].items()}, notices
        assert [word for word in case.get("says", []) if word not in " ".join(notices)] == []
        assert "not needed" not in " ".join(notices)
        assert Problem(book, factory).factory == factory_in("written", factory_toml(factory))
