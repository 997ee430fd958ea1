"""Text files: their shapes, numbers and faults."""

import csv
import re
import shlex
from dataclasses import replace

import pandas as pd
import pytest

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import OrderKey
from fccpmm.files.csv_text import csv_text
from fccpmm.files.orders import ReadOptions, book_from_frame, book_from_rows, clean_rows
from fccpmm.files.source import Source
from tests.files.order_forms import CLEAN, EXAMPLES, brief, read, refusal, source

EXPECTED = list(csv.DictReader((EXAMPLES / "expected.csv").read_text("utf-8").splitlines()))
LINES = "Customer;Week;Qty\n"


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_examples(case):
    words = shlex.split(case["options"])
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    if "spread" in options:
        options["spread"] = float(options["spread"])
    example = Source.at(EXAMPLES / case["file"])
    if case["reads_as"]:
        reading, right = read(example, **options), read(Source.at(EXAMPLES / case["reads_as"]))
        assert clean_rows(replace(reading.book, labels={})) == clean_rows(right.book)
    else:
        message = str(refusal(example, **options))
        assert [word for word in case["refusal_names"].split(" | ") if word not in message] == []


@pytest.mark.parametrize(
    "text",
    [
        "Max,Notes,MostLikely,Min,Wk,Store name\n3,x,2,1,1,A\n6,,5,4,2,B",
        "Retailer,Period,Demand,,\n,,Low,Likely,High\nA,1,1,2,3\nB,2,4,5,6",
        ",,Demand,,\nRetailer,Period,Low,Likely,High\nA,1,1,2,3\nB,2,4,5,6",
        "Client,Period,Low,Best,High\nA,1,1,2,3\nB,2,4,5,6",
        "Client,Period,Worst,Forecast,Best\nA,1,1,2,3\nB,2,4,5,6",
        "Title\n\n,Store,,Week,Demand\n,A,,1,1-2-3\n\n,B,,2,4/5/6\nSource: ERP",
        "| retailer | period | low | likely | high |\n|---|---|---|---|---|\n| A | 1 | 1 | 2 | 3 |\n|B|2|4|5|6|",
        f"{CLEAN}A,1,1,2,3,\nA total,,1,2,3\n{CLEAN}B,2,4,5,6,\n,,5,7,9",
        "Store,Week,Min,Mode,Max\nA,1,1,2,3\nTotal,1,1,2,3\nB,2,4,5,6\nTotal,2,4,5,6",
        "Store,Week,Case,Qty\nA,1,Low,1\nA,1,Base,2\nA,1,High,3\nB,2,High,6\nB,2,Base,5\nB,2,Low,4",
        "Store,Week 1,,,Week 2,,\n,Low,Likely,High,Low,Likely,High\nA,1,2,3,,,\nB,,,,4,5,6\nTotal,1,2,3,4,5,6",
        "Week,A,,,B,,\n,Low,Likely,High,Low,Likely,High\n1,1,2,3,,,\n2,,,,4,5,6",
        "Store,W1 low,W1 likely,W1 high,W2 low,W2 likely,W2 high\nA,1,2,3,,,\nB,,,,4,5,6",
        "Store,Case,Jan,Feb\nA,Low,1,\n,Likely,2,\n,High,3,\nB,Low,,4\n,Likely,,5\n,High,,6",
        "Printed,2027-01-01\nCustomer,1,2,Total\nA,1/2/3,0,2\nB,-,4/5/6,5",
        "Week 2,Store,Week 1\n,A,1/2/3\n4/5/6,B,",
        f"{CLEAN}A,1,1,2,3\nB,2,4,5,6\nTotal,3,5,7,9",
        "Store,Week,Min,Mode,Max\nA,1E+00,1,2,3\nB,2,4,5,6",
        "A,B,Order\n1/2/3,,1st\n,4/5/6,2nd",
        "Order,A,B\n1,(1,2,3),\n2,,(4,5,6)",
        ",Demand,\nWeek,A,B,Total,Average\n1,1/2/3,,2,1\n2,,4/5/6,5,2",
        'Order;A;B\n1st;[1, 2, 3];\n2nd;;"(4,0;5,0;6,0)"',
    ],
)
def test_shapes(text):
    reading = read(text)
    assert brief(reading.book) == "A1=1/2/3 B2=4/5/6"
    assert reading.guessed
    assert reading.book.notices


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_the_clean_form_is_no_guess(encoding):
    reading = read("retailer,period,low,likely,high,pin,label\r\nTotal,2,1,2,3,reject,May 2027\r\n".encode(encoding))
    assert reading.guessed is False
    assert reading.book.pins == {OrderKey("Total", 2, ""): "reject"}
    assert reading.book.labels == {2: "May 2027"}


