"""A case keeps its calendar, and every later file goes into its periods. 4 January 2027 is a Monday."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import fccpmm
from fccpmm.calendar.periods import Calendar
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import read_sheets
from tests.weeks.desk import DATED, SHOP, WEEKLY, written

CLEAN = "retailer,period,low,likely,high"


def rows(periods, first=10):
    """Alder's orders in these periods, of 10, 11, 12… units."""
    return [f"Alder,{period},{first + index}" for index, period in enumerate(periods.split(","))]


def with_calendar(unit, start):
    return f"calendar = {{ unit = '{unit}', start = {start} }}\n{SHOP}"


def test_weeks_from_sunday_stay_so_after_a_close(desk):
    desk.start(DATED, *rows("2027-01-03,2027-01-12,2027-01-19"), options="--bucket week --start 2027-01-03").close()
    case = desk.take(DATED, *rows("2027-01-10,2027-01-16,2027-01-19", 20)).case
    assert case.orders == {"Alder/1": 41, "Alder/2": 22}
    assert case.problem.calendar == Calendar("week", date(2027, 1, 10))


def test_a_column_of_sundays_headed_as_beginnings_gives_weeks_from_sunday(desk):
    desk.start("Customer,Week Starting,Qty", *rows("2027-01-03,2027-01-10,2027-01-17")).close()
    assert desk.take(DATED, *rows("2027-01-12,2027-01-19", 20)).case.orders == {"Alder/1": 20, "Alder/2": 21}


def test_the_last_week_left_is_still_a_week(desk):
    desk.start(DATED, *rows("2027-01-04,2027-01-11")).close()
    case = desk.take(DATED, *rows("2027-01-11,2027-01-13,2027-01-19", 20)).case
    assert case.orders == {"Alder/1": 41, "Alder/2": 22}
    assert case.problem.horizon == 2


def test_the_calendar_outlasts_the_last_order(desk):
    desk.start(DATED, *rows("2027-01-04,2027-01-11"), factory=f"periods = 4\n{SHOP}").close(options="--periods 2")
    assert desk.case.problem.labels == {1: "2027-W03", 2: "2027-W04"}
    assert desk.take(DATED, *rows("2027-01-27")).case.orders == {"Alder/2": 10}


@pytest.mark.parametrize(
    ("header", "first", "following", "places"),
    [
        (WEEKLY, "2026-W52,2026-W53,2027-W01", "W53,W01,W02", [1, 2, 3]),
        (WEEKLY, "2027-W51,2027-W52,2028-W01", "51,52,1,2", [0, 1, 2, 3]),
        (WEEKLY, "2026-W53,2027-W01,2027-W02", "KW 53,KW 2", [0, 2]),
        (WEEKLY, "Week 1,Week 2,Week 3", "Week 2,Week 3,Week 4", [1, 2, 3]),
        (WEEKLY, "Week 1,Week 2,Week 3", "W05,W06", [4, 5]),
        (WEEKLY, "1,2,3", "1,2,4", [0, 1, 3]),
        (WEEKLY, "Week 50,Week 51,Week 52", "Week 52,Week 1,Week 2", [52 - 1, 52, 53]),
        (WEEKLY, "Week 1,Week 2,Week 3", "2027-W01,2027-W03", [0, 2]),
        ("Customer,Month,Qty", "Nov,Dec,Jan", "Jan 2028,Feb 2028", [2, 3]),
        ("Customer,Period,Qty", "P1,P2,P3", "3,4", [2, 3]),
        ("Customer,Period,Qty", "P10,P11,P12", "P12,P01,P02", [11, 12, 13]),
        ("Customer,Month,Qty", "Nov 2027,Dec 2027,Jan 2028", "Nov,Dec,Jan,Feb", [0, 1, 2, 3]),
        ("Customer,Month,Qty", "Nov 2027,Dec 2027,Jan 2028", "12,1,2", [1, 2, 3]),
        ("Customer,Month,Qty", "Nov,Dec,Jan", "Nov,Dec,Feb", [0, 1, 3]),
        ("Customer,Month,Qty", "Nov,Dec,Jan", "Feb,Mar", [3, 4]),
        (DATED, "2028-01-31,2028-02-29,2028-03-31", "2028-01-31,2028-02-29,2028-03-01", [0, 1, 2]),
        (DATED, "2028-02-27,2028-02-28,2028-03-01", "2028-02-29,2028-03-07,2028-03-14", [2, 9, 16]),
        (DATED, "Q4 2027,Q1 2028,Q2 2028", "2028-03-31,2028-04-01,2028-12-24", [1, 2, 4]),
        (DATED, "2026-12-21,2026-12-28,2027-01-04", "29 Dec,12 Jan", [1, 3]),
    ],
)
def test_the_next_file_joins_after_one_close(header, first, following, places, desk):
    case = desk.start(header, *rows(first)).close().take(header, *rows(following, 20)).case
    assert case.orders == {f"Alder/{place}": 20 + index for index, place in enumerate(places) if place >= 1}


