import json

import pytest

from fccpmm.core.orders import OrderKey
from fccpmm.exports.formats import result_json
from tests.cases import CASES, search_here, stored_case
from tests.commands import command

TIE = [CASES / "tie" / "orders.csv", "--factory", CASES / "tie" / "factory.toml"]


def plan_file(folder, *declined, **settings):
    problem = stored_case("tie", **settings)
    pinned = problem.with_book(problem.book.with_pins({OrderKey(name, 1): "reject" for name in declined}))
    (path := folder / "plan.json").write_text(result_json(search_here(pinned)[0]))
    return path


@pytest.mark.parametrize("declined", ["Alder", "Birch"])
def test_the_given_plan_is_explained_whichever_way_the_tie_fell(declined, tmp_path):
    answer = json.loads(
        command("explain", *TIE, "--order", "Alder:1", "--plan", plan_file(tmp_path, declined), "--json").stdout
    )
    assert answer["accepted"] == (declined != "Alder")
    assert answer["status"] == "optimal"
    assert answer["profit"] == 740
    assert "it is a tie" in answer["reasons"][0]


def test_a_poor_plan_is_explained_and_said_to_be_poor(tmp_path):
    done = command("explain", *TIE, "--order", "Alder:1", "--plan", plan_file(tmp_path, "Alder", "Birch"))
    assert "rejected in the plan that earns 0" in done.stdout
    assert "not the best: another earns 740" in done.stdout


def test_a_plan_for_another_case_is_refused(tmp_path):
    orders = CASES / "too-big" / "orders.csv"
    done = command("explain", orders, *TIE[1:], "--order", "Alder:1", "--plan", plan_file(tmp_path, "Alder"))
    assert done.returncode == 2, done.stderr
    assert "plan.json: it breaks the completeness rule" in done.stderr
