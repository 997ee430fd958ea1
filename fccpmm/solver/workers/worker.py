"""A worker process: runs one search at a time, and talks to its parent in pickles over standard input and output."""

import gc
import os
import pickle
import queue
import threading

from fccpmm.core.factory import Factory
from fccpmm.core.fuzzy import Triangle
from fccpmm.core.orders import Order, OrderBook
from fccpmm.core.problem import Problem
from fccpmm.solver.messages import Done, Ready, Request
from fccpmm.solver.search.dual import search

Job = tuple[Request, threading.Event]


def _listen(pipe: int, jobs: "queue.SimpleQueue[Job]") -> None:
    stop = threading.Event()
    try:
        with open(pipe, "rb") as incoming:
            while True:
                message = pickle.load(incoming)
                if isinstance(message, Request):
                    jobs.put((message, stop := threading.Event()))
                else:
                    stop.set()
    finally:
        os._exit(0)  # The pipe closes however the parent ends, and HiGHS may be in no state to unwind.


def _warm_up() -> None:
    """Pyomo loads parts of itself on first use; pay for that before anyone is waiting."""
    factory = Factory.of({"price": 9, "costs": {"setup": 1, "ordering": 1}, "returns": {"rate": 1}})
    problem = Problem(OrderBook((Order("", 1, Triangle(1, 2, 3)),)), factory)
    search(Request(problem, seconds=5), lambda _: None, threading.Event())
    gc.freeze()
    gc.set_threshold(50_000)  # A large case is millions of lasting objects, which each full collection walks.


def main() -> None:
    outgoing, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # Stray output must not land among the pickles.
    # On Windows, loading a library hangs while another thread waits on standard input. So the pipe is moved off it,
    # and is not read until the warm-up has loaded the libraries.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def send(message: object) -> None:
        with lock:
            try:
                pickle.dump(message, outgoing)
                outgoing.flush()
            except OSError:
                os._exit(0)

    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    _warm_up()
    threading.Thread(target=_listen, args=(pipe, jobs), daemon=True).start()
    send(Ready())
    while True:
        request, stop = jobs.get()
        try:
            send(search(request, send, stop))
        except Exception as error:  # noqa: BLE001 - the parent reports it, and the worker lives on
            send(Done(failure=f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    main()
