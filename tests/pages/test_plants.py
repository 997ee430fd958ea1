"""What makes a plant, what opens it, and what may not change it."""

import shutil
from pathlib import Path

import pytest
import streamlit as st

from fccpmm.files.samples import OPENING
from fccpmm.files.store.database import data_folder
from fccpmm.files.store.plants import Plants
from fccpmm.files.store.scenarios import Store
from fccpmm.hosts import LOOPBACK_NAMES, serves_a_team
from fccpmm.ui.frame.plants import PICKER
from tests.pages.driver import text_of
from tests.pages.three_weeks import ORDERS, close

DATA = Path(__file__).parents[1] / "data"
BETA = "Profit confidence (β)"


@pytest.fixture(autouse=True)
def one_browser(monkeypatch):
    monkeypatch.setattr(type(st.context), "cookies", {"fccpmm_visitor": "0123456789abcdef" * 2})


def names(*, set_aside=False):
    return [each.name for each in Plants().entries() if each.set_aside == set_aside]


def kept():
    return Plants().open(next(each.id for each in Plants().entries() if not each.set_aside))


def again(visit, page):
    """Another tab at the same address."""
    return visit(page.name, **page.app.query_params)


def test_an_upload_makes_a_plant_which_the_bare_address_opens(week, visit):
    assert names() == ["My plant"]
    assert list(week.app.query_params) == ["plant"]
    close(week)
    monday = visit("This week")
    assert monday.control(PICKER, "selectbox").value == "My plant"
    assert monday.workspace.case == week.workspace.case
    monday.sees("The plan for 2027-W02")


def test_undoing_the_first_upload_leaves_no_plant_in_the_list(page, upload, visit):
    upload(ORDERS)
    page.click("Undo")
    assert names() == []
    assert visit().workspace.case.title == OPENING


def test_an_example_a_scenario_and_a_what_if_leave_the_plant_alone(week, upload, visit):
    week.click("Release")
    week.go("Scenarios")
    week.set("Name", "Spring")
    week.click("Save the current plan")
    week.settle()
    before = kept()
    for step in (lambda: week.pick("lot-sizing"), lambda: week.click("Open"), lambda: week.click("Try a what-if")):
        step()
        week.set(BETA, 0.9)
        assert list(week.app.query_params) == ["tab"]
        week.pick("My plant")
    week.click("Try a what-if")
    upload(ORDERS + "C,2,10,10,10,2027-W02\n")
    week.go("This week")
    week.click("Release the proposal")
    close(week)
    assert names() == ["My plant"]
    assert kept() == before
    assert visit().workspace.case == before.work.case


def test_rename_start_another_switch_remove_and_undo(week, upload, visit):
    week.set("Plant's name", "Leeds")
    week.click("Rename")
    week.click("New plant")
    upload("retailer,period,low,likely,high\nZ,1,5,5,5\n")
    assert names() == ["My plant", "Leeds"]
    week.pick("Leeds")
    week.proves("178")
    assert visit().workspace.case.title == "Leeds"
    address = dict(week.app.query_params)
    week.click("Remove")
    assert names() == ["My plant"]
    assert "was removed" in visit(**address).text
    week.click("Undo")
    assert names() == ["Leeds", "My plant"]
    week.click("Remove")
    later = visit()
    later.click("Bring back")
    later.proves("178")
    assert names(set_aside=True) == []


def test_another_factorys_workbook_does_not_replace_a_plant(week):
    before = kept().work.case
    week.upload("Upload orders", DATA / "format-2" / "plan.xlsx")
    assert names() == ["My plant (2)", "My plant"]
    assert Plants().open(Plants().entries()[1].id).work.case == before


def test_a_team_is_offered_the_list(week, visit, monkeypatch):
    monkeypatch.setattr("fccpmm.ui.state.session.serves_a_team", lambda *_: True)
    colleague = visit("This week")
    colleague.sees("Which plant is yours?")
    assert colleague.workspace.keeper.plant is None
    colleague.click("My plant")
    colleague.proves("178")
    again(visit, colleague).proves("178")


@pytest.mark.parametrize(
    ("host", "more", "team"),
    [("127.0.0.1", [], False), ("localhost", ["planning.example.com"], True), ("0.0.0.0", [], True)],
)
def test_a_server_is_a_teams_if_others_can_reach_it(host, more, team):
    assert serves_a_team(host, [*LOOPBACK_NAMES, *more]) == team


@pytest.mark.parametrize("draft", [False, True], ids=["plant", "draft"])
@pytest.mark.parametrize("choice", ["The other tab's", "This tab's"])
def test_the_later_of_two_tabs_is_told_and_chooses_and_nothing_is_lost(week, visit, draft, choice):
    def outline(case):
        return len(case.history.closed), float(case.problem.settings.beta)

    if draft:
        week.click("Try a what-if")
    later = again(visit, week)
    close(week)
    later.redraw()
    later.sees("Another tab has changed this")
    later.set(BETA, 0.9)
    later.sees("Which goes on?")
    later.sees("First open period | 2027-W02 | 2027-W01")
    closed, moved = (1, 0.5), (0, 0.9)
    assert outline(again(visit, week).workspace.case) == closed
    later.click(choice)
    winner, loser = (moved, closed) if choice == "This tab's" else (closed, moved)
    assert outline(later.workspace.case) == winner
    assert outline(again(visit, week).workspace.case) == winner
    assert loser in [outline(Plants().open(each.id).work.case) for each in Plants().entries() if each.set_aside]
    assert "Another tab" not in later.text


def test_a_tab_that_only_looks_is_no_conflict_and_can_catch_up(week, visit):
    onlooker = again(visit, week)
    onlooker.settle()
    close(week)
    assert "Another tab" not in week.text
    onlooker.redraw()
    onlooker.click("Show the latest")
    onlooker.sees("The plan for 2027-W02")
    week.redraw()
    assert "Another tab" not in week.text


def test_an_exported_plant_comes_back_as_a_new_one(week, tmp_path):
    close(week)
    (file := tmp_path / "plant.zip").write_bytes(week.download("Export the plant"))
    before = week.workspace.case
    week.upload("Import a plant", file)
    assert names() == ["My plant (2)", "My plant"]
    assert kept().work.case.history == before.history
    assert kept().work.case.problem == before.problem


@pytest.mark.parametrize("release", ["format-1", "format-2"])
@pytest.mark.parametrize("kind", ["drafts", "scenarios"])
def test_what_earlier_releases_kept_opens_at_its_old_address_and_becomes_a_plant(visit, release, kind):
    data_folder().mkdir()
    shutil.copy(DATA / release / f"{kind}.sqlite", data_folder())
    address = {"tab": "01234567"} if kind == "drafts" else {"scenario": Store().entries()[0].id}
    page = visit(**address)
    before = page.workspace.work
    assert before.proposal.profit in (24274.1, 494.48, 5022.03)
    page.click("Keep as a plant")
    assert kept().work == before
    assert visit(**address).workspace.problem == before.case.problem


def test_a_failure_to_save_is_at_the_top_until_it_is_mended(week, tmp_path):
    week.settle()
    data_folder().rename(away := tmp_path / "away")
    data_folder().write_text("a file in the folder's place")
    week.click("Release")
    assert "not saved" in text_of(week.part("safety"))
    assert week.download("Export it").startswith(b"PK")
    data_folder().unlink()
    away.rename(data_folder())
    week.click("Save again")
    assert "not saved" not in week.text
    assert len(kept().work.case.history.releases) == 1
