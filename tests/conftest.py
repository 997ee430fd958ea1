import gc

import pytest
from hypothesis import HealthCheck, settings

from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.solver.planner import shared_planner
from tests.planners import UNHURRIED, prepare_planners

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # Otherwise every full collection walks through all the libraries.


@pytest.fixture(autouse=True, scope="session")
def no_search_for_streamlit_components():
    """There are none, and each new AppTest would read the metadata of every installed package to find that out."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("streamlit.components.v2.manifest_scanner.scan_component_manifests", lambda *_, **__: [])
        yield


@pytest.fixture(autouse=True, scope="session")
def planners(tmp_path_factory, worker_id):
    own = tmp_path_factory.getbasetemp()
    whole_run = own if worker_id == "master" else own.parent
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FCCPMM_HOME", str(own / "home"))  # for fixtures that outlive a test
        prepare_planners(patch, whole_run / "proofs")
        yield


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FCCPMM_HOME", str(tmp_path / "home"))


@pytest.fixture
def runner():
    return SolveRunner(shared_planner(), UNHURRIED)
