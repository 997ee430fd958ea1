"""Tells rows of totals from orders. A retailer or a product may be called Total, so the figures decide."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise

from fccpmm.core.orders import name_key
from fccpmm.core.text import quoted
from fccpmm.files.orders.columns.layout import Layout
from fccpmm.files.orders.options import KEY_ROLES, ReadOptions
from fccpmm.files.tables.log import Log, row_list
from fccpmm.files.tables.numbers import BLANKS, Amount, is_quantity
from fccpmm.files.tables.periods import any_when
from fccpmm.files.tables.questions import EVERY_VALUE
from fccpmm.files.tables.table import Cell, Table, is_empty, words_in
from fccpmm.files.tables.totals import adds_up, figures_in, is_total, mentions_total, total_of

BEYOND_CHANCE = 100  # the product of the figures that agree
Keys = dict[str, list[str]]  # each key role's text, for every row of the table


def total_rows(table: Table, layout: Layout, keys: Keys, options: ReadOptions, log: Log) -> set[int]:
    rows = [row for row in range(layout.header_rows[-1] + 1, len(table.rows)) if not is_empty(table.rows[row])]
    labelled = _labelled_rows(table, keys, rows)
    others = [row for row in rows if row not in labelled]
    totals = labelled | _sums_among(_named_rows(keys, others), table, layout, keys, others, log)
    if not totals and not layout.clean:
        unchosen = [role for role in keys.keys() & {"retailer", "product"} if not _is_chosen(layout, role, options)]
        totals = _unmarked_sums(table, layout, keys, sorted(unchosen), rows, log)
    last = rows[-1] if rows else 0
    if last not in totals and _may_be_grand_total(table, keys, last):
        columns = [layout.slots[0].columns[-1]]
        if layout.clean and keys["period"][last]:  # there it is an order, unless the periods were summed too
            columns.append(layout.columns["period"])
        figures = figures_in(table, [row for row in rows if row not in totals], columns)
        if len(figures) > 2 and adds_up(figures.pop(last), figures.values()):
            totals.add(last)
    return totals


def _labelled_rows(table: Table, keys: Keys, rows: list[int]) -> set[int]:
    """Rows that speak of a total and lack what an order needs: its period, or in a grid its name."""
    names = [keys[role] for role in ("retailer", "product") if role in keys]
    if "period" not in keys:
        nameless = (row for row in rows if not any(texts[row] for texts in names))
        return {row for row in nameless if any(map(is_total, table.rows[row]))}
    periods = keys["period"]
    doubtful = {text for text in set(periods) if not any_when(text)}
    undated = [row for row in rows if periods[row] in doubtful and any(map(mentions_total, table.rows[row]))]
    dated_names = {texts[row] for texts in names for row in rows if periods[row] not in doubtful} if undated else ()

    def labels_it(row: int, cell: Cell) -> bool:
        if cell == periods[row] or is_total(cell):
            return True
        # A row that continues an order has no period either, and its product may be called Total Care.
        is_product = "product" in keys and cell == keys["product"][row]
        return not (is_product or cell in dated_names or (len(names) > 1 and all(texts[row] for texts in names)))

    return {row for row in undated if any(labels_it(row, cell) for cell in table.rows[row] if mentions_total(cell))}


def _named_rows(keys: Keys, rows: list[int]) -> dict[tuple[str, str], list[int]]:
    """The rows whose retailer or product speaks of a total, by role and name."""
    named = defaultdict(list)
    for role in keys.keys() & {"retailer", "product"}:
        suspect = {name for name in set(keys[role]) if mentions_total(name)}
        for row in rows if suspect else ():
            if keys[role][row] in suspect:
                named[role, keys[role][row]].append(row)
    return dict(sorted(named.items()))


def _sums_among(
    named: dict[tuple[str, str], list[int]], table: Table, layout: Layout, keys: Keys, rows: list[int], log: Log
) -> set[int]:
    if not named:
        return set()
    columns = [slot.columns[len(slot.columns) // 2] for slot in layout.slots]
    sums = _Sums(figures_in(table, rows, columns), keys, {row for each in named.values() for row in each})
    totals: set[int] = set()
    for (role, name), own in named.items():
        group = total_of(name) if total_of(name) in sums.names(role) else None
        # A name that merely has the word in it may equal one other row by chance.
        fewest = 1 if is_total(name) or group else 2
        summing = sum(sums.explain(row, role, group, fewest) for row in own) * 2 > len(own)
        closes_a_grid = layout.across == "period" and is_total(name) and (role == "retailer" or own[-1] == rows[-1])
        if closes_a_grid or (summing and not layout.clean):
            totals.update(own)
        # The clean form reads back exactly whatever its names, so there even a sum only earns a warning.
        elif (summing and len(rows) > 2 * len(own)) if layout.clean else (is_total(name) or group):
            log.notices.append(
                f"{table.name}: {quoted(name)} in {row_list(own)} is read as a {role}. Delete any totals."
            )
    return totals


def _is_chosen(layout: Layout, role: str, options: ReadOptions) -> bool:
    """Whether the user has said to keep every name in this role's column."""
    names = {role, name_key(layout.headers[layout.columns[role]])}
    return any(name_key(column) in names and EVERY_VALUE in values for column, values in options.only.items())


