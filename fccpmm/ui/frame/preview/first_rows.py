"""A file's first rows, with each column's role on it."""

from collections.abc import Mapping, Sequence
from html import escape

import streamlit as st

from fccpmm.charts.style import short
from fccpmm.files.tables.findings import Found, Glimpse
from fccpmm.files.tables.questions import Question
from fccpmm.ui.widgets.basics import literal

MOST_FILES = 16
TITLES = {
    "quantity": "Units",
    "delivered": "Less",
    "reference": "Order number",
    "line": "Line number",
    "part": "Low, likely or high",
    "period's units": "Units in this period",
    "retailer's units": "Retailer's units",
    "product's units": "Product's units",
}
STYLE = """<style>
.first-rows { overflow-x: auto; }
.first-rows table { border-collapse: collapse; white-space: nowrap; font-size: 0.85rem; min-width: 60%; }
.first-rows :is(th, td) { padding: 0.1rem 0.6rem; text-align: left; border-bottom: 1px solid #8A8F9833; }
.first-rows .unused { opacity: 0.65; }
.first-rows .used { background: #0072B21A; }
.first-rows .asked { background: #E69F0033; }
.first-rows .role { font-weight: normal; border: 0; padding-top: 0.3rem; }
.first-rows .role.used span { background: #0072B2; color: white; }
.first-rows .role.asked span { background: #E69F00; color: black; }
.first-rows .role:not(.unused) span { border-radius: 1rem; padding: 0.05rem 0.55rem; font-weight: 600; }
</style>"""


def draw(found: Found, asked: Sequence[Question], kinds: Mapping[str, str] | None = None) -> None:
    """`kinds` says what each file holds, where they are not all orders."""
    glimpses = found.glimpses[:MOST_FILES]
    names = [literal(each.name) + (f" :blue-badge[{kinds.get(each.name, '?')}]" if kinds else "") for each in glimpses]
    places = st.tabs(names) if len(glimpses) > 1 or (kinds and glimpses) else [st.container()]
    for place, glimpse in zip(places, glimpses, strict=False):
        own = {each.column for each in asked if not kinds or each.place.startswith(glimpse.name)}
        place.html(STYLE + _table(glimpse, own - {""} if kinds else own, set(found.values)))


def _table(glimpse: Glimpse, asked: set[str], filters: set[str]) -> str:
    def look(column: int, header: str) -> tuple[str, str]:
        role = glimpse.roles.get(column, "picks rows" if header in filters else "")
        title = TITLES.get(role, role.capitalize())
        if header in asked:
            return "asked", f"{title}?" if title else "In question"
        return ("used", title) if role else ("unused", "" if asked else "ignored")

    def line(first: object, cells: list[str], tag: str, extra: str = "") -> str:
        others = (f"<{tag} class='{extra}{kind}'>{cell}</{tag}>" for (kind, _), cell in zip(looks, cells, strict=False))
        return f"<tr><{tag} class='{extra}unused'>{first}</{tag}>{''.join(others)}</tr>"

    width = max(map(len, glimpse.rows.values()), default=len(glimpse.headers))
    looks = [look(column, header) for column, header in enumerate(glimpse.headers[:width])]
    lines = [
        line("", [f"<span>{escape(title)}</span>" for _, title in looks], "th", "role "),
        line("Row", [short(header, 32) for header in glimpse.headers], "th"),
        *(line(number, [short(cell) for cell in cells], "td") for number, cells in glimpse.rows.items()),
    ]
    return f"<div class='first-rows' tabindex='0'><table>{''.join(lines)}</table></div>"
