"""Exports from order systems: each is read rightly or asked about, and every answer leads somewhere."""

import csv
import shlex
import tomllib
from datetime import date

import pytest
from odf import table

from fccpmm import read_orders
from fccpmm.cli.main import commands
from fccpmm.cli.options import read_options
from fccpmm.core import limits
from fccpmm.files.orders import ReadingError, ReadOptions, read_book
from fccpmm.files.source import Source
from fccpmm.files.tables.questions import without_flags
from tests.files.order_forms import CLEAN, EXAMPLES, brief, ods, read, refusal, source, xls, xlsx

EXPORTS = EXAMPLES.with_name("exports")
EXPECTED = list(csv.DictReader((EXPORTS / "expected.csv").read_text("utf-8").splitlines()))
SYSTEMS = tomllib.loads((EXPORTS / "systems.toml").read_text("utf-8"))
STATUSES = 'Store,Week,Qty,Status,City\nA,1,1,Open,"Bath, UK"\nA,1,20,Held,York\nA,1,300,Cancelled,York\n'
NAMELESS = "Order,Store,Week,Qty,Country\n1001,A,1,5,UK\n1002,,1,7,FR\n1003,A,2,9,UK"


def from_flags(flags):
    """The files and the options, as the command line understands them."""
    given = commands.commands["orders"].make_context("orders", shlex.split(flags), **commands.context_settings).params
    return given["orders"], read_options(given)


def told(reading):
    return " ".join(reading.book.notices)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_examples(case):
    names, options = from_flags(f"{case['file']} {case['options']}")
    sources = [Source.at(EXPORTS / name) for name in names]
    if not case["right"] or case["file"] == "hidden-row.xlsx":
        assert case["may_ask"] in refusal(*sources).questions[0].sentence()
    else:
        orders = read_book(sources, options).book.orders
        assert sorted(f"{each.retailer}/{each.period}={each.demand.likely}" for each in orders) == sorted(
            case["right"].split()
        )


@pytest.mark.parametrize("name", [name for name in SYSTEMS if "reads" in SYSTEMS[name]])
def test_read_rightly(name):
    case = SYSTEMS[name]
    assert brief(read(case["text"], **case.get("options", {})).book) == case["reads"]


@pytest.mark.parametrize("name", [name for name in SYSTEMS if "asks" in SYSTEMS[name]])
def test_asked_about_and_every_choice_gets_past_the_question(name):
    text = SYSTEMS[name]["text"]
    question = refusal(text).questions[0]
    assert SYSTEMS[name]["asks"] in question.sentence()
    assert question.choices
    assert "--" not in question.words
    for choice in question.choices:
        options = ReadOptions().answered(choice.answers)
        assert from_flags(" ".join(["file", *(answer.flag for answer in choice.answers)]))[1] == options
        try:
            read_book([source(text)], options)
        except ReadingError as error:
            assert question not in error.questions


@pytest.mark.parametrize(
    ("flags", "units"),
    [
        ("--only Status=open", 1),
        ("--only status=Open,Cancelled", 301),
        ("--only Status=Open --only Status=Held", 21),
        ("--only Status=Open,Held --only City=York", 20),
        ("--only Status=*", 21),
        ('--only "City=Bath, UK"', 1),
    ],
)
def test_only(flags, units):
    assert brief(read_book([source(STATUSES)], from_flags(f"file {flags}")[1]).book) == f"A1={units}"


def test_only_from_python(tmp_path):
    (path := tmp_path / "lines.csv").write_text("Store,Week,SKU,Qty\nA,1,7,5\nA,1,8,6\nA,1,9,7")
    assert brief(read_orders(path, only={"SKU": 7})) == "A1=5"
    assert brief(read_orders(path, only={"product": ["7", "9"]})) == "A1:7=5 A1:9=7"


def test_only_names_what_is_there_instead():
    assert "which holds 'Open', 'Held' and 'Cancelled'" in str(refusal(STATUSES, only={"Status": "Opne"}))
    assert "no column 'State'" in str(refusal(STATUSES, only={"State": "Open"}))


def test_only_picks_columns_of_a_grid():
    reading = read("Week,Lamp,Desk,Sofa\n1,5,6,7", grid="products", only={"product": ["Lamp", "Sofa"]})
    assert brief(reading.book) == "orders1:Lamp=5 orders1:Sofa=7"
    assert reading.found.left_out[0].units == 6