def _unmarked_sums(table: Table, layout: Layout, keys: Keys, roles: list[str], rows: list[int], log: Log) -> set[int]:
    """A total in any language: the table's last name, if each of its rows adds up the run above it beyond chance."""
    columns = [slot.columns[len(slot.columns) // 2] for slot in layout.slots]
    for role in roles if len(rows) > 2 else ():
        own = [at for at, row in enumerate(rows) if keys[role][row] == keys[role][rows[-1]]]
        runs = [rows[earlier + 1 : at + 1] for earlier, at in pairwise([-1, *own])]
        if not keys[role][rows[-1]] or len(own) * 2 > len(rows):
            continue
        shares = []  # of the first row in each run, with the total
        for run in runs:
            *parts, total = figures_in(table, run, columns).values()
            if not adds_up(total, parts):
                break
            shares += [
                (float(part) / float(figure), figure) for part, figure in zip(parts[0], total, strict=True) if figure
            ]
        else:
            summed = [(share, figure) for share, figure in shares if share != 1]
            if (
                len({share for share, _ in summed}) > 1
                and math.prod(float(each) for _, each in summed) >= BEYOND_CHANCE
            ):
                words = f"{quoted(keys[role][rows[-1]])} adds up the rows above it, so it is a total."
                log.decide(table.name, f"{words} If it is a {role}, keep it (--only {role}=*).")
                return {rows[at] for at in own}
    return set()


class _Sums:
    """What the other rows add up to: the runs between the `suspects`, and the groups that share some keys."""

    def __init__(self, figures: dict[int, list[Amount]], keys: Keys, suspects: set[int]) -> None:
        self.figures = figures
        self.keys = {role: texts for role, texts in keys.items() if role in KEY_ROLES}
        self.others = [row for row in figures if row not in suspects]
        self.runs: dict[int, list[int]] = {}
        run: list[int] = []
        for row in figures:
            if row in suspects:
                self.runs[row], run = run, []
            else:
                run.append(row)
        self._groups: dict[tuple[str, ...], dict[tuple[str, ...], list[int]]] = {}
        self._words = cache(words_in)

    def names(self, role: str) -> set[str]:
        return {each[0] for each in self._grouped((role,))} - {""}

    def explain(self, row: int, role: str, group: str | None, fewest: int) -> bool:
        """Whether it adds up the run above it, or the rows that share its other keys. `group` is whose total it is."""
        shared = {other: self._words(texts[row]) for other, texts in self.keys.items() if other != role and texts[row]}
        shared |= {role: group} if group else {}
        alike = self._grouped(tuple(shared)).get(tuple(shared.values()), [])
        return any(
            len(parts) >= fewest and adds_up(self.figures[row], map(self.figures.__getitem__, parts))
            for parts in (
                alike,
                [each for each in self.runs[row] if not group or self._words(self.keys[role][each]) == group],
            )
        )

    def _grouped(self, roles: tuple[str, ...]) -> dict[tuple[str, ...], list[int]]:
        if roles not in self._groups:
            groups = self._groups[roles] = defaultdict(list)
            for row in self.others:
                groups[tuple(self._words(self.keys[role][row]) for role in roles)].append(row)
        return self._groups[roles]


def _may_be_grand_total(table: Table, keys: Keys, row: int) -> bool:
    if "retailer" in keys and is_total(keys["retailer"][row]):
        return True
    unnamed = bool(keys) and not any(texts[row] for texts in keys.values())
    return unnamed and all(cell in BLANKS or is_quantity(cell) for cell in table.rows[row])
