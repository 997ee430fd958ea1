"""What release 2 stored opens whole. Its own code wrote these files, so they are never written again."""

import shutil
import sqlite3
import time
from contextlib import closing
from fractions import Fraction as F
from pathlib import Path

import pytest
import streamlit as st

import fccpmm
from fccpmm.core.orders import OrderKey
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Effort, Settings
from fccpmm.core.starter import placeholders_in
from fccpmm.files.case import read_case
from fccpmm.files.factory.workbook import WorkbookInputs, workbook_inputs
from fccpmm.files.orders import ReadOptions
from fccpmm.files.scenario import parse_scenario
from fccpmm.files.source import Source
from fccpmm.files.store.database import data_folder
from fccpmm.files.store.scenarios import Store
from fccpmm.results.result import Result
from fccpmm.ui.state.stored_results import StoredResults
from fccpmm.ui.state.upload import Upload
from tests.files.order_forms import brief
from tests.pages.driver import Page

DATA = Path(__file__).parent / "data"
FORMAT_2 = DATA / "format-2"
SOURCES = DATA / "surface"  # what the rolled, starter and one-product samples were made from
ONE_PRODUCT = FORMAT_2 / "one-product"
# The files in format-2/answered: the answers given in the preview, and the orders that they lead to.
ANSWERED = {
    "columns.csv": "Alder1=5 Birch2=7",  # Abn is the retailer, Vko the period and Kpl the quantity
    "rows.csv": "Alder1=180 Alder2=120",  # only Forecast and Firm
    "decimal.csv": "Alder1=12 Birch2=7",  # a decimal point
    "dates.csv": "Alder1=5 Alder2=7",  # month first
    "encoding.csv": "Łódź1=5 Plzeň2=7",  # cp1250
    "several.csv": "Müller1=27/30/33 Birch2=45/50/55",  # by week, ± 10%, without the rows that name no retailer
    "grid.csv": "grid1:Lamp=5 grid1:Desk=6",  # the names are products
    "sheets.xlsx": "South1=5",  # the sheet South, without its hidden rows
}


def case_in(workbook):
    return read_case([workbook], None, ReadOptions(), {})


def in_data_folder(sample):
    data_folder().mkdir(exist_ok=True)
    return shutil.copy(sample, data_folder())


def test_the_scenario_opens_whole():
    scenario = parse_scenario(Source.at(FORMAT_2 / "scenario.json"))
    problem = scenario.result.problem
    assert scenario.name == "Week 2"
    assert scenario.effort.time_limit == 25
    assert scenario.result.profit == 5022.03
    assert list(problem.products) == ["P1", "P2", "P3"]
    assert list(problem.materials) == ["M1", "M2", "M3"]
    assert len(problem.book.orders) == 24
    assert len(problem.book.pins) == 7
    assert problem.labels[1] == "2027-W02"
    assert problem.owed == {OrderKey("R1", 0, "P1"): 5, OrderKey("R1", 0, "P2"): 4}
    assert problem.factory.closed_periods == 1
    assert problem.terms["R3"].accepted_before == 2
    assert problem.factory.currency == "€"
    assert placeholders_in(problem) == {"rate": ["P1"]}


def test_the_workbook_the_factory_file_and_the_plan_mean_the_same():
    problem = parse_scenario(Source.at(FORMAT_2 / "scenario.json")).result.problem
    orders, factory = fccpmm.read_orders(FORMAT_2 / "plan.xlsx"), fccpmm.read_factory(FORMAT_2 / "factory.toml")
    assert orders == problem.book
    assert factory == problem.factory
    assert workbook_inputs(Source.at(FORMAT_2 / "plan.xlsx")) == WorkbookInputs(factory, problem.settings)
    checked = fccpmm.check(FORMAT_2 / "plan.json", orders, factory)
    assert checked.profit == 5022.03
    assert checked.violations == ()


def test_the_store_opens_whole(tmp_path):
    shutil.copy(FORMAT_2 / "scenarios.sqlite", tmp_path)
    [entry] = Store(tmp_path).entries()
    saved = Store(tmp_path).open(entry.id)
    assert saved.result.problem == parse_scenario(Source.at(FORMAT_2 / "scenario.json")).result.problem
    assert entry.profit == 5022.03
    assert entry.currency == "€"
    assert entry.average == float(saved.result.best.earnings.average_profit)


def test_a_case_of_one_product_opens_whole_in_every_form():
    orders = fccpmm.read_orders(SOURCES / "one-product.csv")
    factory = fccpmm.read_factory(SOURCES / "one-product.toml")
    problem = Problem(orders, factory, Settings.of({"optimism": 0.6, "beta": 0.7}))
    assert case_in(ONE_PRODUCT / "plan.xlsx") == problem
    assert fccpmm.read_factory(ONE_PRODUCT / "factory.toml") == factory
    assert fccpmm.read_orders(ONE_PRODUCT / "plan.csv").orders == orders.orders
    checked = fccpmm.check(ONE_PRODUCT / "plan.json", orders, factory)
    assert checked.profit == 331.73
    assert checked.violations == ()
    result = parse_scenario(Source.at(ONE_PRODUCT / "scenario.json")).result
    assert result.problem == problem
    assert result.best.plan == checked.plan
    assert result.status == "optimal"


