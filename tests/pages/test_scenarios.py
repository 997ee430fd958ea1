import re
from urllib.parse import parse_qsl, urlsplit

from fccpmm.files.store.scenarios import Store
from tests.pages.driver import text_of


def save(page, name):
    page.set("Name", name)
    page.click("Save the current plan")
    assert f"**{name}**" in text_of(row(page, name))


def row(page, name):
    return page.part(next(f"scenario-{entry.id}" for entry in Store().entries() if entry.name == name))


def test_save_compare_share_delete_and_import(small, visit, tmp_path):
    save(small, "Base")
    assert re.search(r"profit 14,423 \([\d,]+ on average\), proven best", text_of(row(small, "Base")))
    small.set("Profit confidence (β)", 0.8)
    small.sees(re.compile(r"Profit (?!14,422).*Proven best"))
    save(small, "Careful")
    link, exported = row(small, "Careful").code[0].value, small.download("Export", row(small, "Careful"))

    colleague = visit("Plan", **dict(parse_qsl(urlsplit(link).query)))
    colleague.sees("with confidence 0.8")
    assert colleague.control("Profit confidence (β)", "slider").value == 0.8

    small.click("Delete", row(small, "Base"))
    assert "**Base**" not in small.text
    small.click("Undo the delete")
    small.click("Open", row(small, "Base"))
    small.proves("14,422.50")
    (file := tmp_path / "scenario.json").write_bytes(exported)
    small.upload("Import a colleague's scenario", file)
    small.sees("**Careful (2)**")

    small.view("Compare")
    for name in ("Base", "Careful"):
        small.choose("Scenarios to compare", name)
    small.sees("\nProfit confidence (β) | 0.5 | 0.8\n")
    assert len(small.charts()) == 3
    assert "Scenarios compared" in small.download("Report with this comparison").decode()


def test_a_data_folder_that_cannot_be_written_does_not_stop_the_planning(visit, tmp_path):
    (tmp_path / "home").write_text("a file in the folder's place")
    page = visit(sample="lot-sizing")
    page.proves("−1,380")
    assert "will not survive a reload" in text_of(page.part("safety"))
    page.set("Name", "First")
    page.click("Save the current plan")
    page.sees("cannot be written")
