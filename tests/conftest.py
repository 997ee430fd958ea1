import pytest
from hypothesis import HealthCheck, settings

from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.settings import Effort
from fccpmm.solver.planner import shared_planner

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FCCPMM_HOME", str(tmp_path / "home"))


@pytest.fixture
def runner():
    """With a limit that no test reaches, so that results do not depend on the machine's speed."""
    return SolveRunner(shared_planner(), Effort.of({"time_limit": 1200}))
