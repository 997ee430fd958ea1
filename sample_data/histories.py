"""Makes the samples' synthetic order histories. `python sample_data/histories.py` writes them again."""

from datetime import date, timedelta
from math import exp
from pathlib import Path
from random import Random
from statistics import NormalDist
from typing import NamedTuple

FIRST_WEEK, WEEKS = date(2026, 1, 5), 52  # The samples' orders begin in the week after the last.


class Habit(NamedTuple):
    customer: str
    product: str
    units: int  # in a usual order
    spread: float  # the standard deviation of their logarithm
    how_often: float = 1.0  # the share of weeks with an order


HABITS = {
    "joinery": [
        Habit("Hearth and Home", "Dining table", 11, 0.2, 0.9),
        Habit("Hearth and Home", "Chair", 52, 0.3, 0.8),
        Habit("Nordic Living", "Dining table", 9, 0.2),
        Habit("Nordic Living", "Bench", 16, 0.25, 0.95),
        Habit("Nordic Living", "Chair", 34, 0.25, 0.95),
        Habit("Café Supplies", "Bar stool", 32, 0.2, 0.9),
        Habit("Corner Bistro", "Chair", 8, 0.4, 0.2),
        Habit("Old Mill Inn", "Chair", 10, 0.4, 0.15),
        Habit("Studio Nine", "Chair", 6, 0.4, 0.2),
    ],
    "creamery": [
        Habit("Greenway Grocers", "Fresh curd", 420, 0.3),
        Habit("Greenway Grocers", "Soft cheese", 260, 0.35),
        Habit("Harbour Market", "Fresh curd", 180, 0.4),
        Habit("Harbour Market", "Soft cheese", 150, 0.4),
    ],
}


def history_csv(name: str) -> str:
    draw, lines = Random(name).random, ["Customer,Product,Date,Qty"]  # Only random() is the same in every Python.
    for week in range(WEEKS):
        for habit in HABITS[name]:
            units = round(habit.units * exp(NormalDist(0, habit.spread).inv_cdf(draw())))
            if draw() < habit.how_often:
                lines.append(f"{habit.customer},{habit.product},{FIRST_WEEK + timedelta(weeks=week)},{units}")
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    for name in HABITS:
        (Path(__file__).parent / name / "history.csv").write_text(history_csv(name), "utf-8", newline="\n")
