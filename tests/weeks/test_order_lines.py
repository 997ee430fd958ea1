"""An order line is the same line next week, and its units ship once."""

import json
import zipfile
from pathlib import Path

import pytest

import fccpmm
from fccpmm.core.orders import OrderLine
from fccpmm.core.references import lines_from_text, references_text
from tests.weeks.desk import DATED, FIRST_EXPORT, OPEN_LINES, S1, S2, S3, S4, S5, SHOP, written

REST = S2, S3, S4, S5
REST_ORDERS = {"Alder/1": 50, "Alder/3": 60, "Birch/1": 30, "Birch/2": 20}
SHORT_OF_40 = "delivered,,Alder,1,60"
ORDERED = OPEN_LINES.replace("Open Qty", "Qty")


@pytest.fixture
def week(desk):
    return desk.start(*FIRST_EXPORT)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("actuals", [[SHORT_OF_40], []], ids=["typed", "not typed"])
@pytest.mark.parametrize("day", ["2027-01-04", "2027-01-12"], ids=["overdue", "under a new date"])
def test_a_backorder_ships_once(day, actuals, whole, week):
    week.close(*actuals).take(OPEN_LINES, f"S1,Alder,{day},40", *REST, whole=whole)
    assert week.case.owed == {"Alder/S1": 40}
    plan = week.plan()
    assert plan.ships == REST_ORDERS | {"Alder/1": 90}
    assert plan.makes["1"] == 80, "the 40 never left the store"


@pytest.mark.parametrize(
    ("header", "rows", "owed", "more_orders"),
    [
        (OPEN_LINES, [], 0, {}),
        (OPEN_LINES, ["S1,Alder,2027-01-04,25"], 25, {}),
        (OPEN_LINES, ["S1,Alder,2027-01-19,25"], 25, {}),
        (OPEN_LINES, ["S1,Alder,2027-01-04,55"], 55, {}),
        (OPEN_LINES, ["S1,Alder,2027-01-04,10", "S1,Alder,2027-01-19,30"], 40, {}),
        (OPEN_LINES, ["S1,Alder,2027-01-19,130"], 100, {"Alder/2": 30}),
        (OPEN_LINES, ["s1,ALDER,2027-01-19,40", "S9,Alder,2027-01-19,40"], 40, {"Alder/2": 40}),
        (ORDERED, [], 40, {}),
        (ORDERED, [S1], 40, {}),
        (ORDERED, ["S1,Alder,2027-01-19,100"], 40, {}),
        (ORDERED, ["S1,Alder,2027-01-04,60", "S1,Alder,2027-01-19,40"], 40, {}),
    ],
)
def test_what_is_owed_follows_the_next_file(header, rows, owed, more_orders, week):
    case = week.close(SHORT_OF_40).take(header, *REST, *rows).case
    assert case.problem.owed.total() == owed
    assert case.orders == REST_ORDERS | more_orders
    assert case.stock == {"": 40}, "the deliveries were given, so the stock stands"
    assert ("Fewer units are open" in case.notices) == (owed < 40)


@pytest.mark.parametrize(
    ("status", "others", "owed"), [("Open", "Open", 40), ("Cancelled", "", 0), ("Closed", "Open", 0)]
)
def test_a_status_says_whether_a_line_is_still_owed(status, others, owed, week):
    week.close(SHORT_OF_40).take(f"{ORDERED},Status", f"{S1},{status}", *(f"{row},{others}" for row in REST))
    assert week.case.problem.owed.total() == owed


def test_an_overdue_line_is_open_though_nothing_in_the_file_has_been_delivered(week):
    rows = (f"{row},{row.rpartition(',')[2]}" for row in (S1, *REST))
    assert week.close().take(f"{ORDERED},Open Qty", *rows).case.owed == {"Alder/S1": 100}


def test_a_row_in_a_closed_period_that_is_not_said_to_be_open_is_skipped_and_counted(week):
    case = week.close().take(ORDERED, S1, *REST).case
    assert not case.owed
    assert "(100 units)" in case.notices


