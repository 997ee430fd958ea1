"""An answer is applied only where the new file's own cells agree with it."""

import pytest

from fccpmm.files.orders import ReadOptions
from fccpmm.ui.state.upload import Upload
from tests.files.order_forms import brief, source


def opened(content, name="orders.csv"):
    return Upload.opened([source(content, name)], None)


def answer(content, name="orders.csv", **options):
    opened(content, name).with_options(ReadOptions(**options)).remember()


def straight_through(content, name="orders.csv"):
    upload = opened(content, name)
    return brief(upload.reading.book) if upload.is_settled else None


DATED, PRICED = "Store,Due,Qty\n{0},{1},5\n{0},{2},7", "Store;Week;Qty;Price\n{};1;{};{}"


def test_the_same_senders_next_file_goes_straight_through():
    answer(DATED.format("A", "01/02/2027", "01/03/2027"), dates="day-first")
    assert straight_through(DATED.format("A", "01/03/2027", "01/05/2027")) == "A1=5 A3=7"


def test_another_senders_doubtful_dates_are_asked_about():
    answer(DATED.format("A", "01/02/2027", "01/03/2027"), dates="day-first")
    assert "day or the month first" in str(opened(DATED.format("B", "01/03/2027", "01/10/2027")).reading)


def test_each_sender_keeps_its_own_answer():
    dates = "01/02/2027", "01/09/2027"
    answer(DATED.format("A", *dates), dates="day-first")
    answer(DATED.format("B", *dates), dates="month-first")
    assert straight_through(DATED.format("A", *dates)) == "A1=5 A8=7"
    assert straight_through(DATED.format("B", *dates)) == "B1=5 B2=7"


def test_a_sender_with_no_name_inside_is_known_by_its_files_name():
    text = "Due,Qty\n01/02/2027,5\n01/03/2027,7"
    answer(text, "alder-01.csv", dates="day-first")
    assert straight_through(text, "alder-02.csv") == "alder-021=5 alder-022=7"
    assert straight_through(text, "birch-02.csv") is None


@pytest.mark.parametrize(
    ("first", "options", "later", "orders"),
    [
        (
            DATED.format("A", "01/02/2027", "01/03/2027"),
            {"dates": "day-first"},
            DATED.format("A", "01/11/2027", "01/18/2027"),
            "A1=5 A2=7",
        ),
        (PRICED.format("A", "1.200", 3), {"decimal": "comma"}, PRICED.format("A", "12.000", "3.50"), "A1=12"),
        (PRICED.format("A", "12.000", 3), {"decimal": "point"}, PRICED.format("A", "1.200", "3,50"), "A1=1200"),
        (
            PRICED.format("Łódź", 5, 3).encode("cp1250"),
            {"encoding": "cp1250"},
            PRICED.format("Łódź", 5, 3).encode(),
            "Łódź1=5",
        ),
        (
            PRICED.format("Łódź", 5, 3).encode("cp1250"),
            {"encoding": "cp1250"},
            PRICED.format("Crème", 5, 3).encode("cp1252"),
            "Crème1=5",
        ),
    ],
)
def test_the_cells_overrule_an_answer_and_bring_the_preview_back(first, options, later, orders):
    answer(first, **options)
    upload = opened(later)
    assert brief(upload.reading.book) == orders
    assert not upload.is_settled


def test_what_the_headers_mean_holds_for_any_sender_whose_cells_agree():
    answer("Store,Week,Amount\nA,1,5", columns={"quantity": "Amount"})
    assert straight_through("Store,Week,Amount\nB,1,6") == "B1=6"
    assert "looks like money" in str(opened("Store,Week,Amount\nC,1,1250.75").reading)
