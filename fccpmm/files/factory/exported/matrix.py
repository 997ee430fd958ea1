"""Bills that are kept as a matrix, with the parts down and the products across, or the other way round."""

from collections.abc import Collection

from fccpmm.core.orders import name_key
from fccpmm.files.factory.exported.kind import Match
from fccpmm.files.factory.exported.recognition import Candidate
from fccpmm.files.tables.table import Row, Table, text_of
from fccpmm.files.tables.totals import is_total


def as_list(source: Candidate, products: Collection[str], *, said_to_be_bills: bool) -> Candidate | None:
    """A line for each filled cell, if the table is such a matrix. `products` are the `name_key`s of those ordered."""
    match, table = source.matches["bills"], source.table
    sample = match.sample
    across = [at for at in sample.columns if at not in match.columns.values() and sample.numbers(at)]
    across = [at for at in across if match.texts[at] and not is_total(match.texts[at])]
    names = next((at for at in sample.columns if at not in across and sample.filled(at)), None)
    if match.has("quantity") or not across or names is None:
        return None
    names = match.columns.get("component", names)
    products_across = any(name_key(match.texts[at]) in products for at in across)
    products_down = said_to_be_bills and across[1:] and any(name_key(each) in products for each in sample.texts(names))
    if not (products_across or products_down):
        return None
    rows: list[Row] = [("Parent", "Component", "Quantity", "Unit")]
    for at in across:
        for row in (row for row in sample.body if table.cell(row, at) != "" and not is_total(table.cell(row, names))):
            pair = match.texts[at], text_of(table.cell(row, names))
            unit = _unit(match, row) if products_across else ""
            rows.append((*(pair if products_across else pair[::-1]), table.cell(row, at), unit))
    listed = Table(f"{table.name}, as a list", table.file_stem, rows, delimiter=table.delimiter, typed=True)
    return Candidate(source.given, source.sheet, listed, source.label)


def _unit(match: Match, row: int) -> str:
    return text_of(match.table.cell(row, match.columns["unit"])) if match.has("unit") else ""