def test_periods_keep_their_numbers_through_several_closes(desk):
    desk.start(WEEKLY, *rows("1,2,3,4")).close().close("delivered,,Alder,2,4")
    case = desk.take(WEEKLY, *rows("3,5", 20), whole=True).case
    assert case.orders == {"Alder/1": 20, "Alder/3": 21}
    assert case.problem.period_name(1) == "period 3"
    assert case.owed == {"Alder": 7}


def test_fiscal_periods_go_on_past_the_years_end(desk):
    header = "Customer,Period,Qty"
    desk.start(header, *rows("P11,P12")).close(options="--periods 11").take(header, *rows("P12,P01,P02")).close()
    case = desk.take(header, *rows("P12,P01,P03", 20)).case
    assert case.orders == {"Alder/1": 21, "Alder/3": 22}
    assert case.problem.labels[1] == "P01"


@pytest.mark.parametrize(
    ("following", "expected"),
    [
        ("1,11,11,11;2,12,12,12", {"Alder/1": 11, "Alder/2": 12}),
        ("1,10,10,10;2,11,11,11;3,99,99,99", {"Alder/1": 11, "Alder/2": 99}),
        ("1,7,7,7", {"Alder/1": 7}),
        ("2,7,7,7", {"Alder/1": 7}),
    ],
)
def test_the_clean_form_may_count_from_the_first_open_period(following, expected, desk):
    desk.start(WEEKLY, *rows("1,2,3")).close().take(CLEAN, *(f"Alder,{row}" for row in following.split(";")))
    assert desk.case.orders == expected


@pytest.mark.parametrize(
    ("unit", "start", "periods", "expected"),
    [
        ("week", "2027-01-03", "2027-01-10,2027-01-16,2027-01-17", {"Alder/2": 21, "Alder/3": 12}),
        ("week", "2027-01-03", "2027-W02,2027-W03", {"Alder/2": 10, "Alder/3": 11}),
        ("week", "2027-04-05", "Week 15,Week 16", {"Alder/2": 10, "Alder/3": 11}),
        ("week", "2027-04-05", "Week 1,Week 2", {"Alder/1": 10, "Alder/2": 11}),
        ("day", "2027-01-03", "2027-01-04,2027-01-11", {"Alder/2": 10, "Alder/9": 11}),
        ("month", "2027-01-26", "2027-01-25,2027-02-25,2027-02-26", {"Alder/1": 11, "Alder/2": 12}),
        ("quarter", "2027-02-01", "2027-04-30,2027-05-01", {"Alder/1": 10, "Alder/2": 11}),
    ],
)
def test_the_factorys_calendar_buckets_the_orders(unit, start, periods, expected, desk):
    assert desk.start(DATED, *rows(periods), factory=with_calendar(unit, start)).case.orders == expected
    in_python = fccpmm.solve(fccpmm.read_orders("first.csv"), fccpmm.read_factory("factory.toml"))
    assert {f"Alder/{row['period']}": row["likely"] for row in in_python.to_dict()["orders"]} == expected


