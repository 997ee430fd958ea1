"""Order files as a history."""

from datetime import date, timedelta

import pandas as pd
import pytest

import fccpmm
from fccpmm.calendar.periods import Calendar
from fccpmm.core.errors import InputError
from fccpmm.files.orders import ReadOptions, read_history
from fccpmm.files.source import Source
from tests.commands import command

MONDAY = date(2026, 1, 5)


def lines(days, rest="100", header="Customer,Date,Qty"):
    return "\n".join([header, *(f"Alder,{MONDAY + timedelta(day)},{rest}" for day in days)]) + "\n"


def read(text, calendar=None, **options):
    return read_history([Source("history.csv", text.encode())], ReadOptions(**options), calendar).history


def units(history):
    return [sum(history.ordered_in(period).values()) for period in range(1, history.periods + 1)]


def working_days(first, last):
    return [day for day in range(first, last + 1) if day % 7 < 5]


@pytest.mark.parametrize(("last", "weeks"), [(21, 3), (24, 3), (25, 4)])
def test_the_last_week_counts_only_if_its_usual_days_are_there(last, weeks):
    assert units(read(lines(working_days(0, last)), bucket="week")) == [500] * weeks


def test_a_first_week_that_is_only_partly_there_is_unknown():
    history = read(lines(working_days(3, 25)), bucket="week")
    assert units(history) == [0, 500, 500, 500]
    assert history.unknown == {1}


@pytest.mark.parametrize(("weeks", "months"), [(20, 4), (21, 5)])
def test_a_month_of_weekly_lines_is_whole_with_its_last_monday(weeks, months):
    history = read(lines(range(0, 7 * weeks, 7)), bucket="month")
    assert history.periods == months
    assert not history.unknown


def test_a_short_month_is_whole_at_its_own_end():
    assert read(lines(range(-96, 55)), bucket="month").calendar_ahead.origin == date(2026, 3, 1)


def test_delivered_and_open_lines_count_whole_and_cancelled_ones_not():
    text = """Customer,Date,Ordered Qty,Open Qty,Status
Alder,2026-01-05,100,0,Delivered
Alder,2026-01-12,100,30,Open
Alder,2026-01-12,55,0,Cancelled
Alder,2026-01-19,100,100,Open
"""
    assert units(read(text)) == [100, 100, 100]


def test_credits_are_netted_down_to_nothing():
    assert units(read(lines([0, 7, 14]) + "Alder,2026-01-05,-30\nAlder,2026-01-12,-130\n")) == [70, 0, 100]


def test_a_plans_limits_do_not_apply():
    crowd = "".join(f"C{number},2026-01-05,1\n" for number in range(2100))
    history = read(lines(range(0, 7 * 450, 7)) + crowd)
    assert len(history.series) == 2101
    assert history.periods == 450


def test_it_takes_the_plans_weeks():
    from_sunday = Calendar("week", MONDAY + timedelta(20))
    history = read(lines(range(-1, 40)), from_sunday, start="2026-01-25").up_to(from_sunday)
    assert units(history) == [700] * 3
    assert history.calendar_ahead == from_sunday


@pytest.mark.parametrize(("day", "cause"), [("2027-02-02", "days after the rest"), ("2016-02-01", "before the rest")])
def test_a_mistyped_year_is_named(day, cause):
    with pytest.raises(InputError, match=f"row 14: the date '{day}' is .*{cause}"):
        read(lines(range(0, 84, 7)) + f"Alder,{day},100\n")


def test_an_export_that_runs_on_into_the_open_orders_is_pointed_out():
    history = read(lines(range(0, 84, 7)) + "Alder,2026-03-30,20\nAlder,2026-04-06,5\n")
    assert any("the last 2 periods have under a quarter" in notice for notice in history.notices)


def test_the_command_and_python_give_the_same_ranges_in_the_clean_form(tmp_path):
    (file := tmp_path / "history.csv").write_text(lines(range(0, 56, 7)))
    printed = command("forecast", file, "--periods", 2).stdout
    assert printed.splitlines() == [
        "retailer,period,low,likely,high,label",
        "Alder,1,100,100,100,2026-W10",
        "Alder,2,100,100,100,2026-W11",
    ]
    (ranges := tmp_path / "ranges.csv").write_text(printed)
    assert fccpmm.learn_ranges(pd.read_csv(file), 2) == fccpmm.read_orders(ranges)
