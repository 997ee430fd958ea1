"""What release 1 stored opens whole."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import fccpmm
from fccpmm.files.store.scenarios import Drafts

FORMAT_1 = Path(__file__).parent / "data" / "format-1"
DRAFT_OWNER = "0123456789abcdef0123456789abcdef" + "01234567"  # the browser's cookie, then the tab's mark


def test_its_factory_file_means_what_its_workbook_and_plan_do():
    factory = fccpmm.read_factory(FORMAT_1 / "factory.toml")
    assert factory == fccpmm.read_factory(FORMAT_1 / "plan.xlsx")
    checked = fccpmm.check(FORMAT_1 / "plan.json", fccpmm.read_orders(FORMAT_1 / "plan.xlsx"), factory)
    assert checked.profit == 24274.1
    assert checked.violations == ()


def test_its_unsaved_work_comes_back(tmp_path, monkeypatch):
    with closing(sqlite3.connect(shutil.copy(FORMAT_1 / "drafts.sqlite", tmp_path))) as drafts:
        (saved_at,) = drafts.execute("SELECT saved_at FROM drafts").fetchone()
    monkeypatch.setattr("fccpmm.files.store.scenarios.time", SimpleNamespace(time=lambda: saved_at))  # Drafts expire.
    draft = Drafts(tmp_path).recall(DRAFT_OWNER)
    assert draft.name == "Café orders.csv"
    assert draft.note == "own factory"
    assert draft.result.status == "optimal"
    assert draft.result.profit == 24274.1
    assert draft.result.problem.factory == fccpmm.read_factory(FORMAT_1 / "factory.toml")
    assert draft.result.problem.book.orders == fccpmm.read_orders(FORMAT_1 / "plan.xlsx").orders
