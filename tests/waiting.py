"""Waiting for other threads and processes, with a limit that only a hang reaches."""

import os
import socket
import time

PATIENCE = int(os.environ.get("FCCPMM_TEST_PATIENCE", "180"))  # seconds


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return value


def gone(processes):
    return not any(each.is_running() and each.status() != "zombie" for each in processes)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
