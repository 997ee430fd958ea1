from fractions import Fraction

import fccpmm
from fccpmm.files.samples import sample
from tests.cases import random_range, stored_case, tiny
from tests.pages.driver import LIGHT_PAGE


def test_factory_edits_are_validated_survive_a_page_switch_and_download(visit, tmp_path):
    page = visit("Factory", "lot-sizing")
    page.set("Price (per unit)", 10)
    page.proves("2,220")  # 360 units × 10 − 1,380
    page.set("Return rate (0 to 1)", 7)
    page.sees("“Return rate” must be at most 1")
    page.go(LIGHT_PAGE)
    page.proves("2,220")
    page.go("Factory")
    page.sees("“Return rate” must be at most 1")
    page.set("Return rate (0 to 1)", 0.25)
    page.sees("25% come back")
    (file := tmp_path / "factory.toml").write_bytes(page.download("Factory (TOML)", page.app.main))
    factory = fccpmm.read_factory(file)
    assert factory.price == 10
    assert factory.returns.rate == 0.25
    assert factory.machines[0].capacity == 100_000


def open_case(page, problem, name):
    page.workspace.change("Opened.", problem, title="A case", own_factory=True)
    page.go(name)


def test_one_product_gets_the_short_form_until_more_is_asked_for(visit):
    page = visit("Factory", "lot-sizing")
    assert "Minimum batch" not in page.text
    assert "Bills of materials" not in page.text
    page.click("Add products, materials")
    assert "Minimum batch" in page.text
    assert "Bills of materials" in page.text
    assert page.workspace.problem == sample("lot-sizing")


def test_opening_the_page_changes_nothing(page):
    unlisted = tiny(("A", 1, (1, 1, 1), None, "007"), ("B", 1, (1, 1, 1), None, "NA"))
    stored = [stored_case(name) for name in ("everything", "one-sixth", "packs-and-spares")]
    for problem in (unlisted, sample("calendar-4x8"), *stored, *map(random_range, range(2))):
        open_case(page, problem, "Factory")
        assert page.workspace.problem is problem
        assert not page.app.error


def test_a_products_row_is_edited_and_a_fault_names_its_table_and_row(page):
    open_case(page, tiny(("A", 1, (2, 2, 2), None, "Pan"), ("A", 1, (3, 3, 3), None, "Pot")), "Factory")
    page.edit("products", 1, price=-1)
    page.sees("Products, row 2: “Price” of Pot must be at least 0")
    page.edit("products", 1, price=20)
    page.proves("80")
    assert list(page.workspace.problem.factory.products) == ["Pot"]
    page.edit("bills", 0, product="Pan", material="Steal", used=1)
    page.sees("Bills of materials, row 1: Pan: there is no material 'Steal'")


def test_the_order_table_keeps_products_and_own_prices(page):
    problem = tiny(("A", 1, (2, 2, 2), "accept", "007", Fraction(25, 2)), ("A", 1, (3, 3, 3), None, "Pot"))
    open_case(page, problem, "Orders")
    page.edit("orders", 1, low=4, likely=4, high=4)
    page.click("Apply the edits")
    page.proves("65")  # 2 × 12.5 + 4 × 10
    assert page.workspace.problem.book.orders[0] == problem.book.orders[0]


def test_a_draft_keeps_the_time_limit(visit, monkeypatch):
    monkeypatch.setattr("fccpmm.ui.state.session._token", lambda _, size: "ab" * size)
    visit(sample="lot-sizing").set("Time limit", 25)
    assert visit(tab="abababab").workspace.effort.time_limit == 25
