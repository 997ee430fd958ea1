"""Periods, buckets, and lining files up with each other and with a book."""

from datetime import date, timedelta

import pytest

from tests.files.order_forms import CLEAN, brief, delimited, read, refusal


def lines(*periods, retailer="A", header="Period"):
    return f"Customer;{header};Qty\n" + "".join(f"{retailer};{period};5\n" for period in periods)


@pytest.mark.parametrize(
    ("periods", "options", "expected", "bucket"),
    [
        (["3", "5.0"], {}, [3, 5], None),
        (["P3", "Week 05", "7th", "eighth"], {}, [3, 5, 7, 8], None),
        (["Nov", "Dec", "February"], {}, [1, 2, 4], None),
        (["2026-W52", "2027-W02"], {}, [1, 4], "week"),
        (["202652", "202702"], {}, [1, 4], "week"),
        (["202612", "202702"], {}, [1, 3], "month"),
        (["Dec-26", "Feb-27"], {}, [1, 3], "month"),
        (["Q4 2026", "Q2 2027"], {}, [1, 3], None),
        (["2027-01-31", "2027-02-28", "2027-04-30"], {}, [1, 2, 4], "month"),
        (["2027-02-01", "2027-03-01"], {}, [1, 2], "month"),
        (["2027-01-04", "2027-01-05", "2027-01-08"], {}, [1, 2, 5], "day"),
        (["1/4/2027", "1/18/2027"], {}, [1, 3], "week"),
        (["46391", "46405"], {}, [1, 3], "week"),
        (["01/02/2027", "01/04/2027"], {"dates": "day-first"}, [1, 3], "month"),
        (["01/02/2027", "01/04/2027"], {"dates": "month-first"}, [1, 3], "day"),
        (["2027-01-10 23:59", "2027-01-11 00:00"], {"bucket": "week"}, [1, 2], "week"),
        (["2027-01-09", "2027-01-10"], {"bucket": "week", "start": "2027-01-03"}, [1, 2], "week"),
        (["Mar 2027"], {"start": date(2027, 1, 15)}, [3], "month"),
        (["Dec 2026", "Feb 2027"], {"start": "2027-01"}, [2], "month"),
        (["28-Dec", "11-Jan"], {"start": "2026-12-28"}, [1, 3], "week"),
    ],
)
def test_periods(periods, options, expected, bucket):
    reading = read(lines(*periods), **options)
    assert [order.period for order in reading.book.orders] == expected
    assert reading.found.bucket == bucket


@pytest.mark.parametrize(
    ("periods", "options", "words"),
    [
        (["13/01/2027", "01/14/2027"], {}, "'01/14/2027' is not a date when the column is read day-first"),
        (["13/01/2027"], {"dates": "month-first"}, "read month-first"),
        (["Jan 11", "Jan 18"], {}, "has no year"),
        (["W52", "W1"], {}, "year end"),
        (["3", "2027-01-04"], {}, "row 2: '3' is a period number"),
        (["Jan 2027"], {"bucket": "week"}, "cannot be split"),
        (["Jan 2027", "2027-W09"], {}, "mix months and weeks"),
        (["2027-01-04", "2027-01-05", "2029-01-01"], {"bucket": "day"}, "limit of 400 periods"),
        (["2027-01-04", "2027-01-05", "2037-01-06"], {}, "limit of 400 periods"),
        (["2027-01-04"], {"start": "2028-01-01"}, "Choose an earlier one"),
    ],
)
def test_doubtful_periods_are_refused(periods, options, words):
    assert words in str(refusal(lines(*periods), **options))


def test_a_year_in_another_column_or_row():
    assert brief(read("Year,Week,Store,Qty\n2026,53,A,5\n2027,1,A,6").book) == "A1=5 A2=6"
    assert read(",2026,,2027\nStore,Nov,Dec,Jan\nA,1,2,3").book.labels == {1: "Nov 2026", 2: "Dec 2026", 3: "Jan 2027"}


def test_labels_are_the_planners_own_unless_they_would_mislead():
    assert read(lines("15.01.2027", "29.01.2027")).book.labels == {1: "15.01.2027", 3: "29.01.2027"}
    assert read(lines("2027-01-05", "2027-01-07"), bucket="week").book.labels == {1: "2027-W01"}
    assert read(lines("01/02/2027", "01/03/2027"), dates="day-first").book.labels == {1: "Feb 2027", 2: "Mar 2027"}


def test_weekly_ranges_add_up_in_a_monthly_bucket():
    text = CLEAN + "A,2027-01-04,1,2,3\nA,2027-01-11,4,5,6"
    assert brief(read(text, bucket="month").book) == "A1=5/7/9"