def test_a_counted_stock_stands_when_a_line_turns_out_to_be_open(week):
    assert week.close("product,,,,7").take(OPEN_LINES, "S1,Alder,2027-01-04,40", *REST).case.stock == {"": 7}


def test_units_that_never_left_do_not_come_back_as_returns(desk):
    desk.start(*FIRST_EXPORT, factory=f"returns = {{ rate = 0.5, lifespan = 3 }}\n{SHOP}").close()
    assert desk.take(OPEN_LINES, "S1,Alder,2027-01-04,40", *REST).case.factory.returns.expected == (0, 30)


def test_a_line_put_off_whole_after_its_period_was_closed_is_confirmed_for_its_new_date(week):
    case = week.close().take(OPEN_LINES, "S1,Alder,2027-02-01,100", *REST).case
    assert case.confirmed == {"Alder/4": 100}
    assert case.stock == {"": 100}
    assert not case.owed


def test_the_file_corrects_which_line_went_short(desk):
    desk.start(OPEN_LINES, "S0,Alder,2027-01-05,50", S1, *REST, options="--bucket week").close("delivered,,Alder,1,110")
    assert desk.case.owed == {"Alder/S1": 40}
    case = desk.take(OPEN_LINES, "S0,Alder,2027-01-12,40", *REST).case
    assert case.owed == {"Alder/S0": 40}
    assert case.orders == REST_ORDERS


def test_the_file_corrects_who_went_short_of_what_was_not_made(desk):
    desk.start(*FIRST_EXPORT, "S6,Birch,2027-01-04,50").close("made,,,1,120")
    assert desk.case.owed == {"Birch/S6": 30}
    case = desk.take(OPEN_LINES, "S1,Alder,2027-01-04,30", *REST).case
    assert case.owed == {"Alder/S1": 30}
    assert case.stock == {"": 0}


def test_a_backorder_is_known_after_several_closes(week):
    week.close(SHORT_OF_40).close("delivered,,Alder,1,15")
    assert week.case.owed == {"Alder/S1": 25, "Alder/S2": 50}
    week.take(OPEN_LINES, "S1,Alder,2027-01-19,25", S2, S4, S5)
    assert week.plan().ships == {"Alder/1": 75, "Birch/1": 20, "Alder/2": 60}


def test_a_declined_line_is_not_owed_for_being_still_open(desk):
    too_large = "S9,Cedar,2027-01-04,5000"
    desk.start(*FIRST_EXPORT, too_large).close().take(OPEN_LINES, too_large, *REST)
    assert "declined in a closed period and so not owed: S9" in desk.case.notices
    desk.close().take(OPEN_LINES, too_large, S4, S5)
    assert not desk.case.owed
    assert desk.take(OPEN_LINES, "S9,Cedar,2027-01-26,500", S4, S5).case.orders["Cedar/2"] == 500


@pytest.mark.parametrize("day", ["2027-01-04", "2027-01-12"])
def test_a_backorder_without_an_order_number_ships_once(day, desk):
    header, rest = f"{DATED.removesuffix('Qty')}Open Qty", [row.partition(",")[2] for row in REST]
    desk.start(header, "Alder,2027-01-04,100", *rest).close(SHORT_OF_40).take(header, f"Alder,{day},40", *rest)
    assert desk.case.owed == {"Alder": 40}
    assert desk.case.orders == REST_ORDERS


def test_a_case_without_references_meets_a_file_with_them(desk):
    desk.start(DATED, *(row.partition(",")[2] for row in (S1, *REST))).close(SHORT_OF_40, options="--confirm 1")
    case = desk.take(OPEN_LINES, "S1,Alder,2027-01-12,40", *REST).case
    assert case.orders == REST_ORDERS
    assert case.confirmed == {"Alder/1": 50, "Birch/1": 30}
    assert case.problem.owed.total() == 40


@pytest.mark.parametrize(("whole", "owed"), [(False, {"Alder/S1": 40}), (True, {})])
def test_a_file_for_some_retailers_leaves_the_others_alone(whole, owed, week):
    case = week.close(SHORT_OF_40).take(OPEN_LINES, S3, whole=whole).case
    assert case.owed == owed
    assert ("Alder/1" in case.orders) != whole


