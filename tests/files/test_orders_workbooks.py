import subprocess
from datetime import date

import pytest
from odf import table

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.files.tables.sheets import read_sheets
from tests.files.order_forms import brief, ods, read, refusal, source, xls, xlsx

HEADER = ["retailer", "period", "low", "likely", "high"]
LINES = [["Store", "Week", "Qty"], ["A", 1, 5]]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_each_format_whatever_the_file_is_called(write):
    rows = [["Store", "Date", "Qty"], ["007", date(2027, 1, 4), 1.234], [12, date(2027, 1, 18), 1200]]
    reading = read(write(Notes=[["Read me"]], Data=rows))
    assert brief(reading.book) == "0071=1 123=1200"
    assert reading.found.sheets == ("Notes", "Data")
    assert reading.found.sheet == "Data"


def test_cells_keep_their_places():
    assert read_sheets(source(xlsx(Data=[[], ["", "x", 2]], Empty=[]))) == {
        "Data": [["", "", ""], ["", "x", 2]],
        "Empty": [],
    }


def test_two_sheets_of_orders_need_a_choice():
    workbook = xlsx(North=LINES, South=[LINES[0], ["B", 2, 6]])
    error = refusal(workbook)
    assert error.needs_choice is True
    assert error.found.sheets == ("North", "South")
    assert brief(read(workbook, sheet="south").book) == "B2=6"


def test_a_clean_orders_sheet_wins():
    reading = read(xlsx(Decisions=[HEADER, ["B", 1, 1, 1, 1]], Orders=[HEADER, ["'=1", 1, 1, 2, 3]]))
    assert brief(reading.book) == "'=11=1/2/3"
    assert reading.guessed is False


def test_a_merged_name_fills_its_rows():
    rows = [LINES[0], ["", 1, 5], ["", 2, 6], ["A", 3, 7]]
    assert brief(read(xlsx(lambda sheet: sheet.merge_range("A2:A3", "A"), Data=rows)).book) == "A1=5 A2=6 A3=7"


@pytest.mark.parametrize(
    ("workbook", "words"),
    [
        (xlsx(lambda sheet: sheet.write_formula("C2", "=NA()", None, "#N/A"), Data=LINES), "'#N/A'"),
        (xlsx(lambda sheet: sheet.write_formula("C2", "=2+3"), Data=LINES), "no saved result"),
        (xlsx(lambda sheet: sheet.write_formula("C2", "=2+3", None, ""), Data=LINES), "no saved result"),
        (xls(lambda sheet: sheet.row(1).set_cell_error(2, "#REF!"), Data=[LINES[0], ["A", 1]]), "'#ERROR'"),
        (ods(Data=[LINES[0], ["A", 1, {"formula": "of:=2+3"}]]), "no saved result"),
    ],
    ids=["error", "zero for a result", "no result", "xls", "ods"],
)
def test_a_failed_formula_is_not_a_blank(workbook, words):
    [fault] = refusal(workbook).faults
    assert "row 2, column Qty" in fault
    assert words in fault


def test_a_calculated_formula_is_its_value():
    assert brief(read(xlsx(lambda sheet: sheet.write_formula("C2", "=2+7", None, 9), Data=LINES)).book) == "A1=9"


def far_ods_cell(**cell):
    def edit(sheet):
        sheet.addElement(table.TableRow(numberrowsrepeated=9000))
        sheet.addElement(row := table.TableRow())
        row.addElement(table.TableCell(numbercolumnsrepeated=9000))
        row.addElement(table.TableCell(**cell))

    return edit


@pytest.mark.parametrize(
    ("write", "edit"),
    [
        (xlsx, lambda sheet: sheet.write("XFD1048576", 1)),
        (xlsx, lambda sheet: sheet.write("XFD5000", "x")),
        (xls, lambda sheet: sheet.write(65535, 255, "x")),
        (ods, far_ods_cell(valuetype="float", value=1)),
    ],
)
def test_a_far_away_cell_is_refused_before_any_memory_is_spent_on_it(monkeypatch, write, edit):
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: pytest.fail("the workbook was unpacked"))
    with pytest.raises(InputError, match="Look for a stray cell"):
        read_sheets(source(write(edit, Data=LINES)))


@pytest.mark.parametrize(
    ("write", "edit"),
    [
        (xlsx, lambda sheet: sheet.write_blank("XFD5000", None, sheet.default_date_format)),
        (xls, lambda sheet: sheet.write(65535, 255, None)),
        (ods, far_ods_cell()),
    ],
)
def test_a_far_away_cell_with_only_a_format_does_no_harm(write, edit):
    assert brief(read(write(edit, Data=LINES)).book) == "A1=5"


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10**6)
    workbook = xlsx(Data=[[f"{row}" + "x" * 30_000] for row in range(40)])
    assert "unpacked, the workbook is larger than the limit of 1 MB" in str(refusal(workbook))


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_truncated_workbook_is_damaged(write):
    assert "damaged" in str(refusal(write(Data=LINES)[:700]))
