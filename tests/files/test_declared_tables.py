"""Actuals and the workbook's sheets, however they were saved: the clean file's result, or the cause."""

from datetime import date
from fractions import Fraction

import pandas as pd
import pytest

from fccpmm.core.errors import MOST_FAULTS_LISTED, InputError
from fccpmm.files.actuals import actuals_from_frame, read_actuals
from fccpmm.files.factory.workbook import workbook_inputs
from fccpmm.files.source import Source
from fccpmm.files.tables.figures import list_items
from fccpmm.files.tables.options import TableOptions
from fccpmm.weeks.actuals import reported_in
from tests.cases import tiny
from tests.files.order_forms import delimited, ods, source, xls, xlsx

HEADER = ["what", "name", "retailer", "period", "quantity"]
ROWS = [["delivered", "Lampe à gaz", "007", date(2027, 1, 18), 1200], ["material", "Tube", "", "", 1212.5]]
RIGHT = [("delivered", "Lampe à gaz", "007", "2027-01-18", 1200), ("material", "Tube", "", "", Fraction(2425, 2))]
CLEAN = delimited([HEADER, *ROWS]).decode()
GERMAN = f"Woche 3\n\n{';'.join(HEADER).title()}\nDelivered;Lampe à gaz;007;18.01.2027;1.200\nMaterial;Tube;;;1.212,5"


def actuals(content, **options):
    rows = read_actuals(source(content, "actuals.csv"), TableOptions(**options)).rows
    return [tuple(dict(row).values()) for _, row in rows]