def test_a_file_of_overdue_lines_alone_leaves_only_what_is_owed(week):
    week.close().take(OPEN_LINES, "S1,Alder,2027-01-04,40", whole=True)
    assert week.plan().ships == {"Alder/1": 40}


@pytest.mark.parametrize(
    ("rows", "confirmed", "words"),
    [
        (["S3,Birch,2027-01-25,30", S4], {"Birch/3": 30}, "S3 (Birch, 2027-W02) has moved to 2027-W04"),
        (["S3,Birch,2027-01-25,35", "S9,Birch,2027-01-11,30"], {"Birch/3": 35}, "and changed from 30 to 35"),
        (["S3,Birch,2027-01-18,30", S4], {"Birch/2": 50}, "has moved"),
        (["S3,Birch,2027-01-11,10", "S3,Birch,2027-01-25,20"], {"Birch/1": 10, "Birch/3": 20}, "has moved"),
        (["S3,Birch,2027-01-18,30", "S4,Birch,2027-01-11,20"], {"Birch/2": 30}, "has moved"),
        (["S9,Birch,2027-01-11,30", S4], {}, "S3 (Birch, 2027-W02) for 30 is gone"),
        (["S3,Birch,2027-01-05,30", S4], {}, "is now dated in a closed period"),
    ],
    ids=["moved", "replaced in its place", "joined", "split", "swapped", "cancelled", "pulled forward"],
)
def test_a_confirmation_follows_its_line(rows, confirmed, words, desk):
    desk.start(OPEN_LINES, "S1,Alder,2027-01-04,100", *REST).close(options="--confirm 1")
    case = desk.take(OPEN_LINES, S2, S5, *rows).case
    assert case.confirmed == {"Alder/1": 50} | confirmed
    assert words.replace("2027-W02", "2027-01-11").replace("2027-W04", "2027-01-25") in case.notices
    assert "Alder" not in case.notices


def test_a_renamed_retailer_keeps_its_terms_its_record_and_what_it_is_owed(desk):
    factory = f"{SHOP}retailers = {{ Alder = {{ price = 12 }} }}"
    desk.start(*FIRST_EXPORT, factory=factory).close(SHORT_OF_40, options="--confirm 1")
    renamed = (row.replace("Alder", "Alder Ltd") for row in ("S1,Alder,2027-01-12,40", S2, S5))
    case = desk.take(OPEN_LINES, *renamed).case
    assert case.orders == {"Alder Ltd/1": 50, "Alder Ltd/3": 60, "Birch/1": 30, "Birch/2": 20}
    assert case.confirmed == {"Alder Ltd/1": 50, "Birch/1": 30}
    assert case.owed == {"Alder Ltd/S1": 40}
    assert case.factory.retailers["Alder Ltd"].data() == {"price": 12, "orders_before": 1, "accepted_before": 1}
    assert "Alder is now Alder Ltd" in case.notices


@pytest.mark.parametrize(
    ("rows", "orders", "confirmed"),
    [
        (["S3,Birch Ltd,2027-01-11,30"], {"Birch Ltd/1": 30, "Alder/1": 50, "Alder/3": 60}, ["Alder/1", "Birch Ltd/1"]),
        (
            [S2, S5, "S3,Alder,2027-01-11,30", "S4,Alder,2027-01-18,20"],
            {"Alder/1": 80, "Alder/2": 20, "Alder/3": 60},
            ["Alder/1"],
        ),
        (
            ["S2,Birch,2027-01-18,50", "S3,Alder,2027-01-25,30"],
            {"Birch/2": 50, "Alder/3": 30},
            ["Alder/3", "Birch/2"],
        ),
        (
            [S2, S5, "S4,Alder,2027-01-18,20"],
            {"Alder/1": 50, "Alder/2": 20, "Alder/3": 60, "Birch/1": 30},
            ["Alder/1", "Birch/1"],
        ),
    ],
    ids=["renamed with a line gone", "merged", "swapped", "one line handed over"],
)
def test_lines_are_planned_once_whoever_has_them_now(rows, orders, confirmed, week):
    case = week.close(options="--confirm 1").take(OPEN_LINES, *rows).case
    assert case.orders == orders
    assert sorted(case.confirmed) == confirmed


