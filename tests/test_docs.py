"""The examples in the docs run, and the links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MONTH = ROOT / "docs" / "month.md"  # Its commands build on each other.
EXAMPLES = [
    pytest.param(language, code, id=f"{page.name}-{number}")
    for page in PAGES
    if page != MONTH
    for number, (language, code) in enumerate(re.findall(r"```(sh|python)\n(.*?)```", page.read_text("utf-8"), re.S))
    if language == "python" or code.startswith("fccpmm")
]


@pytest.mark.parametrize(("language", "code"), EXAMPLES)
def test_the_example_runs(language, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    if language == "python":
        assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0
    else:
        for line in code.splitlines():
            done = command(*shlex.split(line)[1:])
            assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_worked_month_runs_with_the_figures_that_it_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(ROOT / "sample_data" / "joinery", tmp_path / "joinery"))
    text, weeks = MONTH.read_text("utf-8").replace("\\\n", ""), []
    for line in re.findall("^fccpmm (.*)", text, re.M):
        done = command(*shlex.split(line))
        assert done.returncode == 0, done.stderr
        if line.startswith("solve"):
            orders = re.search(r"Firm orders accepted +\d+ of (\d+)", done.stdout)[1]
            weeks.append((orders, re.search(r"([\d,]+) likely units are forecast", done.stderr)[1]))
    assert weeks == re.findall(r"^\| \d \| (\d+) \| ([\d,]+) \|", text, re.M)
    assert len(weeks) == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