def refused(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


SAVED_AS = {
    "semicolons, a title and German figures": GERMAN,
    "a code page": GERMAN.encode("cp1252"),
    "tabs in UTF-16": delimited([HEADER, *ROWS], "\t", "utf-16"),
    "thousands": CLEAN.replace("1200", '"1,200"').replace("1212.5", "1 212.5"),
    "units in cells": CLEAN.replace("1200", "1200 pcs"),
    "other headers": CLEAN.replace(",".join(HEADER), "Kind,Item,Customer,Date,Qty (pcs)"),
    "a header in two rows": "Stock,,,,Counted\n" + CLEAN,
    "a total and a footnote": CLEAN + "Total,,,,2412.5\n\nCounted by the night shift",
    "a total with no word": CLEAN + ",,,,2412.5",
    "the header again": CLEAN.replace("material", "WHAT,NAME,RETAILER,PERIOD,QUANTITY\nmaterial"),
    "a row of units": CLEAN.replace("delivered", ",,,,pcs\ndelivered"),
    "an index and remarks": delimited([["", *HEADER, "Remarks"], *([n, *row, "ok"] for n, row in enumerate(ROWS))]),
    "a serial date": CLEAN.replace("2027-01-18", "46405"),
    "a time of day": CLEAN.replace("2027-01-18", "01/18/2027 16:30"),
    "xlsx": xlsx(Cover=[["Week 3"]], Counts=[HEADER, *ROWS]),
    "xls": xls(Sheet1=[HEADER, *ROWS]),
    "ods": ods(Sheet1=[HEADER, *ROWS]),
    "beside a hidden sheet": xlsx(lambda sheet: sheet.hide(), Now=[HEADER, *ROWS], Old=[HEADER, ROWS[0]]),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=list(SAVED_AS))
def test_actuals_as_they_are_saved(content):
    assert actuals(content) == RIGHT


def test_actuals_in_a_dataframe():
    frame = pd.DataFrame(ROWS, columns=pd.Index([each.title() for each in HEADER]))
    assert [tuple(dict(row).values()) for _, row in actuals_from_frame(frame).rows] == RIGHT


def test_an_option_of_the_orders_settles_only_a_doubt():
    doubtful = "what;quantity\nmaterial;1.200"
    assert "row 2, column quantity: '1.200' could be thousands or decimals" in refused(actuals, doubtful)
    assert actuals(doubtful, decimal="comma")[0][-1] == 1200
    assert actuals(CLEAN, decimal="comma", encoding="cp1250") == RIGHT


def test_hidden_actuals_are_asked_about():
    workbook = xlsx(lambda sheet: sheet.set_row(2, options={"hidden": True}), Actuals=[HEADER, *ROWS])
    assert "1 hidden row" in refused(actuals, workbook)
    assert actuals(workbook, hidden="skip") == RIGHT[:1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,quantity\nLamp,5", "it needs the header what,"),
        (CLEAN + "what,quantity,name\nproduct,5,Lamp", "row 4: another table begins"),
        ("what,quantity,Quantity\nproduct,5,6", "the same column twice"),
        (xlsx(One=[HEADER, *ROWS], Two=[HEADER, ROWS[0]]), "name the sheet that is meant Actuals"),
        (xlsx(lambda sheet: sheet.write_formula(1, 4, "=1+1"), Actuals=[HEADER, ["product"]]), "no saved result"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "workbook",
)
def test_actuals_that_cannot_be_read(content, words):
    assert words in refused(actuals, content)


@pytest.mark.parametrize("row", ["product,,,,many", "delivered,,Nobody,1,5"])
def test_a_refusal_comes_as_soon_as_there_are_enough_faults_to_show(row):
    rows = read_actuals(source("\n".join([",".join(HEADER), *[row] * 5000]))).rows
    message = refused(reported_in, tiny(("A", 1, (1, 2, 3)), ("A", 2, (1, 2, 3))), 1, rows)
    assert message.endswith("with enough faults to show.")
    assert len(message.splitlines()) == MOST_FAULTS_LISTED


SHEETS = {
    "Orders": [["retailer", "period", "low", "likely", "high"], ["A", 1, 1, 2, 3]],
    "Factory": [["key", "value"], ["price", 10], ["currency", "kr"], ["returns.rate", 0.2]],
    "Machines": [["name", "capacity"], ["Line", "1200; 0"]],
    "Retailers": [["retailer", "min_acceptance"], ["A", 0.5]],
    "Products": [["product"], ["Lamp"]],
    "Materials": [["material", "cost", "opening_stock"], ["Tube", 1.25, 1500], ["Cap", 2, 0]],
    "Bills of materials": [["product", "material", "used"], ["Lamp", "Tube", 3], ["Lamp", "Cap", 1]],
}
TUBE, CAP = SHEETS["Materials"][1:]


def inputs(**sheets):
    named = SHEETS | {name.replace("_", " "): rows for name, rows in sheets.items()}
    return workbook_inputs(Source("case.xlsx", xlsx(**{name: rows for name, rows in named.items() if rows})))


@pytest.fixture(scope="module")
def as_written():
    return inputs()


def test_the_sheets_as_written(as_written):
    factory = as_written.factory
    assert factory.machines[0].capacity == (1200, 0)
    assert factory.materials["Tube"].cost == 1.25
    assert factory.products["Lamp"].materials == {"Tube": 3, "Cap": 1}
    assert as_written.notices == ()


EDITED = {
    "titles, totals, remarks and footnotes": {
        "Materials": [
            ["Parts as of January"],
            [],
            ["Material", "Cost (€)", "Opening stock", "Remarks", "Part no"],
            ["name", "per unit", "units"],
            [*TUBE, "ask for a quote", 4711],
            [*CAP, "", 815],
            ["Total", 3.25, 1500],
            ["Prices exclude VAT."],
        ],
        "Bills_of_materials": [*SHEETS["Bills of materials"], ["Lamp total", "", 4]],
        "Factory": [["Our plant"], *SHEETS["Factory"], [], ["Checked in January"]],
    },
    "figures as text": {
        "Materials": [SHEETS["Materials"][0], ["Tube", "1,25 €", "1.500"], ["Cap", "2,00", "-"]],
        "Machines": [["Machine", "Capacity"], ["Line", "1 200; 0"]],
        "Retailers": [["Retailer", "Promised share"], ["A", "50%"]],
        "Factory": [["Key", "Value"], ["Price", "10,00"], ["Currency", "kr"], ["Returns rate", "20 %"]],
    },
    "a part twice, and its product named once": {
        "Bills_of_materials": [["product", "material", "qty"], ["Lamp", "Tube", 2], ["", "Cap", 1], ["", "tube", 1]]
    },
    "a sheet renamed": {
        "Materials": None,
        "Products": None,
        "PRODUCTS_": SHEETS["Products"],
        "Bills_of_materials": None,
        "BOM": SHEETS["Bills of materials"],
        "materials": SHEETS["Materials"],
    },
}


@pytest.mark.parametrize("sheets", EDITED.values(), ids=list(EDITED))
def test_sheets_as_they_are_edited(sheets, as_written):
    edited = inputs(**sheets)
    assert edited == as_written
    assert edited.notices


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Bills_of_materials": [["product", "material", "used"], ["Lamp", "Tube"]]}, "row 2: no quantity of 'Tube'"),
        ({"Materials": [["material", "costt"], TUBE[:2], CAP[:2]]}, "'costt'. Did you mean 'cost'?"),
        (
            {"Materials": [["material", "Lead time (days)"], ["Tube", 14], ["Cap", 7]]},
            "unknown column 'Lead time (days)'",
        ),
        ({"Machines": [["name", "capacity"], ["Line", "12 500"]]}, "Write 12500, or 12; 500."),
        ({"Factory": [*SHEETS["Factory"][1:]]}, "sheet Factory: it needs the header key, value"),
    ],
)
def test_sheets_that_cannot_be_read(sheets, words):
    assert words in refused(inputs, **sheets)


def test_a_retailer_called_total_keeps_its_terms():
    orders, terms = [*SHEETS["Orders"], ["Total", 1, 1, 2, 3]], [*SHEETS["Retailers"], ["Total", 0.5]]
    assert list(inputs(Orders=orders, Retailers=terms).factory.retailers) == ["A", "Total"]


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("1 200; 0", ["1 200", "0"]),
        ("800 800 0", ["800", "800", "0"]),
        ("120 100", ["120", "100"]),
        ("800, 800, 0", ["800", "800", "0"]),
        ("2 400", ["2 400"]),
        ("12 000", ["12 000"]),
        ("120\u00a0500", ["120\u00a0500"]),
        ("1.200,5; 0;", ["1.200,5", "0"]),
    ],
)
def test_the_figures_of_a_list_by_period(text, items):
    assert list_items(text) == items