def test_scenarios_without_a_plan_and_deleted_ones_are_kept_too():
    in_data_folder(ONE_PRODUCT / "scenarios.sqlite")
    store = Store()
    [deleted] = store.entries(deleted=True)
    store.restore(deleted)
    saved = {entry.name: store.open(entry.id) for entry in store.entries()}
    statuses = {name: each.result.status for name, each in saved.items()}
    assert statuses == {
        "Café week": "optimal",
        "Impossible": "infeasible",
        "Unplanned": "no_plan",
        "Deleted": "optimal",
    }
    assert saved["Unplanned"].result.problem == case_in(ONE_PRODUCT / "plan.xlsx")
    assert saved["Deleted"].note == "By mistake"
    assert saved["Deleted"].result.profit == 331.73


def test_the_rolled_workbook_opens_with_all_that_the_closed_period_left():
    problem = case_in(FORMAT_2 / "rolled.xlsx")
    factory, before = problem.factory, fccpmm.read_factory(SOURCES / "products.toml")
    assert brief(problem.book) == "Alder1:Lamp=5/6/9 Birch1:Kettle=10/12/14 Birch2:Kettle=5/7/8 Birch2:Lamp=4"
    assert [order.pin for order in problem.book.orders] == ["accept", "accept", "accept", "reject"]
    assert problem.book.orders[0].own_price == F("31.5")
    assert problem.labels == {1: "2027-W03", 2: "2027-W04"}
    assert problem.settings.beta == F("0.7")
    assert factory.closed_periods == 2
    assert problem.owed == {OrderKey("Alder", 0, "Kettle"): 8}
    assert factory.machines[0] == before.machines[0].changed(capacity=[30, 40], overtime=[0, 5])
    assert factory.materials["Steel"] == before.materials["Steel"].changed(opening_stock=7.5, expected=[6])
    assert factory.retailers["Alder"] == before.retailers["Alder"].changed(orders_before=4, accepted_before=3)
    assert factory.products["Kettle"] == before.products["Kettle"].changed(
        opening_stock={"product": 10, "returned": 3}, returns=before.products["Kettle"].returns.changed(expected=[1])
    )
    assert factory.products["Lamp"].opening_stock.product == 3
    assert factory.placeholders == before.placeholders
    checked = fccpmm.check(FORMAT_2 / "rolled-plan.json", problem.book, factory)
    assert checked.profit == 494.48
    assert checked.violations == ()


def test_the_starter_still_knows_which_of_its_figures_are_made_up():
    problem = case_in(FORMAT_2 / "starter.xlsx")
    assert problem.book.orders == fccpmm.read_orders(SOURCES / "products.csv").orders
    assert problem.factory == fccpmm.read_factory(FORMAT_2 / "starter.toml").with_calendar(problem.calendar)
    assert {name: each.price for name, each in problem.products.items()} == {"Kettle": 10, "Lamp": F("31.5")}
    assert problem.factory.machines[0].capacity == 14
    of_both = {figure: ["Kettle", "Lamp"] for figure in ("processing", "reprocessing", "holding_product", "rate")}
    assert placeholders_in(problem) == {"price": ["Kettle"], "capacity": ["Factory"], **of_both}


def test_the_template_with_only_its_orders_filled_in_gets_the_papers_factory():
    problem = case_in(FORMAT_2 / "template.xlsx")
    assert problem.book.orders == fccpmm.read_orders(SOURCES / "one-product.csv").orders
    assert problem.sample_factory


def test_unsaved_work_comes_back_to_its_browser_and_tab(monkeypatch):
    with closing(sqlite3.connect(in_data_folder(FORMAT_2 / "drafts.sqlite"))) as drafts, drafts:
        drafts.execute("UPDATE drafts SET saved_at = ?", [time.time()])  # Drafts expire.
    monkeypatch.setattr(type(st.context), "cookies", {"fccpmm_visitor": "0123456789abcdef" * 2})
    workspace = Page(tab="01234567").workspace
    workspace.stop_work()
    assert workspace.case.title == "rolled.xlsx"
    assert workspace.case.own_factory
    assert workspace.effort.time_limit == 25
    stored = workspace.problem
    assert stored.with_factory(stored.factory.with_calendar(stored.calendar)) == case_in(FORMAT_2 / "rolled.xlsx")
    assert workspace.result.profit == 494.48
    assert workspace.result.status == "optimal"


@pytest.mark.parametrize(("name", "orders"), ANSWERED.items(), ids=list(ANSWERED))
def test_a_file_that_was_answered_for_still_goes_straight_through(name, orders):
    in_data_folder(FORMAT_2 / "answers.sqlite")
    upload = Upload.opened([Source.at(FORMAT_2 / "answered" / name)], None)
    assert upload.is_settled
    assert brief(upload.reading.book) == orders


def test_its_kept_proofs_are_not_trusted_but_their_file_goes_on_serving():
    in_data_folder(FORMAT_2 / "results.sqlite")  # It holds the rolled case's proof.
    problem, store = case_in(FORMAT_2 / "rolled.xlsx"), StoredResults()
    assert store.recall(problem) is None
    store.keep(Result(problem, fccpmm.check(FORMAT_2 / "rolled-plan.json", problem.book, problem.factory)), Effort())
    store.flush()
    assert store.recall(problem)[0].profit == 494.48
