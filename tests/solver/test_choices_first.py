import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.plain import PlainModel
from fccpmm.solver.messages import Request
from fccpmm.solver.model.matrix import Row, compile_matrix
from fccpmm.solver.model.variables import Data
from fccpmm.solver.search import choices_first, general_cuts, highs, tree
from fccpmm.solver.search.dual import search
from tests.cases import machine, random_levels, random_range, stored_case, tiny
from tests.solver.test_search import assert_agrees, seeds
from tests.solver.test_stages import roundable


@pytest.fixture
def restless(monkeypatch):
    """The threads exchange work so often that tiny cases see every kind of job."""
    for name, value in {"FIRST_PLAN_WORK": 0, "SHARED_WORK": 30, "UNITS_WORK": 30, "PATIENCE": 1, "LENT": 1}.items():
        monkeypatch.setattr(choices_first, name, value)


@pytest.mark.usefixtures("restless")
@pytest.mark.parametrize("seed", seeds(8, 200))
def test_the_tree_equals_the_plain_model(seed):
    problem = roundable((random_levels if seed % 2 else random_range)(seed, periods=4, size=8))
    assert_agrees(problem, PlainModel(problem).solve(600).profit)


@pytest.mark.usefixtures("restless")
@pytest.mark.parametrize("name", ["tie", "shared-line"])
def test_a_proof_takes_the_same_steps_to_the_same_plan_whichever_thread_is_quicker(name, monkeypatch):
    submit, solve, runs = ThreadPoolExecutor.submit, highs.NodeLP.solve, []
    for second_is_late in (False, True):
        steps = []

        def uneven(thread, job, *given, late=second_is_late):
            running = submit(thread, lambda: (time.sleep(0.01 if late else 0), job(*given))[1])
            if not late:
                running.result()
            return running

        def noted(lp, *given, steps=steps):
            bound = solve(lp, *given)
            if threading.current_thread() is threading.main_thread():
                steps.append(bound)
            return bound

        monkeypatch.setattr(ThreadPoolExecutor, "submit", uneven)
        monkeypatch.setattr(highs.NodeLP, "solve", noted)
        done = search(Request(stored_case(name), 600, repeatable=True), lambda _: None, threading.Event())
        runs.append((done.settled_on.plan, steps))
    (plan, steps), (other_plan, other_steps) = runs
    assert plan == other_plan
    shared = min(len(steps), len(other_steps))  # Either may see a little sooner that the proof is complete.
    assert steps[:shared] == other_steps[:shared]


def test_a_general_cut_is_kept_only_if_it_keeps_every_solution():
    """A line for 15 units has room for one and a half orders of 10, so for one whole one."""
    orders = (("A", 1, (10, 10, 10)), ("B", 1, (10, 10, 10)))
    matrix = compile_matrix(Data(tiny(*orders, machines=[machine(15, 1, 1)])))
    columns, limits = np.flatnonzero(matrix.orders), highs.Limits(np.inf, lambda: False)
    kept = general_cuts.proven(matrix, [Row(columns, np.ones(2), most) for most in (0.9, 1)], limits)
    assert [cut.upper for cut in kept] == pytest.approx([1], abs=1e-5)


@pytest.mark.slow
def test_the_best_plan_survives_where_a_cut_of_highs_would_remove_it():
    assert_agrees(stored_case("sub-assemblies"), 10576.16)


@pytest.mark.parametrize("cause", ["too many nodes", "floating point"])
def test_highs_finishes_what_the_tree_gives_up(cause, monkeypatch):
    def fail(*_):
        raise highs.NumericalError

    if cause == "too many nodes":
        monkeypatch.setattr(choices_first, "MOST_OPEN_NODES", 2)
    else:
        monkeypatch.setattr(highs.NodeLP, "solve", fail)
    problem = roundable(random_range(3, periods=4, size=8))
    assert_agrees(problem, PlainModel(problem).solve(600).profit)


def test_branching_away_keeps_every_other_set_of_choices_once():
    matrix = compile_matrix(Data(stored_case("shared-line")))
    whole = tree.Tree(matrix)
    is_choice, root = matrix.choices[whole.lp.columns], whole.root
    free = np.flatnonzero(is_choice)[:3]
    upper = np.where(is_choice, root.lower, root.upper)
    upper[free] = 1
    values = root.lower.copy()
    values[free] = 1, 0, 1
    whole.branch_away(tree.Solved(root._replace(upper=upper), values, ~is_choice, b""))
    for other in np.ndindex(2, 2, 2):
        holding = [
            node for *_, node in whole._open if ((node.lower[free] <= other) & (other <= node.upper[free])).all()
        ]
        assert len(holding) == (other != (1, 0, 1))
