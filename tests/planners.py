"""The shared planners as the tests use them. Solving is most of the tests' time, so no proof is paid for twice."""

import os
import pickle
from functools import partial

from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.settings import Effort
from fccpmm.files.samples import sample
from fccpmm.solver.planner import NICENESS, Planner, shared_planner

# A limit that no test reaches, so that results do not depend on the machine's speed.
UNHURRIED = Effort.of({"time_limit": 1200})


class ProofsOfThisRun:
    """An archive through which the test processes pass each other what they have proven."""

    def __init__(self, folder):
        self._folder = folder
        folder.mkdir(exist_ok=True)

    def keep(self, result, spent):
        if result.proven:
            (draft := self._folder / f"draft-{os.getpid()}").write_bytes(pickle.dumps((result, spent)))
            os.replace(draft, self._folder / result.problem.fingerprint)

    def recall(self, problem):
        file = self._folder / problem.fingerprint
        return pickle.loads(file.read_bytes()) if file.exists() else None


def prepare_planners(patch, folder):
    """Other tests run alongside, so no search has a second core to spare, and none must wait for an idle one."""
    for use in NICENESS:
        with patch.context() as equal_priority:
            equal_priority.setitem(NICENESS, use, 0)
            planner = shared_planner(use)
        patch.setattr(planner, "solve", partial(_solve_beside_others, planner))
    patch.setattr(shared_planner().cache, "archive", ProofsOfThisRun(folder))


def _solve_beside_others(planner, *arguments, **options):
    return Planner.solve(planner, *arguments, **options | {"alone": False})


def proof_of(name):
    return SolveRunner(shared_planner(), UNHURRIED).solve(sample(name))


def tell_the_dashboard(result):
    """It then takes the result from memory, and does not search again."""
    shared_planner("sliders").cache.keep(result, UNHURRIED)
