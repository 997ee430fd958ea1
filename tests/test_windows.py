"""What Windows does differently, with its refusals and constants imitated."""

import errno
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from fccpmm.solver.planner import NICENESS
from fccpmm.solver.workers.pool import creation_flags
from tests.cases import files_of
from tests.commands import command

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