def test_an_exported_plan_reads_as_its_orders():
    header = "retailer,period,low,likely,high,decision,supply,coverage,late_units,periods_late,deliveries\n"
    assert brief(read(header + 'A,1,1,2,3,on time,2,0.5,0,0,"1: 2; 2: 0"').book) == "A1=1/2/3"


@pytest.mark.parametrize(
    ("cells", "options", "expected", "notice"),
    [
        (["1.200", "85"], {}, [1200, 85], "thousands"),
        (["1,200", "85.0"], {}, [1200, 85], "'85.0'"),
        (["2.400", "85.5"], {}, [2, 86], "rounded"),
        (["2.400"], {"decimal": "point"}, [2], "rounded"),
        (["1.234,5", "1 200", "1'300", "1\u202f400 pcs"], {}, [1235, 1200, 1300, 1400], "decimal comma"),
        (["1,234,567", "1.2E+03", "12,34,567"], {}, [1234567, 1200, 1234567], "firm"),
    ],
)
def test_numbers(cells, options, expected, notice):
    book = read(LINES + "".join(f"A;{week};{cell}\n" for week, cell in enumerate(cells, 1)), **options).book
    assert [order.demand.likely for order in book.orders] == expected
    assert notice in " ".join(book.notices)


def test_lines_are_summed_netted_and_widened():
    reading = read(LINES + "A;1;130\na ;1;(10)\nA;1;20-\nB;1;5\nB;1;-9", spread=12.5)
    assert brief(reading.book) == "A1=88/100/113"
    assert reading.found.single_quantity
    assert "outweighed by credits (-4 units, in row 5)" in " ".join(reading.book.notices)


def test_a_quantity_is_preferred_to_a_word_that_only_resembles_likely():
    assert brief(read("Customer,Week,Mode,Qty\nA,1,2,50").book) == "A1=50"


def test_without_a_retailer_column_the_file_is_the_retailer():
    files = source("period,low,likely,high\n1,1,2,3", "Alder.csv"), source("Week 1,Week 2\n,7", "Birch.txt")
    assert brief(read(*files).book) == "Alder1=1/2/3 Birch2=7"


def test_columns_can_be_chosen_or_ruled_out():
    text = "Wer,Week,Qty\nA,1,5\nB,1,6"
    assert refusal(text).found.columns == {"period": "Week", "quantity": "Qty"}
    assert brief(read(text, columns={"retailer": "wer"}).book) == "A1=5 B1=6"
    assert brief(read(text, columns={"retailer": ""}).book) == "orders1=11"


def test_a_chosen_column_applies_to_the_files_that_have_it():
    book = read("Wer,Week,Qty\nA,1,5", "Store,Week,Qty\nB,1,6", columns={"retailer": "Wer"}).book
    assert brief(book) == "A1=5 B1=6"


@pytest.mark.parametrize("name", [each["file"] for each in EXPECTED if each["reads_as"] == "clean.csv"])
def test_choosing_what_was_found_changes_nothing(name):
    first = read(example := Source.at(EXAMPLES / name))
    found = first.found
    again = read(example, columns=found.columns, sheet=found.sheet, bucket=found.bucket, dates=found.dates)
    assert again.book == first.book


@pytest.mark.parametrize(
    ("text", "words", "needs_choice"),
    [
        ("", "empty", False),
        (CLEAN, "no orders", False),
        (CLEAN + "A,1,1,2,3\na,1,1,2,3", "row 3: a repeated order.*row 2", False),
        (CLEAN + "A,1,900,1,200,1,500", "row 2.*beyond the last column", False),
        (CLEAN + "A,1,1,2,3\nB,1", "row 3.*ends before", False),
        (CLEAN + "A,1,1,2,3\n,2,1,2,3", "row 3, column retailer", False),
        (CLEAN + "A,1,-1,2,3", "column low: -1 is negative", False),
        (CLEAN + "A,401,1,2,3", "limit of 400 periods", False),
        (CLEAN + "A,1,1,2,1000000001", "limit of 1,000,000,000", False),
        ('Store,Week,Qty,Note\nA,1,5,"urgent\nB,1,6,', "row 2: a quotation mark", False),
        ("Order,A,B\n1ts,10,20\n2nd,5,6\n3rd,7,8", "row 2, column Order: '1ts' is not a period", False),
        ("Store,Week 1,Wek 2,Week 3\nA,1,2,3", "'Wek 2' is not a period", False),
        ("Store,Week 1,Week 2\nA,3/2/1,2", "column Week 1: low 3 is above likely 2", False),
        (LINES + "A;1;5\n;1;5\nA;2;5\n;2;5", "rows 3 and 5, column Customer: the retailer is empty", True),
        ("Alder,1,80,85,90\nBirch,2,1,2,3", "no column for period", True),
        ("retailer,period,lwo,likely,hihg\nA,1,1,2,3", "'lwo' and 'hihg'", True),
        ("retailer,period,low,high\nA,1,1,3", "no column for likely", True),
        ("Store,Week,Qty,Qty\nA,1,1,3", r"'Qty' or 'Qty \(D\)'", True),
        (LINES + "A;1;1,5\nA;2;1.5\nA;3;1.500", "--decimal", True),
        (b"\x89PNG\x00\x01" + b"x" * 99, "neither text nor a workbook", False),
    ],
)
def test_refusals(text, words, needs_choice):
    error = refusal(text)
    assert re.search(words, str(error))
    assert error.needs_choice == needs_choice