def test_weeks_counted_from_the_factorys_start_are_still_counted_so_after_a_close(desk):
    desk.start(WEEKLY, *rows("Week 1,Week 2,Week 3"), factory=with_calendar("week", "2027-04-05")).close()
    assert desk.take(WEEKLY, *rows("Week 2,Week 4", 20)).case.orders == {"Alder/1": 20, "Alder/3": 21}
    assert desk.take(DATED, *rows("2027-04-20", 20)).case.orders == {"Alder/2": 20}


def test_options_overrule_the_calendar_only_until_a_period_is_closed(desk):
    desk.start(DATED, *rows("2027-01-04,2027-01-11,2027-02-08"), factory=with_calendar("week", "2027-01-04"))
    desk.inputs += ["--bucket", "month"]
    assert desk.plan().ships == {"Alder/1": 21, "Alder/2": 12}
    desk.close().take(DATED, *rows("2027-02-01,2027-02-08"))
    desk.inputs += ["--bucket", "week"]
    assert desk.plan().ships == {"Alder/1": 21}
    assert "its calendar holds" in desk.said


@pytest.mark.parametrize(
    ("periods", "words"),
    [
        ("Feb 2027,Mar 2027", "cannot be split into the weeks"),
        ("2027-01-04,2027-01-05", "All the new orders are for closed periods"),
        ("2027-01-11,2037-01-11", "row 3: '2037-01-11' is in week 522"),
    ],
)
def test_a_file_that_cannot_join_the_calendar_is_refused(periods, words, desk):
    assert words in desk.start(DATED, *rows("2027-01-04,2027-01-11")).close().take(DATED, *rows(periods)).refusal()


@pytest.mark.parametrize(
    ("calendar", "words"),
    [
        ("unit = 'week'", "give both unit and start"),
        ("unit = 'fortnight', start = 2027-01-04", "calendar.unit must be 'day', 'week', 'month' or 'quarter'"),
        ("unit = 'week', start = '01/02/2027'", "calendar.start must be a date such as"),
        ("unit = 'month', start = 2027-01-31", "cannot start on day 31"),
    ],
)
def test_a_faulty_calendar_is_refused_by_its_line(calendar, words, desk):
    said = desk.start(DATED, *rows("2027-01-04"), factory=f"price = 1\ncalendar = {{ {calendar} }}").refusal()
    assert "factory.toml, line 2: " in said
    assert words in said


def test_a_starter_factory_holds_the_orders_calendar_and_product(desk):
    written("a.csv", ["Customer,Product,Delivery Date,Qty", "Alder,Lamp,2027-01-05,1", "Alder,Lamp,2027-01-12,1"])
    desk.run("factory", "a.csv", "--output", "f.toml")
    assert "start = 2027-01-04" in Path("f.toml").read_text()
    assert fccpmm.read_factory("f.toml").only_product == "Lamp"


def as_release_2_wrote_it(path, *, labels=True):
    sheets = read_sheets(Source.at(path))
    sheets["Factory"] = [row for row in sheets["Factory"] if not row[0].startswith(("calendar", "only_product"))]
    sheets["Orders"] = [row if labels else row[:-1] for row in sheets["Orders"]]
    with xlsxwriter.Workbook(path) as book:
        for name, sheet_rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(sheet_rows):
                sheet.write_row(index, 0, row)


def test_a_stored_case_gets_its_calendar_from_its_labels(desk):
    desk.start(DATED, *rows("2027-01-04,2027-01-11,2027-01-18")).close()
    as_release_2_wrote_it("week1.xlsx")
    assert desk.case.factory.calendar.dates == Calendar("week", date(2027, 1, 11))


