"""Sweeps and replays on a real Dask cluster, on loopback."""

import csv
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest
from distributed import Client

from fccpmm.files.samples import FOLDER
from tests.cases import files_of
from tests.commands import command
from tests.waiting import PATIENCE, free_port, wait_until

ENDLESS = [*files_of("regional-20x26"), "--beta", "0.3,0.5,0.7", "--time-limit", "3600"]
BRIEF = [*files_of("small-3x6"), "--lambda", "0.2,0.35,0.5,0.8", "--beta", "0.3,0.5,0.7,0.9"]


class Cluster:
    def __init__(self, cleanup, folder, workers):
        self._cleanup, self.address = cleanup, f"tcp://127.0.0.1:{free_port()}"
        quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.scheduler = self._start("dask", "scheduler", "--host", self.address, *quiet)
        options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--local-directory", folder, *quiet]
        self.workers = [self._start("dask", "worker", self.address, *options) for _ in range(workers)]
        self.client = Client(self.address, timeout=PATIENCE, set_as_default=False)
        self.client.wait_for_workers(workers, timeout=PATIENCE)
        self.client.close()

    def _start(self, *words, output=subprocess.DEVNULL):
        process = psutil.Popen([sys.executable, "-m", *map(str, words)], stdout=output, stderr=output, text=True)
        self._cleanup.callback(lambda: process.poll() is None and (process.kill(), process.wait()))
        return process

    def sweep(self, cells):
        return self._start("fccpmm", "sweep", *cells, "--scheduler", self.address, output=subprocess.PIPE)

    def solver_seconds(self):
        return sum(solver.cpu_times().user for worker in self.workers for solver in worker.children())

    def at_rest(self):
        before = self.solver_seconds()
        time.sleep(1)
        return self.solver_seconds() == before

    def finish_cells(self, how_many):
        """A worker with one thread has handed in its earlier cells by the time that it has run this many."""
        with Client(self.address, set_as_default=False) as client:
            counts = lambda: client.run(lambda dask_worker: dask_worker.state.executed_count)  # noqa: E731
            wait_until(lambda: sum(counts().values()) >= how_many)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as cleanup:
        yield lambda workers: Cluster(cleanup, tmp_path, workers)


def outcomes(printed):
    return [(row["status"], row["profit"]) for row in csv.DictReader(printed.splitlines())]


def ending(sweep):
    printed, said = sweep.communicate(timeout=PATIENCE)
    assert "Traceback" not in said
    return outcomes(printed), said


def test_a_sweep_survives_the_loss_of_a_worker(cluster):
    sweep = (machines := cluster(2)).sweep(BRIEF)
    wait_until(machines.workers[0].children)  # It has started a solver, so it is in the middle of a cell.
    machines.workers[0].kill()
    assert sweep.poll() is None
    remote, _ = ending(sweep)
    assert remote == outcomes(command("sweep", *BRIEF).stdout)
    assert sweep.returncode == 0
    assert len(remote) == 16
    assert remote[9] == ("optimal", "14422.5")


@pytest.mark.slow
def test_a_replay_gives_the_same_figures_on_a_cluster(cluster):
    files = [FOLDER / "creamery" / "history.csv", "--factory", FOLDER / "creamery" / "factory.toml"]
    remote = command("replay", *files, "--periods", 3, "--scheduler", (machines := cluster(1)).address)
    assert machines.solver_seconds() > 0
    assert remote.stdout == command("replay", *files, "--periods", 3).stdout
    assert len(remote.stdout.splitlines()) == 8


@pytest.mark.parametrize(("lost", "words"), [("scheduler", "was lost"), ("worker", "lost its last worker")])
def test_a_broken_cluster_is_named_and_the_finished_cells_are_kept(lost, words, cluster):
    cells = [*files_of("regional-20x26"), "--beta", "0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9", "--time-limit", "0.75"]
    sweep = (machines := cluster(1)).sweep(cells)
    machines.finish_cells(2)
    (machines.scheduler if lost == "scheduler" else machines.workers[0]).kill()
    rows, said = ending(sweep)
    failed = rows.count(("failed", ""))
    assert sweep.returncode == 1
    assert len(rows) == 8
    assert 0 < failed < 8
    assert f"{failed} cells failed. The scheduler at {machines.address} {words}" in said


def test_ctrl_c_keeps_the_plans_of_running_cells_and_stops_them(cluster):
    sweep = (machines := cluster(1)).sweep(ENDLESS)
    wait_until(lambda: machines.solver_seconds() > 5)  # several times what loading and a first plan take
    sweep.send_signal(signal.SIGINT)
    rows, _ = ending(sweep)
    assert sweep.returncode == 0
    assert sorted(bool(profit) for _, profit in rows) == [False, False, True]
    wait_until(machines.at_rest)
