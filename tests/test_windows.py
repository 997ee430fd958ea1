"""What Windows does differently, with its refusals and constants imitated."""

import errno
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest

from fccpmm.solver.planner import NICENESS
from fccpmm.solver.workers.pool import Worker, creation_flags
from tests.cases import files_of
from tests.commands import command
from tests.waiting import PATIENCE, gone, wait_until

SMALL = files_of("small-3x6")


@pytest.mark.parametrize(("refused", "solved"), [(["rename", "replace"], False), (["replace"], True)])
def test_an_output_file_held_open_before_or_during_the_solve_gets_a_hint(refused, solved, tmp_path, monkeypatch):
    (book := tmp_path / "plan.xlsx").write_bytes(b"last week's")
    for move in refused:
        monkeypatch.setattr(Path, move, Mock(side_effect=PermissionError(errno.EACCES, "Access is denied")))
    done = command("solve", *SMALL, "--output", book)
    assert done.returncode == 2, done.stderr
    assert ("14,422.50" in done.stdout) == solved
    assert "open in Excel" in done.stderr
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(book, b"last week's")]


def test_long_work_runs_below_the_sliders_and_those_below_the_page(monkeypatch):
    flags = {"CREATE_NEW_PROCESS_GROUP": 0x200, "BELOW_NORMAL_PRIORITY_CLASS": 0x4000, "IDLE_PRIORITY_CLASS": 0x40}
    with monkeypatch.context() as windows:
        for name, value in flags.items():
            windows.setattr(subprocess, name, value, raising=False)
        windows.setattr(sys, "platform", "win32")
        found = {use: creation_flags(niceness) for use, niceness in NICENESS.items()}
    assert found == {"command": 0x200, "sliders": 0x4200, "long work": 0x240}


def test_a_worker_behind_a_launcher_is_timed_and_ended_together_with_it(tmp_path, monkeypatch):
    """As a venv's python.exe does, this launcher starts the real interpreter as its child, and waits."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    worker = Worker(0)
    assert worker.ready.wait(PATIENCE)
    [interpreter] = psutil.Process(worker.process.pid).children()
    try:
        interpreter.suspend()  # Like one that is stuck in HiGHS, it will not see its pipe close.
        used = interpreter.cpu_times().user
        assert worker.cpu_seconds >= used > 0
        worker.kill()
        wait_until(lambda: gone([interpreter]))
    finally:
        worker.kill()
        with suppress(psutil.Error):
            interpreter.kill()


def test_a_worker_loads_its_libraries_with_nobody_waiting_on_its_input():
    probe = """
import os, stat, sys, threading
from fccpmm.solver.workers import worker
def report():
    print(threading.enumerate()[1:], stat.S_ISFIFO(os.fstat(0).st_mode), file=sys.stderr, flush=True)
worker._warm_up = report
worker.main()
"""
    done = subprocess.run([sys.executable, "-c", probe], input="", capture_output=True, errors="replace", check=False)
    assert done.stderr.strip() == "[] False"