def test_faults_of_all_files_come_together():
    error = refusal(source(CLEAN + "A,1,x,2,3", "a.csv"), source(CLEAN + "B,y,1,2,3", "b.csv"))
    assert [fault.split(":")[0] for fault in error.faults] == [
        "a.csv, row 2, column low",
        "b.csv, row 2, column period",
    ]


def test_a_product_matches_however_it_is_typed_and_the_rest_are_named():
    book = read("Store,Item,Week,Qty\nA,pump,1,5\nA,ＰＵＭＰ,1,6\nA,PUMP.,1,7", product="PUMP").book
    assert brief(book) == "A1=11"
    assert "skipped 1 row for other products: 'PUMP.'" in " ".join(book.notices)


def test_an_unknown_product_lists_the_known_ones():
    error = refusal(Source.at(EXAMPLES / "order-lines.csv"), product="TAP")
    assert error.needs_choice is True
    assert error.found.products == ("PUMP", "VALVE")


@pytest.mark.parametrize("limit", ["ROWS", "RETAILERS", "ORDERS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    rows = [f"{name},1,1,2,3\n" for name in "ABCD"]
    assert len(read(CLEAN + "".join(rows[:3])).book.orders) == 3
    assert f"more {limit.lower()} than the limit of 3" in str(refusal(CLEAN + "".join(rows)))


@pytest.mark.parametrize(
    "options", [{"bucket": "year"}, {"spread": -1}, {"start": "01/02/2027"}, {"columns": {"shop": "A"}}, {"dates": "x"}]
)
def test_bad_options(options):
    with pytest.raises(InputError, match="must be"):
        ReadOptions(**options)


def test_a_code_page_can_be_chosen():
    assert brief(read((CLEAN + "Łódź,1,1,2,3").encode("cp1250"), encoding="cp1250").book) == "Łódź1=1/2/3"


def test_a_stray_byte_does_not_garble_other_names():
    reading = read((CLEAN + "Łódź,1,1,1,1\n").encode() + "Zoë,1,2,2,2".encode("cp1252"))
    assert brief(reading.book) == "Łódź1=1 Zoë1=2"
    assert reading.guessed is True


def test_csv_text_guards_text_but_not_numbers():
    assert csv_text([["=1+1", "'=x", "'t Hoekje", -5, None, "a;=b"]]) == "'=1+1,''=x,'t Hoekje,-5,,\"a;=b\"\n"


def test_rows_from_an_editor():
    header = CLEAN.strip().split(",")
    assert brief(book_from_rows("Table", [header, ["007", 1.0, 1, 2.0, 3], [None, float("nan")]])) == "0071=1/2/3"
    with pytest.raises(InputError, match="Table, row 3, column retailer"):
        book_from_rows("Table", [header, ["A", 1, 1, 2, 3], [None, 2, 1, 2, 3], [None, 3, 1, 2, 3]])


def test_frames():
    days = pd.to_datetime(["2027-01-04", "2027-01-18"])
    frame = pd.DataFrame({"Customer": ["NA", "B"], "Date": days, "Qty": pd.array([5, 6], dtype="Int64")})
    grid = frame.pivot(index="Customer", columns="Date", values="Qty")
    assert brief(book_from_frame(frame)) == "NA1=5 B3=6"
    assert brief(book_from_frame(grid)) == "B3=6 NA1=5"


@pytest.mark.parametrize("name", ["NA", "None", "null", "NaN"])
def test_a_word_for_no_quantity_is_still_a_name(name):
    assert brief(read(f"Store,1,2\n{name},5,{name}").book) == f"{name}1=5"
    assert brief(read(f",Week 1,Week 2\n{name},5,6").book) == f"{name}1=5 {name}2=6"
    assert "'Zone' might be it" in str(refusal(f"Zone,Week,Qty\n{name},1,5\nEU,2,6"))
