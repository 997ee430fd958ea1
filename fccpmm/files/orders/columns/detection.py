"""Finds a table's header, and from it where everything is."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.columns.candidates import Candidates, candidates, missing_roles
from fccpmm.files.orders.columns.grids import find_grid, grid_names
from fccpmm.files.orders.columns.header_roles import PARTS, is_summary, role_of
from fccpmm.files.orders.columns.layout import Layout
from fccpmm.files.orders.columns.long_table import ask_for_missing, long_layout, weigh_values
from fccpmm.files.orders.columns.order_sample import OrderSample
from fccpmm.files.orders.columns.period_column import find_dates
from fccpmm.files.orders.columns.roles import Roles
from fccpmm.files.orders.options import REFERENCE_ROLES, ROLES, ReadOptions
from fccpmm.files.tables.findings import Glimpse
from fccpmm.files.tables.headers import distinct_names, possible_headers
from fccpmm.files.tables.log import Log, asking
from fccpmm.files.tables.numbers import is_quantity
from fccpmm.files.tables.questions import Question
from fccpmm.files.tables.table import Table

MOST_FILLED_COLUMNS = len(PARTS) * limits.RETAILERS + 100


class Header(NamedTuple):
    rows: tuple[int, ...]
    texts: list[str]
    found: Candidates

    @property
    def merit(self) -> tuple[bool, int, int]:
        roles = len(self.found.keys() & set(ROLES) - {"year"})
        if roles > 1:
            return not missing_roles(self.found), roles, 0
        words = sum(bool(text) and not is_quantity(text) for text in self.texts[:50])
        return False, 0, words + roles if len(self.rows) == 1 else 0


def find_layout(table: Table, options: ReadOptions, log: Log, *, by_headers_alone: bool = False) -> Layout:
    """What is seen goes to the log even when it is not enough."""
    if not table.top:
        raise InputError(f"{table.name}: it is empty, so there are no orders.")
    if any(len(table.rows[row]) - table.rows[row].count("") > MOST_FILLED_COLUMNS for row in table.top):
        raise InputError(f"{table.name}: more columns than the limit of {limits.RETAILERS:,} retailers could fill.")
    header = max(_headers(table, options.columns), key=lambda each: each.merit)
    roles = Roles(OrderSample(table, header.rows[-1], distinct_names(header.texts)), header.found, log)
    grid, references = None, {}
    try:
        if grid := find_grid(table, options) if _may_be_a_grid(header) else None:
            log.learn(grid=grid_names(grid))
        _check_chosen(table, grid.headers if grid else roles.names, options.columns)
        if grid:
            return grid
        if "period" not in roles.found and "period" not in options.columns and not by_headers_alone:
            find_dates(roles)
        if missing := missing_roles(roles.found):
            may_be_grid = bool(find_grid(table, replace(options, grid="products")))
            raise ask_for_missing(roles, missing, table.place(header.rows[0]), may_be_grid=may_be_grid)
        if not by_headers_alone:
            weigh_values(roles, options)
        layout = long_layout(roles, header.rows, header.texts, options.columns)
        references = layout.references
        return layout
    finally:
        columns = references | {role: roles.best(role) for role in roles.found}
        _learn(table, grid or Layout(header.rows, roles.names, columns, []), options, log)


def _may_be_a_grid(header: Header) -> bool:
    many_triples = all(len(header.found.get(part, ())) > 1 for part in PARTS)
    only_a_summary = all(is_summary(header.texts[at]) for _, at in header.found.get("quantity", ()))
    doubtful = "retailer" not in header.found and (many_triples or ("quantity" in header.found and only_a_summary))
    return bool(missing_roles(header.found)) or doubtful


def _check_chosen(table: Table, names: list[str], chosen: Mapping[str, str]) -> None:
    known, offer = set(map(name_key, names)), f"The columns are {listing(map(quoted, names), 12)}."
    absent = {role: name for role, name in chosen.items() if name and name_key(" ".join(name.split())) not in known}
    if absent:
        raise asking(*(Question(table.name, f"there is no column {quoted(name)}. {offer}") for name in absent.values()))


def header_names(table: Table) -> set[str]:
    """Every name by which a column of this table might be chosen."""
    return {name_key(name) for header in _headers(table, {}) for name in distinct_names(header.texts)}


def _headers(table: Table, chosen: Mapping[str, str]) -> Iterator[Header]:
    """Of equals, the first is taken."""
    return (Header(rows, texts, candidates(texts, chosen)) for rows, texts in possible_headers(table, role_of))


def _learn(table: Table, layout: Layout, options: ReadOptions, log: Log) -> None:
    names = layout.headers
    columns = {role: at for role, at in layout.columns.items() if options.columns.get(role) != ""}
    across = {column: layout.across for slot in layout.slots for column in slot.columns if layout.across}
    roles = {at: f"{role}'s units" for at, role in across.items()} | {at: role for role, at in columns.items()}
    log.learn(
        headers=tuple(names),
        columns={role: names[columns[role]] for role in (*ROLES, *REFERENCE_ROLES) if role in columns},
        glimpses=(*log.found.glimpses, Glimpse.of(table, layout.header_rows[-1], names, roles)),
    )


class OrderTables:
    """Orders as a kind of table."""

    noun = "orders"
    meaning_of = staticmethod(role_of)

    def fit(self, table: Table, options: ReadOptions) -> Literal["clean", "likely"] | None:
        try:
            return "clean" if find_layout(table, options, Log(), by_headers_alone=True).clean else "likely"
        except InputError:
            return None
