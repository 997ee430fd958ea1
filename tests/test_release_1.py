"""What release 1 stored opens whole."""

import shutil
from pathlib import Path

import fccpmm
from fccpmm.files.store.drafts import Drafts

FORMAT_1 = Path(__file__).parent / "data" / "format-1"
DRAFT_OWNER = "0123456789abcdef0123456789abcdef" + "01234567"  # the browser's cookie, then the tab's mark


def test_its_factory_file_means_what_its_workbook_and_plan_do():
    factory = fccpmm.read_factory(FORMAT_1 / "factory.toml")
    assert factory == fccpmm.read_factory(FORMAT_1 / "plan.xlsx")
    checked = fccpmm.check(FORMAT_1 / "plan.json", fccpmm.read_orders(FORMAT_1 / "plan.xlsx"), factory)
    assert checked.profit == 24274.1
    assert checked.violations == ()


def test_its_unsaved_work_comes_back(tmp_path):
    shutil.copy(FORMAT_1 / "drafts.sqlite", tmp_path)
    draft = Drafts(tmp_path).recall(DRAFT_OWNER).work
    assert draft.case.title == "Café orders.csv"
    assert draft.case.own_factory
    assert draft.proposal.status == "optimal"
    assert draft.proposal.profit == 24274.1
    assert draft.proposal.problem.factory == fccpmm.read_factory(FORMAT_1 / "factory.toml")
    assert draft.proposal.problem.book.orders == fccpmm.read_orders(FORMAT_1 / "plan.xlsx").orders
