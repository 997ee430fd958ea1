"""Finds a table's header, and from it where everything is."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.clean import CLEAN_HEADERS
from fccpmm.files.orders.columns import (
    Candidates,
    best_columns,
    candidates,
    distinct_names,
    header_texts,
    missing_roles,
    part_column,
    stacked,
)
from fccpmm.files.orders.grids import find_grid, grid_names
from fccpmm.files.orders.log import Log, question
from fccpmm.files.orders.options import ROLES, ReadOptions
from fccpmm.files.orders.periods import any_when
from fccpmm.files.orders.quantities import NAMELESS, is_quantity
from fccpmm.files.orders.tables import Layout, Slot, Table, text_of
from fccpmm.files.orders.words import PARTS, is_aside, is_summary, is_unit_price, role_of

MOST_FILLED_COLUMNS = len(PARTS) * limits.RETAILERS + 100


class Header(NamedTuple):
    rows: tuple[int, ...]
    texts: list[str]
    found: Candidates

    @property
    def merit(self) -> tuple[bool, int, int]:
        roles = len(self.found.keys() & set(ROLES))
        if roles > 1:
            return not missing_roles(self.found), roles, 0
        words = sum(bool(text) and not is_quantity(text) for text in self.texts[:50])
        return False, 0, words + roles if len(self.rows) == 1 else 0


def find_layout(table: Table, options: ReadOptions, log: Log) -> Layout:
    """What is seen goes to the log even when it is not enough."""
    chosen = options.columns
    if not table.top:
        raise InputError(f"{table.name}: it is empty, so there are no orders.")
    if any(len(table.rows[row]) - table.rows[row].count("") > MOST_FILLED_COLUMNS for row in table.top):
        raise InputError(f"{table.name}: more columns than the limit of {limits.RETAILERS:,} retailers could fill.")
    header = max(_headers(table, chosen), key=lambda each: each.merit)
    names = distinct_names(header.texts)
    _learn(log, names, {role: ranked[0][1] for role, ranked in header.found.items()})
    missing = missing_roles(header.found)
    many_triples = all(len(header.found.get(part, ())) > 1 for part in PARTS)
    only_a_summary = all(is_summary(header.texts[at]) for _, at in header.found.get("quantity", ()))
    doubtful = "retailer" not in header.found and (many_triples or ("quantity" in header.found and only_a_summary))
    layout = find_grid(table, options) if missing or doubtful else None
    if layout:
        names = layout.headers
        _learn(log, names, layout.columns)
        log.learn(grid=grid_names(layout))
    known = set(map(name_key, names))
    if absent := [name for name in chosen.values() if name and name_key(" ".join(name.split())) not in known]:
        raise question(*(f"{table.name}: there is no column {quoted(name)}. {_offer(names)}" for name in absent))
    if missing and not layout:
        alone = ", nor for a single quantity" if set(PARTS) <= set(missing) else ""
        raise question(
            f"{table.place(header.rows[0])}: there is no column for {listing(missing)}{alone}. {_offer(names)} "
            f"Add what is missing, or choose the columns (--map {missing[0]}=COLUMN)."
        )
    return layout or _long_layout(table, header, chosen)


def header_names(table: Table) -> set[str]:
    """Every name by which a column of this table might be chosen."""
    return {name_key(name) for header in _headers(table, {}) for name in distinct_names(header.texts)}


def _headers(table: Table, chosen: Mapping[str, str]) -> Iterator[Header]:
    """Each of the top rows, alone and with the row below. Of equals, the first is taken."""
    for row in table.top:
        texts = header_texts(table.rows[row])
        yield Header((row,), texts, candidates(texts, chosen))
    for row in table.top:
        lower = table.rows[row + 1] if row + 1 < len(table.rows) else ()
        if any(lower) and not any(is_quantity(cell) or any_when(text_of(cell)) for cell in lower):
            texts = stacked(table.rows[row], lower)
            yield Header((row, row + 1), texts, candidates(texts, chosen))


def _long_layout(table: Table, header: Header, chosen: Mapping[str, str]) -> Layout:
    names = distinct_names(header.texts)
    columns = best_columns(table, names, header.found, chosen)
    body = [row for row in table.top if row > header.rows[-1]]
    spare = [column for column in range(len(names)) if column not in columns.values()]
    if "quantity" in columns:
        columns |= part_column(table, body, spare)
        spare = [column for column in spare if column != columns.get("part")]
    if "retailer" not in columns and "retailer" not in chosen:
        _rule_out_names(table, names, body, spare)
    if (
        "quantity" in columns
        and role_of(names[columns["quantity"]]) == "likely"
        and not chosen.keys() & {"quantity", "likely"}
    ):
        _rule_out_bounds(table, names, body, spare)
    clean = all(role in columns and names[columns[role]] == role for role in CLEAN_HEADERS)
    notices = []
    price_seen = next((at for at in spare if is_unit_price(names[at])), None)
    used = {role: at for role, at in columns.items() if chosen.get(role) != ""}
    if used != columns:
        notices.append(f"added together the products in {quoted(names[columns['product']])}.")
    if renamed := [
        f"{quoted(names[at])} as {role}" for role, at in used.items() if names[at].lower() not in (role, f"own_{role}")
    ]:
        notices.append(f"read {listing(renamed, 10)}.")
    if ignored := [quoted(names[column]) for column in spare if header.texts[column]]:
        notices.append(f"ignored the column{'s' if len(ignored) > 1 else ''} {listing(ignored)}.")
    slot = Slot(tuple(columns[role] for role in (("quantity",) if "quantity" in columns else PARTS)))
    return Layout(header.rows, names, columns, [slot], clean=clean, notices=notices, price_seen=price_seen)


def _rule_out_names(table: Table, names: list[str], body: list[int], spare: list[int]) -> None:
    """Before all rows go to the file's name, make sure that no unknown column tells retailers apart."""
    for column in spare:
        texts = {text_of(table.cell(row, column)) for row in body} - NAMELESS
        words = [text for text in texts if not is_quantity(text) and not any_when(text)]
        if len(words) > 1 and not is_aside(names[column]) and not role_of(names[column]):
            raise question(
                f"{table.name}: there is no column for retailer, though {quoted(names[column])} might be it. "
                "Choose the column (--map retailer=COLUMN), or none to use the file's name (--map retailer=)."
            )


def _rule_out_bounds(table: Table, names: list[str], body: list[int], spare: list[int]) -> None:
    """Before a lone 'likely' makes firm orders, make sure that its low and high are not just misspelt."""
    unknown = [column for column in spare if not is_aside(names[column]) and not role_of(names[column])]
    if figures := [names[at] for at in unknown if body and is_quantity(table.cell(body[0], at))]:
        raise question(
            f"{table.name}: there is no column for low and high, though {listing(map(quoted, figures))} might be. "
            "Choose them (--map low=COLUMN), or a single quantity (--map quantity=COLUMN)."
        )


def _learn(log: Log, names: list[str], columns: dict[str, int]) -> None:
    log.learn(headers=tuple(names), columns={role: names[columns[role]] for role in ROLES if role in columns})


def _offer(names: list[str]) -> str:
    return f"The columns are {listing(map(quoted, names), 12)}."