def test_retailers_that_number_their_own_orders_are_not_taken_for_each_other(desk):
    desk.start(OPEN_LINES, "1,Alder,2027-01-04,10", "2,Alder,2027-01-11,20", "3,Alder,2027-01-18,30").close()
    case = desk.take(OPEN_LINES, "1,Cedar,2027-01-11,5", "2,Cedar,2027-01-18,6").case
    assert case.orders == {"Alder/1": 20, "Alder/2": 30, "Cedar/1": 5, "Cedar/2": 6}


@pytest.mark.parametrize(
    "rows",
    [
        [f"{OPEN_LINES},Status", f"{S2},Open", f"{S3},Cancelled", f"{S4},Cancelled", f"{S5},Open"],
        [f"{OPEN_LINES},Status", f"{S3},Cancelled", f"{S4},Cancelled"],
        [OPEN_LINES, S2, S5, "S3,Birch,2027-01-11,0", "S4,Birch,2027-01-18,0"],
    ],
)
def test_a_retailer_whose_lines_are_all_cancelled_has_no_orders(rows, week):
    assert week.close().take(*rows).case.orders == {"Alder/1": 50, "Alder/3": 60}


NUMBERED = "Order No,Line No,Customer,Product,Delivery Date,Open Qty"
BASKET = "0071,10,Alder,Lamp,2027-01-04,30", "0071,20,Alder,Shade,2027-01-04,40", "0071,30,Alder,Lamp,2027-01-11,50"


@pytest.mark.parametrize(
    "rows",
    [
        [NUMBERED, "0071,20,Alder,Shade,2027-01-12,15", "0071,30,Alder,Lamp,2027-01-18,50"],
        [NUMBERED, "71,000020,Alder,Shade,2027-01-12,15", "71,000030,Alder,Lamp,2027-01-18,50"],
        [NUMBERED.replace("Line No,", ""), "0071,Alder,Shade,2027-01-12,15", "0071,Alder,Lamp,2027-01-18,50"],
    ],
    ids=["as before", "other zeros", "without line numbers"],
)
def test_the_lines_of_one_order_number_go_their_own_ways(rows, desk):
    desk.start(NUMBERED, *BASKET).close("delivered,Shade,Alder,1,25", options="--confirm 1").take(*rows)
    assert desk.case.confirmed == {"Alder/Lamp/2": 50}
    assert desk.plan().ships == {"Alder/Shade/1": 15, "Alder/Lamp/2": 50}


@pytest.mark.parametrize(
    ("rows", "owed", "orders"),
    [
        (["S1,Alder,2027-01-18,50"], {}, {"Alder/2": 50}),
        (["S1,Alder,2027-01-25,50"], {}, {"Alder/3": 50}),
        (["S1,Alder,2027-01-11,40", "S1,Alder,2027-01-18,50"], {"Alder/S1": 40}, {"Alder/2": 50}),
        (["S1,Alder,2027-01-18,50", "S1,Alder,2027-02-01,100"], {}, {"Alder/2": 50, "Alder/4": 100}),
    ],
    ids=["as agreed", "moved", "with a backorder", "a further call-off"],
)
def test_a_later_delivery_of_a_line_is_no_backorder(rows, owed, orders, desk):
    case = desk.start(OPEN_LINES, S1, "S1,Alder,2027-01-18,50").close().take(OPEN_LINES, *rows).case
    assert case.owed == owed
    assert case.orders == orders


def test_a_backorder_leaves_its_share_of_a_range_behind(week):
    week.close(SHORT_OF_40).take(OPEN_LINES, "S1,Alder,2027-01-12,40", *REST)
    week.inputs += ["--spread", "10"]
    first = week.plan().data["orders"][0]
    assert [first["low"], first["likely"], first["high"]] == [45, 50, 55]