def test_files_line_up_though_their_weekdays_differ():
    book = read(lines("2027-01-11", "2027-01-18"), lines("2027-01-06", "2027-01-13", retailer="B")).book
    assert brief(book) == "A2=5 A3=5 B1=5 B2=5"


def test_an_earlier_file_moves_the_book_that_it_joins():
    book = read(lines("2027-W03", "2027-W05", retailer="Alder")).book
    reading = read(lines("2027-01-06", retailer="ALDER"), joining=book)
    assert reading.shift == 2
    assert brief(reading.joined) == "Alder3=5 Alder5=5"
    assert brief(reading.book) == "Alder1=5"
    assert reading.joined.labels == {3: "2027-W03", 5: "2027-W05"}


def test_a_later_file_takes_the_books_calendar():
    reading = read(lines("2027-03-10", "2027-03-17", retailer="B"), joining=read(lines("Jan 2027")).book)
    assert reading.shift == 0
    assert brief(reading.book) == "B3=10"
    assert reading.book.labels == {3: "Mar 2027"}


def test_bare_numbers_are_kept_when_joining():
    book = read(lines("Jan 2027", "Feb 2027")).book
    reading = read(CLEAN + "B,3,1,2,3", joining=book)
    assert brief(reading.book) == "B3=1/2/3"
    assert reading.joined == book
    assert reading.guessed is False


def test_a_clean_file_lines_up_by_its_labels():
    text = "retailer,period,low,likely,high,label\nB,1,5,5,5,Mar 2027"
    assert brief(read(text, joining=read(lines("Jan 2027")).book).book) == "B3=5"


def test_a_book_of_months_cannot_take_weeks():
    error = refusal(lines("2027-01-04"), joining=read(lines("Jan 2027")).book, bucket="week")
    assert "cannot share a calendar" in str(error)


@pytest.mark.parametrize(("step", "bucket"), [(5, "day"), (17, "week"), (101, "month")])
def test_dates_get_the_shortest_period_that_fits_the_limit(step, bucket):
    days = [date(2027, 1, 4) + timedelta(step * (n // 2) + n % 2) for n in range(80)]
    reading = read(lines(*map(str, days)))
    assert reading.found.bucket == bucket
    assert sum(order.demand.likely for order in reading.book.orders) == sum(
        order.demand.likely for order in read(lines(*map(str, days)), bucket="month").book.orders
    )
    assert (bucket == "day") != any(f"each period is a {bucket}" in words for words in reading.found.decisions)


@pytest.mark.parametrize(
    "text",
    [
        "Store,W0,W1,W2\nA,5,6,7",
        "Store,0,1,2\nA,5,6,7",
        "Store,Week,Qty\nA,0,5\nA,1,6\nA,2,7",
        "Week,A\nWeek 0,5\nWeek 1,6\nWeek 2,7",
    ],
)
def test_periods_may_count_from_zero(text):
    reading = read(text)
    assert brief(reading.book) == "A1=5 A2=6 A3=7"
    assert "count from 0" in " ".join(reading.found.decisions)


def test_a_file_without_week_zero_keeps_in_step_with_one_that_has_it():
    assert brief(read("Store,W0,W1\nA,5,6", "Store,W1,W2\nB,7,8").book) == "A1=5 A2=6 B2=7 B3=8"


@pytest.mark.parametrize("text", ["Store,Week,Qty\nA,0,5\nA,7,6", f"{CLEAN}A,0,1,2,3\nA,1,1,2,3"])
def test_a_stray_zero_is_no_period(text):
    assert "'0' is not from 1" in str(refusal(text))


DATE_PARTS = {
    "Day": "%d",
    "Week": "%V",
    "Month": "%m",
    "Month Name": "%B",
    "Year": "%Y",
    "Year Month": "%Y-%m",
    "Period": "%b %Y",
}


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize(
    "parts", [["Day", "Month", "Year"], ["Year", "Week", "Month"], ["Month"], ["Year Month"], ["Period", "Month Name"]]
)
def test_columns_worked_out_from_a_series_of_dates_say_nothing_more(step, parts):
    def text(headers):
        days = (date(2027, 2, 19) + timedelta(step * n) for n in range(12))
        rows = [["A", day, 5 + day.day, *(day.strftime(DATE_PARTS[each]) for each in headers)] for day in days]
        return delimited([["Store", "Date", "Qty", *headers], *rows])

    assert read(text(parts)).book.orders == read(text([])).book.orders


def test_a_date_in_three_columns():
    assert brief(read("Store,Year,Month,Day,Qty\nA,2027,1,25,5\nA,2027,2,1,6\nA,2027,2,8,7").book) == "A1=5 A2=6 A3=7"
