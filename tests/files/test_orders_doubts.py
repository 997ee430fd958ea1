"""What a sender hid, pasted below or left unsaid, and all of a file's questions at once."""

import pytest
from odf import table

from fccpmm.files.orders import ReadingError, ReadOptions, read_book
from fccpmm.files.tables.questions import combined
from tests.files.order_forms import CLEAN, brief, ods, read, refusal, source, xls, xlsx

GRID = [["Store", "W1", "W2"], ["A", 900, 20], ["B", 800, 5]]


def hide_column_in_ods(sheet):
    for visibility in ("collapse", "visible"):
        sheet.insertBefore(table.TableColumn(visibility=visibility), sheet.firstChild)


def hide_second_column(sheet):
    sheet.set_column(1, 1, options={"hidden": True})


@pytest.mark.parametrize(
    ("write", "hide"),
    [(xlsx, hide_second_column), (xls, lambda sheet: setattr(sheet.col(1), "hidden", True)), (ods, hide_column_in_ods)],
)
def test_a_hidden_period(write, hide):
    workbook = write(hide, Data=GRID)
    assert "1 hidden column ('W1'), with 1,700 units" in str(refusal(workbook))
    assert brief(read(workbook, hidden="skip").book) == "A2=20 B2=5"
    assert brief(read(workbook, hidden="keep").book) == "A1=900 A2=20 B1=800 B2=5"


def test_a_hidden_quantity_beside_a_visible_one():
    workbook = xlsx(hide_second_column, Data=[["Store", "Qty", "Week", "Revised"], ["A", 900, 1, 20]])
    assert "a hidden column for the quantity, 'Qty', beside 'Revised'" in str(refusal(workbook))
    assert brief(read(workbook, hidden="skip").book) == "A1=20"
    assert brief(read(workbook, hidden="keep").book) == "A1=900"


def test_a_hidden_column_that_changes_nothing_is_no_question():
    assert (
        brief(read(xlsx(hide_second_column, Data=[["Store", "Note", "W1", "W2"], ["A", "x", 1, 2]])).book)
        == "A1=1 A2=2"
    )


def test_the_sheet_that_the_sender_sees_is_the_one_meant():
    old = [CLEAN.strip().split(","), ["A", 1, 9, 9, 9]]
    reading = read(xlsx(lambda sheet: sheet.hide(), March=GRID[:2], Orders=old))
    assert brief(reading.book) == "A1=900 A2=20"
    assert "not the hidden 'Orders'" in reading.book.notices[0]
    assert "only what is hidden" in str(refusal(xlsx(lambda sheet: sheet.hide(), Cover=[["Dear all"]], Orders=old)))


@pytest.mark.parametrize(
    "below",
    [
        "Week,Customer,SKU,Qty,Rate,Stock\n3,C,Shirt,1,610,7",
        "\nFebruary\nCustomer,Week,SKU,Rate,Size,Qty\nC,3,Shirt,610,M,1",
        "Viikko,Asiakas,Tuote,Kpl,Hinta,Varasto\n3,C,Shirt,1,610,7",
        "Customer,Week,Qty\nC,3,1",
    ],
)
@pytest.mark.parametrize("options", [{}, {"product": "Shirt"}, {"only": {"Customer": ["A", "C"]}}])
def test_another_table_below_is_refused_whatever_is_filtered(below, options):
    text = f"Week,Customer,SKU,Size,Qty,Rate\n1,A,Shirt,M,2,610\n2,B,Skirt,L,3,480\n{below}"
    assert "another table begins here" in str(refusal(text, **options))


def test_a_second_block_of_a_grid_is_no_retailer():
    assert "row 3: another table" in str(refusal("Customer,1,2,3\nA,5,6,7\nCustomer,4,5,6\nA,8,9,9"))


def test_the_same_header_in_capitals_and_a_narrow_summary_are_passed_over():
    text = "Store,Week,SKU,Qty\nA,1,X,5\nSTORE,WEEK,SKU,QTY\nA,2,X,6\n\nStore,Orders\nA,2"
    assert brief(read(text).book) == "A1=5 A2=6"


@pytest.mark.parametrize("header", ["Item Type", "Product Type", "Merchandise Type", "Commodity", "Range"])
def test_kinds_of_goods_under_any_header_are_not_one_product(header):
    rows = "A,Cereal,1,900\nB,Clothes,1,280\nA,Fruits,2,170\nC,Cereal,2,810\nB,Meat,3,500"
    assert f"'{header}' holds" in str(refusal(f"Customer,{header},Week,Qty\n{rows}"))


def test_nor_where_every_line_has_a_date_of_its_own():
    rows = "A,Mint,2027-01-05,9\nB,Plum,2027-01-20,2\nA,Lime,2027-02-02,17\nC,Mint,2027-02-16,8"
    assert "'Flavour' holds" in str(refusal(f"Customer,Flavour,Date,Qty\n{rows}"))


def test_beside_a_factory_the_sheet_called_orders_is_the_one_meant():
    assert brief(read(xlsx(Decisions=GRID, Orders=GRID[:2], Factory=[["key"]])).book) == "A1=900 A2=20"


def test_whatever_sets_the_price_is_not_one_product():
    rows = "A,Basic,1,9,2.50\nB,Deluxe,1,28,7.00\nA,Deluxe,2,17,7.00\nB,Basic,2,8,2.50"
    assert "'Segment' holds" in str(refusal(f"Customer,Segment,Week,Qty,Unit Price\n{rows}"))


@pytest.mark.parametrize("mark", ["Key", "_SK", "_FK", "_uuid"])
def test_a_data_warehouses_keys(mark):
    text = f"OrderDate{mark},Product{mark},Customer{mark},Territory{mark},Qty\n20270104,360,7,1,1\n20270111,344,8,4,2"
    assert brief(read(text).book) == "71:360=1 82:344=2"


def test_customer_numbers_under_an_unknown_header_are_not_one_retailer():
    text = "Week,Customer Alternate Key,Qty\n1,14657,1\n2,11255,2"
    assert "though 'Customer Alternate Key' might be it" in str(refusal(text))


DOUBTFUL = """Abnehmer,Due Date,Ordered,Shipped,Unit,Status,Version
Alder,01/02/2027,30,1,BOX24,Quote,Draft
Alder,01/02/2027,10,2,PCS,Open,Final
Birch,03/04/2027,10,0,PAL,Open,Final
Birch,,7,0,PCS,On hold,Final
"""


def test_every_question_comes_in_the_first_run_and_their_answers_end_it():
    questions = refusal(DOUBTFUL).questions
    assert sorted(each.column for each in questions) == [
        "Abnehmer", "Due Date", "Due Date", "Shipped", "Status", "Unit", "Version"
    ]  # fmt: skip
    firsts = (next(choice for choice in each.choices if not choice.combine) for each in questions)
    options = ReadOptions().answered(answer for choice in firsts for answer in choice.answers)
    assert brief(read_book([source(DOUBTFUL)], options).book) == "Alder1=37 Birch3=10"


def test_an_answer_leaves_the_other_questions_as_they_were():
    first, *others = refusal(DOUBTFUL).questions
    with pytest.raises(ReadingError) as rest:
        read_book([source(DOUBTFUL)], ReadOptions().answered(combined(first.choices[:1])))
    assert [each.subject for each in rest.value.questions] == [each.subject for each in others]