def test_a_stored_row_of_sundays_is_no_certain_calendar(desk):
    options = "--bucket week --start 2027-01-03"
    desk.start(DATED, *rows("2027-01-03,2027-01-12,2027-01-19"), options=options).close()
    as_release_2_wrote_it("week1.xlsx")
    assert desk.case.problem.calendar is None
    assert "taken to begin on Monday" in desk.take(DATED, *rows("2027-01-12")).case.notices
    desk.inputs += options.split()
    assert desk.plan().ships == {"Alder/1": 10}


def test_a_stored_case_without_labels_goes_on_counting_from_its_first_open_period(desk):
    desk.start(WEEKLY, *rows("1,2,3,4")).close()
    as_release_2_wrote_it("week1.xlsx", labels=False)
    assert desk.close().take(WEEKLY, *rows("1,2", 20)).case.orders == {"Alder/1": 20, "Alder/2": 21}


@pytest.mark.parametrize("read", [fccpmm.read_orders, lambda frame: frame], ids=["book", "frame"])
def test_a_dataframe_goes_on_the_calendar_in_python(read, desk):
    desk.start(DATED, *rows("2027-01-03,2027-01-12,2027-01-19"), factory=with_calendar("week", "2027-01-03"))
    orders, factory = fccpmm.read_orders("first.csv"), fccpmm.read_factory("factory.toml")
    days = pd.to_datetime(["2027-01-10", "2027-01-16", "2027-01-17"])
    frame = pd.DataFrame({"Customer": "Alder", "Delivery Date": days, "Qty": [1, 2, 4]})
    case = fccpmm.roll(fccpmm.solve(orders, factory), orders, factory, next_orders=read(frame))
    assert {order.period: order.demand.likely for order in case.orders.orders} == {1: 3, 2: 4}


@pytest.mark.parametrize(
    ("capacity", "closes", "expected"),
    [("100, 100, 0", [2], [0, 100, 100]), ("100, 100, 0", [1, 1], [0, 100, 100]), ("100, 0, 0, 0", [2], [0, 0, 100])],
)
def test_a_shutdown_ends(capacity, closes, expected, desk):
    factory = f"periods = {capacity.count(',') + 1}\n" + SHOP.replace("1000", f"[{capacity}]")
    desk.start(DATED, *rows("2027-01-04,2027-01-11,2027-01-18"), factory=factory)
    for periods in closes:
        desk.close(options=f"--periods {periods}")
    assert "outside the plan" not in desk.said
    [machine] = desk.take(DATED, *rows("2027-01-25,2027-02-01")).case.factory.machines
    assert [machine.capacity_in(period) for period in (1, 2, 3)] == expected


def test_one_weeks_overtime_does_not_go_on_for_ever(desk):
    factory = SHOP.replace("processing = 1 }", "processing = 1, overtime = [0, 0, 50], overtime_cost = 1 }")
    desk.start(DATED, *rows("2027-01-04,2027-01-11,2027-01-18"), factory=factory).close(options="--periods 2")
    assert desk.take(DATED, *rows("2027-02-01")).case.factory.machines[0].overtime == (50, 0, 0)


@pytest.mark.parametrize("whole", [True, False])
def test_stock_keeps_its_product(whole, desk):
    header, factory = "Customer,Product,Delivery Date,Qty", f"opening_stock = {{ product = 300 }}\n{SHOP}"
    desk.start(header, "Alder,Kettle,2027-01-04,100", "Alder,Kettle,2027-01-11,100", factory=factory).close()
    desk.take(header, "Alder,Toaster,2027-01-11,100", whole=whole)
    assert desk.case.stock == {"Kettle": 200, "Toaster": 0}
    assert desk.plan().makes == {"Toaster/1": 100}
    assert "Kettle" in desk.said


def test_a_file_that_names_no_product_is_for_the_only_one(desk):
    header, factory = "Customer,Product,Delivery Date,Qty", f"opening_stock = {{ product = 300 }}\n{SHOP}"
    desk.start(header, "Alder,Kettle,2027-01-04,100", "Alder,Kettle,2027-01-11,100", factory=factory).close()
    assert desk.take(DATED, *rows("2027-01-11"), whole=True).case.stock == {"Kettle": 200}
