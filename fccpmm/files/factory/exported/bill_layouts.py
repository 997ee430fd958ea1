"""Bills that are known by their shape, and not by their headers. Each is rewritten as a plain table."""

import re
from collections.abc import Collection
from dataclasses import replace

from fccpmm.core.orders import name_key
from fccpmm.files.factory.exported.kind import Match
from fccpmm.files.factory.exported.recognition import Candidate
from fccpmm.files.tables.sample import determines, mostly
from fccpmm.files.tables.table import Row, Table, text_of
from fccpmm.files.tables.totals import is_total

_INDENT = re.compile(r"[.·>+_-]*\s*")


def as_plain_bills(source: Candidate, products: Collection[str], *, said_to_be_bills: bool) -> Candidate | None:
    """`products` are the `name_key`s of those that are ordered."""
    match = source.matches["bills"]
    table = _staircase(match) or _matrix(match, products, either_way=said_to_be_bills)
    if not table and source.fits.get("bills") != "clean" and (said_to_be_bills or not source.sure_kind):
        table = _pairs(match, products)
    return Candidate(source.given, source.sheet, table, source.label) if table else None


def _relabelled(match: Match, headers: dict[int, str], levels: dict[int, tuple[str, str]] | None = None) -> Table:
    """With other headers, and any rows' level and part in two more columns. The rows keep their numbers."""
    width, rows = len(match.texts), list(match.table.rows)
    rows[match.rows[0]] = ()
    rows[match.rows[-1]] = (
        *(headers.get(at, text) for at, text in enumerate(match.texts)),
        *(("Level", "Component") if levels else ()),
    )
    for row, more in (levels or {}).items():
        rows[row] = (*(match.table.cell(row, at) if at not in headers else "" for at in range(width)), *more)
    return replace(match.table, rows=rows)


def _staircase(match: Match) -> Table | None:
    """A part's level shows in the column that it stands in, or in the dots before its name."""
    sample, table = match.sample, match.table
    steps = [at for at in sample.columns if re.fullmatch(r"(?i)(?:level|lvl|l|ebene|stufe) ?\d", match.texts[at])]
    body = sample.body if steps else ()
    named = {row: [(at, text) for at in steps if (text := text_of(table.cell(row, at)))] for row in body}
    if steps[1:] and all(len(each) <= 1 for each in named.values()):
        levels = {row: (str(steps.index(each[0][0])), each[0][1]) for row, each in named.items() if each}
        return _relabelled(match, dict.fromkeys(steps, ""), levels)
    if match.has_any("level", "parent") or not mostly(
        re.match("[.·>+_-]", cell) for cell in match.cells("component")[1:]
    ):
        return None
    at = match.columns["component"]
    texts = {row: text_of(table.cell(row, at)) for row in sample.body if table.cell(row, at) != ""}
    indents = {row: len(text) - len(_INDENT.sub("", text, 1)) for row, text in texts.items()}
    return _relabelled(match, {at: ""}, {row: (str(indents[row]), text[indents[row] :]) for row, text in texts.items()})


def _pairs(match: Match, products: Collection[str]) -> Table | None:
    """Two columns of names and one of figures, where the first has an ordered product and several lines for some."""
    sample = match.sample
    filled = [at for at in sample.columns if sample.filled(at)]
    names, figures = [at for at in filled if sample.holds_words(at)], [at for at in filled if sample.numbers(at)]
    if not (len(names) == 2 and len(figures) == 1 and len(filled) == 3) or match.mentions("location|supplier|machine"):
        return None
    parents, parts = map(sample.texts, names)
    is_nested = not set(parents).isdisjoint(parts)
    if determines(parents, parts) or not is_nested or not any(name_key(each) in products for each in parents):
        return None
    roles = zip((*names, *figures), ("Parent", "Component", "Quantity"), strict=True)
    return _relabelled(match, {at: f"{role} [{match.texts[at]}]" for at, role in roles})


def _matrix(match: Match, products: Collection[str], *, either_way: bool) -> Table | None:
    """The parts down and the products across, or the other way round."""
    sample, table = match.sample, match.table
    across = [at for at in sample.columns if at not in match.columns.values() and sample.numbers(at)]
    across = [at for at in across if match.texts[at] and not is_total(match.texts[at])]
    names = next((at for at in sample.columns if at not in across and sample.filled(at)), None)
    if match.has("quantity") or not across or names is None:
        return None
    names = match.columns.get("component", names)
    products_across = any(name_key(match.texts[at]) in products for at in across)
    products_down = either_way and across[1:] and any(name_key(each) in products for each in sample.texts(names))
    if not (products_across or products_down):
        return None
    rows: list[Row] = [("Parent", "Component", "Quantity", "Unit")]
    for at in across:
        for row in (row for row in sample.body if table.cell(row, at) != "" and not is_total(table.cell(row, names))):
            pair = match.texts[at], text_of(table.cell(row, names))
            unit = table.cell(row, match.columns["unit"]) if products_across and match.has("unit") else ""
            rows.append((*(pair if products_across else pair[::-1]), table.cell(row, at), unit))
    return Table(f"{table.name}, as a list", table.file_stem, rows, delimiter=table.delimiter, typed=True)
