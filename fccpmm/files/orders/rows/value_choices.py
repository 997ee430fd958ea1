"""Answers that several questions offer."""

from fccpmm.core import limits
from fccpmm.core.text import count, quoted
from fccpmm.files.orders.columns.topics import topic_of
from fccpmm.files.orders.rows.body import Body
from fccpmm.files.tables.questions import Answer, Choice, column_choice

MOST_VALUES = 5_000


def shown(value: str) -> str:
    return quoted(value) if value else "nothing"


def value_choices(body: Body, column: int) -> list[Choice]:
    """One for each value of the column, those with most units first."""
    header, units = body.layout.headers[column], body.units_by_value(body.texts(column))
    return [
        Choice(f"{shown(value)}, {count(units[value], 'unit')}", (Answer("only", (value,), header),), combine=True)
        for value in sorted(units, key=lambda each: -units[each])[:MOST_VALUES]
    ]


def retailer_choices(body: Body) -> list[Choice]:
    """Other columns by which the rows could be grouped, such as a country."""
    choices = []
    for column in body.spare:
        header = body.layout.headers[column]
        if topic_of(header) in (None, "harmless") and body.sample.holds_words(column):
            names = body.values(body.texts(column))
            if "" not in names and 1 < len(names) <= limits.RETAILERS:
                words = f"use {quoted(header)} as the retailer, with {count(len(names), 'name')}"
                choices.append(column_choice("retailer", header, words))
    return choices[:4]