def test_an_overdue_line_of_a_product_with_no_other_orders_is_still_planned(desk):
    header = "Order No,Customer,Product,Delivery Date,Open Qty"
    desk.start(header, "S1,Alder,Lamp,2027-01-04,5", "S2,Alder,Lamp,2027-01-11,6").close()
    desk.take(header, "S0,Alder,Shade,2026-12-01,4", "S2,Alder,Lamp,2027-01-11,6")
    assert desk.plan().ships == {"Alder/Shade/1": 4, "Alder/Lamp/1": 6}


@pytest.mark.parametrize(
    ("row", "birch"),
    [
        ("S3,Birch,2027-01-18,35", {"Birch/3": 35}),
        ("S9,Birch,2027-01-25,5", {"Birch/2": 30, "Birch/3": 20, "Birch/4": 5}),
    ],
)
def test_a_file_beside_a_workbook_with_nothing_closed_adds_to_it_unless_it_repeats_its_lines(row, birch, week):
    week.run("solve", *week.inputs, "--output", "plan.xlsx")
    week.inputs = ["plan.xlsx"]
    assert week.take(OPEN_LINES, row).case.orders == {"Alder/1": 100, "Alder/2": 50, "Alder/4": 60} | birch


def test_a_workbook_serves_as_the_factory_in_python_too(week):
    week.close(SHORT_OF_40).take(OPEN_LINES, "S1,Alder,2027-01-12,40", *REST)
    factory = fccpmm.read_factory("week1.xlsx")
    for orders in ("next1.csv", "week1.xlsx"):
        deliveries = fccpmm.solve(fccpmm.read_orders(orders), factory).tables()["deliveries"]
        assert deliveries.groupby("references")["quantity"].sum().to_dict() == {
            "S1": 40,
            "S2": 50,
            "S3": 30,
            "S4": 20,
            "S5": 60,
        }


def test_json_rows_and_confirmations_name_their_lines(desk):
    desk.start(*FIRST_EXPORT, "S6,Alder,2027-01-11,5").close(SHORT_OF_40)
    assert desk.closed["owed"][0]["references"] == [{"reference": "S1", "quantity": 40}]
    data = json.loads(desk.run("solve", "week1.xlsx", "--json", "--output", "lists.zip"))
    assert data["orders"][0]["references"] == [{"reference": "S2", "quantity": 50}, {"reference": "S6", "quantity": 5}]
    with zipfile.ZipFile("lists.zip") as lists:
        rows = lists.read("confirmation-Alder.csv").decode("utf-8-sig").splitlines()
    assert [row.rpartition(",")[2] for row in rows] == ["references", "S1", '"S2 (50); S6 (5)"', "S5"]


def test_confirmations_keep_the_marks_in_a_name(desk):
    desk.start(DATED, "दुकान,2027-01-04,5", "ห้างใหญ่,2027-01-04,6").run("solve", *desk.inputs, "--output", "lists.zip")
    with zipfile.ZipFile("lists.zip") as lists:
        assert lists.namelist()[2:] == ["confirmation-दुकान.csv", "confirmation-ห้างใหญ่.csv"]


def test_the_clean_form_has_references_only_when_asked_and_reads_back(week):
    assert "S1" not in week.run("orders", "first.csv")
    Path("clean.csv").write_text(week.run("orders", "first.csv", "--references"))
    assert fccpmm.read_orders("clean.csv") == fccpmm.read_orders("first.csv")
    assert fccpmm.read_orders("clean.csv").notices == ()


def test_more_lines_than_a_cell_holds_survive_a_workbook(desk):
    written("many.csv", [OPEN_LINES, *(f"{'LONG-' * 20}{n},Alder,2027-01-04,1" for n in range(700)), S2])
    desk.run("factory", "many.csv", "--output", "case.xlsx")
    assert fccpmm.read_orders("case.xlsx") == fccpmm.read_orders("many.csv")


@pytest.mark.parametrize("reference", ["A;B", "A\\", "A (3)", "=1+1", "A\\;"])
@pytest.mark.parametrize("others", [(), (OrderLine("Credit", -2),)])
def test_any_reference_reads_back_from_its_cell(reference, others):
    lines = (OrderLine(reference, 9), *others)
    assert lines_from_text(references_text(lines, 9), 9) == lines
