from datetime import date

import pytest

from fccpmm.calendar.dates import Moment, parse_moment
from fccpmm.calendar.labels import complete_labels


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, "1|2|3|4"),
        ({1: "2026-W52", 3: "2027-W01"}, "2026-W52|2026-W53|2027-W01|2027-W02"),
        ({2: "Dec 2026"}, "Nov 2026|Dec 2026|Jan 2027|Feb 2027"),
        ({1: "2027-11", 2: "2027-12"}, "2027-11|2027-12|2028-01|2028-02"),
        ({1: "15.01.2027", 3: "29.01.2027"}, "15.01.2027|22.01.2027|29.01.2027|05.02.2027"),
        ({1: "2027-01-31", 2: "2027-02-28"}, "2027-01-31|2027-02-28|2027-03-31|2027-04-30"),
        ({1: "2027-02-27", 2: "2027-02-28"}, "2027-02-27|2027-02-28|2027-03-01|2027-03-02"),
        ({1: "Q3 2027"}, "Q3 2027|Q4 2027|Q1 2028|Q2 2028"),
        ({1: "Nov", 3: "Jan"}, "Nov|Dec|Jan|Feb"),
        ({1: "Week 9", 3: "Week 11"}, "Week 9|Week 10|Week 11|Week 12"),
        ({2: "P02"}, "P01|P02|P03|P04"),
        ({1: "1st"}, "1st|2nd|3rd|4th"),
        ({1: "Spring", 3: "Autumn"}, "Spring|2|Autumn|4"),
        ({1: "2027-01-04"}, "2027-01-04|2|3|4"),
        ({1: "{0} 1", 9: "{0} 9"}, "{0} 1|2|3|4"),
    ],
)
def test_labels_are_completed_in_their_own_style(given, expected):
    assert complete_labels(given, 4) == dict(enumerate(expected.split("|"), 1))


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-15", "2027/3/15", "20270315", "15.03.27", "15-Mar-27", "15th of March 2027", "15. März 2027"),
        *("Monday, March 15, 2027", "w/c 15 Mar 2027", "2027-03-15T08:30:00+01:00", "15/3/2027 8:30 PM", "2027-W11-1"),
    ],
)
def test_spellings_of_a_day(text):
    assert parse_moment(text) == Moment(date(2027, 3, 15))


@pytest.mark.parametrize("text", ["2027-W11", "2027W11", "W11 2027", "Week 11, 2027", "KW 11/27"])
def test_spellings_of_a_week(text):
    assert parse_moment(text) == Moment(date(2027, 3, 15), "week")


@pytest.mark.parametrize("text", ["2027-02-30", "2027-W53", "Mar 4", "9999-12-31", "2027", "soon", "²⁰"])
def test_what_is_no_date(text):
    assert parse_moment(text) is None
