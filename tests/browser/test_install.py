"""The installed product, outside the checkout."""

import json
import shutil
import site
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser.dashboard import Server
from tests.cases import files_of

ROOT = Path(__file__).parents[2]


def run(*words, **options):
    return subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def built_wheel(folder):
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git_address(folder):
    """A repository of the files as they are now, committed or not."""
    shutil.copytree(ROOT, copy := folder / "repository", ignore=shutil.ignore_patterns(".git", ".venv", ".*cache"))
    for words in (
        ["init", "-q"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Test"],
    ):
        run("git", *words, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize(
    ("source", "own_dependencies"),
    [(built_wheel, False), (git_address, False), pytest.param(built_wheel, True, marks=pytest.mark.slow)],
)
def test_an_installed_copy_plans_reports_and_serves(source, own_dependencies, visit, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    run(sys.executable, "-m", "venv", "--without-pip", environment := tmp_path / "environment")
    pip = [sys.executable, "-m", "pip", "--python", environment / "bin" / "python", "install", "--quiet"]
    run(*pip, *([] if own_dependencies else ["--no-deps"]), source(tmp_path))
    if not own_dependencies:  # Borrowing them saves minutes. Their folder's own .pth files are not read.
        (next(environment.glob("lib/*/site-packages")) / "borrowed.pth").write_text(site.getsitepackages()[0])
    program = environment / "bin" / "fccpmm"
    assert str(environment) in run(environment / "bin" / "python", "-c", "import fccpmm; print(fccpmm)", cwd=tmp_path)
    printed = run(program, "solve", *files_of("lot-sizing"), "--json", "--output", "plan.html", cwd=tmp_path)
    assert json.loads(printed)["profit"] == -1380
    assert "Profit<b>−1,380" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    with Server(tmp_path / "home", [program, "app", "--port"]) as server:
        tab = visit(f"{server.url}/Orders")
        tab.sees("52 orders from 4 retailers")
        assert tab.page.get_by_test_id("stSidebarNav").count() == 0  # so its configuration was found
