"""Solving many problems on the workers of a Dask scheduler."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from fccpmm.analysis.solve_runner import Answer, Key, SolveRunner
from fccpmm.core.errors import InputError, SolverError
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort
from fccpmm.results.result import Result
from fccpmm.solver.planner import shared_planner

PATIENCE = 10  # seconds for the scheduler to answer, for a worker to join, and for stopped solves to hand in plans
PARTING = 2  # seconds for a last word to a scheduler that may be gone
POLL = 0.25
Solving = Callable[[Mapping[Any, Problem]], Iterator[tuple[Any, Answer]]]


def _dask() -> Any:
    try:
        import distributed  # noqa: PLC0415 - an optional extra
    except ImportError:
        raise InputError("--scheduler needs Dask. In the checkout, run: pip install '.[cluster]'") from None
    return distributed


def _solve_on_this_machine(problem: Problem, effort: Effort, halt_name: str, enough: float, afresh: bool) -> Result:
    """Dask cannot interrupt a task, so the task watches for the word to halt."""
    halt, stop = _dask().Event(halt_name), threading.Event()
    if halt.is_set():
        return Result(problem)
    with ThreadPoolExecutor(1) as thread:
        runner = SolveRunner(shared_planner(), effort, stop, alone=False, enough=enough, afresh=afresh)
        solving = thread.submit(runner.solve, problem)
        try:
            while wait([solving], POLL).not_done and not halt.is_set():
                pass
        finally:
            stop.set()
        return solving.result()


class _Cluster:
    """A connection on which no call waits for ever."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._halt_name = f"fccpmm-halt-{secrets.token_hex(8)}"
        self._staffed_at = time.monotonic()

    def submit(self, problem: Problem, runner: SolveRunner) -> Future[Result]:
        how = runner.effort, self._halt_name, runner.enough, runner.afresh
        future: Future[Result] = self._executor.submit(_solve_on_this_machine, problem, *how)
        return future

    def halt(self) -> None:
        with suppress(Exception):  # Solves that have lost the scheduler stop by themselves.
            self._client.sync(self._client.scheduler.event_set, name=self._halt_name, callback_timeout=PARTING)

    def fault(self) -> SolverError | None:
        """Why no more results can come, if so."""
        try:
            if self._client.nthreads(callback_timeout=PATIENCE):
                self._staffed_at = time.monotonic()
        except Exception:  # noqa: BLE001 - what Dask raises depends on how far its shutdown has got
            return SolverError(f"The scheduler at {self._address} was lost.")
        if time.monotonic() - self._staffed_at > PATIENCE:
            return SolverError(f"The scheduler at {self._address} lost its last worker, and no other joined.")
        return None


@contextmanager
def _connected(address: str) -> Iterator[_Cluster]:
    dask = _dask()
    # They log a traceback for each broken connection.
    for name in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = dask.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except OSError:
            raise InputError(f"The scheduler at {address} has no workers. Start one: dask worker {address}") from None
        yield _Cluster(client, address)
    finally:
        with suppress(OSError):
            client.close(timeout=PARTING)


def _solved(future: Future[Result]) -> bool:
    return future.done() and not future.cancelled() and future.exception() is None


def _failure(future: Future[Result]) -> SolverError:
    return SolverError("The scheduler dropped the work." if future.cancelled() else str(future.exception()))


def _each(cluster: _Cluster, runner: SolveRunner, problems: Mapping[Key, Problem]) -> Iterator[tuple[Key, Answer]]:
    pending = {cluster.submit(problem, runner): key for key, problem in problems.items()}
    try:
        while pending and not runner.stop.is_set():
            done, _ = wait(pending, POLL, FIRST_COMPLETED)
            fault = cluster.fault()
            for future in list(pending) if fault else done:
                yield pending.pop(future), future.result() if _solved(future) else fault or _failure(future)
    finally:
        if pending:
            cluster.halt()
    for future in wait(pending, PATIENCE).done:  # Halted solves hand in their best plans.
        if _solved(future):
            yield pending[future], future.result()


@contextmanager
def solving_on(address: str | None, runner: SolveRunner) -> Iterator[Solving]:
    """`runner.each`, or its like on this scheduler's workers.

    If the cluster breaks down, each problem still open is answered with the cause.
    """
    if address:
        with _connected(address) as cluster:
            yield partial(_each, cluster, runner)
    else:
        yield runner.each
