"""Single measurements. Each starts from an empty cache."""

import importlib
import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.plain import PlainModel, PlainResult
from fccpmm.analysis.solve_runner import SolveRunner
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.files.factory.toml_file import factory_toml
from fccpmm.files.orders import orders_csv
from fccpmm.solver.planner import Planner, shared_planner
from fccpmm.solver.workers.result_cache import ResultCache

PROOF_SECONDS = 600
OVERRUN = 3  # times its limit, after which the plain model is ended


def cold(seconds: float = PROOF_SECONDS, gap: float = 0, *, repeatable: bool = True) -> SolveRunner:
    """Warm workers, as the dashboard has them, and nothing remembered."""
    return SolveRunner(
        Planner(shared_planner().pool, ResultCache(), repeatable=repeatable),
        Effort.of({"time_limit": seconds, "gap": gap}),
    )


def _solve_plainly(problem: Problem, seconds: float) -> PlainResult:
    return PlainModel(problem).solve(seconds)


def plain_within(problem: Problem, seconds: float) -> PlainResult | None:
    """None if HiGHS ran so far past its limit that it had to be ended."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_solve_plainly, (problem, seconds)).get(OVERRUN * seconds)
        except multiprocessing.TimeoutError:
            return None


class CommandRun(NamedTuple):
    output: str
    seconds: float
    peak_megabytes: float  # of the command and its workers together


def run_command(problem: Problem, seconds: float) -> CommandRun:
    with tempfile.TemporaryDirectory() as name:
        orders, factory, output = (Path(name) / file for file in ("orders.csv", "factory.toml", "output"))
        orders.write_text(orders_csv(problem.book), encoding="utf-8")
        factory.write_text(factory_toml(problem.factory), encoding="utf-8")
        words = ["solve", str(orders), "--factory", str(factory), "--json", "--time-limit", str(seconds)]
        started, peak = time.perf_counter(), 0
        with output.open("w") as file:
            process = psutil.Popen([sys.executable, "-m", "fccpmm", *words], stdout=file, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.1)
        return CommandRun(output.read_text(encoding="utf-8"), time.perf_counter() - started, peak / 1e6)


def _gurobi(path: str) -> Callable[[], object]:
    gurobi = importlib.import_module("gurobipy")
    model = gurobi.read(path, gurobi.Env(params={"OutputFlag": 0, "MIPGap": 0, "Threads": 1}))
    solve: Callable[[], object] = model.optimize
    return solve


def _cplex(path: str) -> Callable[[], object]:
    model = importlib.import_module("cplex").Cplex()
    for silence in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
        silence(None)
    model.read(path)
    model.parameters.mip.tolerances.mipgap.set(0)
    model.parameters.threads.set(1)
    solve: Callable[[], object] = model.solve
    return solve


def commercial_seconds(problem: Problem) -> dict[str, float]:
    """Time to a proof on the plain model, on one thread, for whichever of Gurobi and CPLEX is installed."""
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        PlainModel(problem).highs.writeModel(path := str(Path(folder) / "plain.lp"))
        for name, module, load in (("Gurobi", "gurobipy", _gurobi), ("CPLEX", "cplex", _cplex)):
            if find_spec(module):
                solve, started = load(path), time.perf_counter()
                solve()
                seconds[name] = time.perf_counter() - started
    return seconds