def test_too_many_products_can_be_narrowed_to_the_largest(monkeypatch):
    monkeypatch.setattr(limits, "PRODUCTS", 2)
    text = "Store,Week,SKU,Qty\nA,1,X,5\nA,1,Y,1\nA,1,Z,7"
    [largest] = [each for each in refusal(text).questions[0].choices if "most units" in each.words]
    assert brief(read_book([source(text)], ReadOptions().answered(largest.answers)).book) == "A1:X=5 A1:Z=7"


def test_what_is_left_out_and_what_is_read_add_up_to_the_file():
    text = "Store,Due,Qty,Status\nA,2027-01-04,1,Open\nA,2027-01-11,20,Open\nA,2027-01-11,300,Closed\nA,,4000,Void"
    reading = read(text, start="2027-01-11")
    assert brief(reading.book) == "A1=20"
    assert reading.found.lines_read == 1
    assert [each.units for each in reading.found.left_out] == [4000, 300, 1]
    assert "1 line before the start (1 unit, in row 2)" in told(reading)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("skip", "A1=5 A2=9"),
        ("Walk-in", "A1=5 A2=9 Walk-in1=7"),
        ("above", "A1=12 A2=9"),
        ("Country", "A1=5 A2=9 FR1=7"),
    ],
)
def test_lines_with_no_retailer(answer, expected):
    assert "1 row, with 7 units" in str(refusal(NAMELESS))
    reading = read(NAMELESS, empty={"retailer": answer})
    assert brief(reading.book) == expected
    assert "7 units" in told(reading)


def test_what_was_delivered_can_be_taken_off():
    text = "Store,Week,Ordered,Shipped\nA,1,10,4\nA,1,5,6\nB,1,8,\nC,1,3,3"
    assert brief(read(text, columns={"delivered": "Shipped"}).book) == "A1=6 B1=8"


def hide_in_ods(sheet):
    sheet.getElementsByType(table.TableRow)[2].setAttribute("visibility", "filter")


@pytest.mark.parametrize(
    ("write", "hide"),
    [
        (xlsx, lambda sheet: sheet.set_row(2, options={"hidden": True})),
        (xls, lambda sheet: setattr(sheet.row(2), "hidden", True)),
        (ods, hide_in_ods),
    ],
)
def test_hidden_rows(write, hide):
    workbook = write(hide, Data=[["Store", "Due", "Qty"], ["A", date(2027, 1, 4), 5], ["A", date(2027, 1, 4), 900]])
    assert "row 3: the sheet has 1 hidden row, with 900 units" in str(refusal(workbook))
    assert [brief(read(workbook, hidden=way).book) for way in ("skip", "keep")] == ["A1=5", "A1=905"]


def test_a_filter_left_on_the_clean_form_earns_only_a_notice():
    rows = [CLEAN.strip().split(","), ["A", 1, 1, 2, 3]]
    reading = read(xlsx(lambda sheet: sheet.set_row(1, options={"hidden": True}), Orders=rows))
    assert brief(reading.book) == "A1=1/2/3"
    assert "1 hidden row, with 2 units" in told(reading)


def test_files_that_repeat_each_other():
    lines, unnamed = "Store,Week,Qty\nA,1,5\n", "Week,Qty\n1,5"
    assert "given twice, as b.csv repeats a.csv (5 units" in told(read(source(lines, "a.csv"), source(lines, "b.csv")))
    assert "both have the same 1 line with 5 units" in told(read(lines, lines + "B,1,6"))
    assert brief(read(source(unnamed, "A.csv"), source(unnamed, "B.csv")).book) == "A1=5 B1=5"


@pytest.mark.parametrize("zone", ["Z", "+01:00", " -0500", " CET"])
def test_a_dropped_time_zone_is_told(zone):
    reading = read(f"Store,Due,Qty\nA,2027-01-03T23:00:00{zone},5\nA,2027-01-04T10:00:00,6")
    assert brief(reading.book) == "A1=5 A2=6"
    assert "time zone in 'Due' is dropped, in 1 row (5 units)" in told(reading)


def test_weeks_that_begin_on_sunday_line_up_across_files():
    sundays, mondays = "Store,Week of,Qty\nA,2027-01-03,1\nA,2027-01-10,2", "Store,Week,Qty\nB,2027-W01,3"
    assert brief(read(sundays, mondays).book) == "A1=1 A2=2 B1=3"
    assert brief(read(sundays, mondays, start="2027-01-04").book) == "A1=1 A2=2 B1=3"


@pytest.mark.parametrize(
    "text", ["UNA:+.? 'UNB+UNOC:3+1+2'", "UNB+UNOA:2+1+2'\nUNH+1+DELFOR'", "ISA*00*  *00*  ~GS*PO~"]
)
def test_an_edi_message_is_named(text):
    assert "EDI message" in str(refusal(text))


def test_a_missing_quantity_leads_to_its_option():
    assert "'Kpl', as in 5 (--map quantity=Kpl)" in str(refusal("Store,Week,Kpl\nA,1,5"))
    error = refusal("Store,Week\nA,1")
    assert "--map quantity=" in str(error)
    assert "--" not in without_flags(str(error))


@pytest.mark.parametrize(
    "header",
    ["ISDELETED", "LINEVOIDED", "VOIDFLAG", "STORNOFLAG", "CANCELIND", "Cancel Flag", "ISCLOSED", "Voided", "Shipped"],
)
def test_a_flag_is_heeded_however_its_header_is_joined(header):
    reading = read(f"Customer,Week,Qty,{header}\nA,1,10,0\nA,1,9,1\nB,2,20,0\n")
    assert brief(reading.book) == "A1=10 B2=20"
    assert "9 units" in told(reading)


@pytest.mark.parametrize("header", ["Line Stat", "ORDSTAT", "SO_STS", "LINESTSCD", "Order Stat Code", "Sent"])
def test_codes_under_a_shortened_status_header_are_asked_about(header):
    text = f"Customer,Week,Qty,{header}\nA,1,10,O\nB,2,20,O\nC,1,9,X\n"
    assert header in refusal(text).questions[0].sentence()


@pytest.mark.parametrize("header", ["Stat Code", "Ship To St", "ISGIFT", "CANCELDATE", "STATION"])
def test_headers_that_only_resemble_a_flag_or_a_status_change_nothing(header):
    assert brief(read(f"Customer,Week,Qty,{header}\nA,1,10,0\nB,2,20,1\n").book) == "A1=10 B2=20"


@pytest.mark.parametrize(
    "marks", [("0", "1", "0", "0"), ("", "X", "", ""), ("", "1", "", ""), ("20", "90", "20", "20")]
)
def test_a_mark_under_an_unknown_header_is_asked_about_before_lines_are_added(marks):
    text = "Customer,Week,Qty,Poistettu\nA,1,10,{}\nA,1,9,{}\nB,2,20,{}\nB,3,5,{}\n".format(*marks)
    assert "'Poistettu' holds" in refusal(text).questions[0].sentence()
    assert brief(read(text, only={"Poistettu": marks[0]}).book) == "A1=10 B2=20 B3=5"


@pytest.mark.parametrize("numbers", [(1, 2, 1, 2), (10, 20, 10, 20), (4711, 815, 4711, 815)])
def test_line_numbers_and_measures_under_an_unknown_header_are_not(numbers):
    text = "Customer,Product,Week,Qty,Rivi\nA,P,1,10,{}\nA,P,1,9,{}\nB,P,2,20,{}\nB,P,2,5,{}\n".format(*numbers)
    assert brief(read(text).book) == "A1=19 B2=25"


def test_an_unknown_status_on_lines_that_are_not_added_is_told_with_its_units():
    reading = read("Customer,Product,Week,Qty,Tila\nA,P,1,10,A\nA,P,2,9,S\nB,P,2,20,A\nB,P,3,5,A\n")
    assert brief(reading.book) == "A1=10 A2=9 B2=20 B3=5"
    assert "'Tila' sorts them into 'A' (35 units) and 'S' (9 units)" in reading.found.decisions[0]
    assert reading.found.values["Tila"].every == ("A", "S")


@pytest.mark.parametrize(
    ("header", "units"), [("Pallets", (10, 90, 20, 5, 70, 8)), ("Lavat", (10, 30, 20, 10, 30, 20))]
)
def test_a_count_of_packs_is_no_status(header, units):
    rows = (f"A,P,1,{n},{packs}" for n, packs in zip(units, (1, 3, 2, 1, 3, 2), strict=True))
    assert brief(read("\n".join([f"Customer,Product,Week,Qty,{header}", *rows])).book) == f"A1={sum(units)}"


def test_a_column_that_is_ordered_less_delivered_is_what_is_open():
    text = "Store,Week,Ordered,Despatched,Saldo\nA,1,15,0,15\nA,2,40,25,15\nB,1,9,9,{}"
    assert brief(read(text.format(0)).book) == "A1=15 A2=15"
    assert "'Despatched' is a part of 'Ordered'" in str(refusal(text.format(4)))
