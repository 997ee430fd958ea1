"""The plan and its inputs as a formatted workbook. files/factory/workbook.py reads the inputs back."""

import io
import re
from collections.abc import Mapping, Sequence

import xlsxwriter

from fccpmm.core.earnings import COST_TITLES
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.schema import exact
from fccpmm.core.settings import Settings
from fccpmm.core.text import cents
from fccpmm.exports.lists import LISTS, marked
from fccpmm.exports.table_rows import table_rows
from fccpmm.files.factory.flat_tables import (
    COLUMNS,
    FACTORY_FIELDS,
    PLAIN_ROWS,
    FactoryTables,
    FieldInfo,
    Row,
    fields_of,
    to_tables,
)
from fccpmm.files.factory.workbook import KEY_VALUE_HEADER, SHEETS
from fccpmm.files.history_sheets import history_sheets
from fccpmm.files.orders import clean_rows
from fccpmm.results import story
from fccpmm.results.bottleneck import bottleneck
from fccpmm.results.result import Result

Rows = Sequence[Sequence[object]]
WIDEST_COLUMN = 100
_CELLFUL = re.compile(r"\S.{0,30000}(?:(?<!\\);|\Z)", re.DOTALL)  # A cell holds 32,767 characters.
NAME_COLUMNS = ("retailer", "name", "product", "machine", "material", "reference", "references")
OUTPUT_SHEETS = {
    "products": "By product",
    "orders": "Decisions",
    "forecasts": "Forecast orders",
    "deliveries": "Deliveries",
    "production": "Production list",
    "buying": "Purchase list",
    "confirmations": "Confirmations",
    "periods": "Periods",
    "materials": "Purchases",
    "machines": "Load",
    "costs": "Costs",
    "attention": "Needs attention",
}
ONLY_IF_FILLED = (*PLAIN_ROWS, "placeholders")
OUTPUT_COLOUR, INPUT_COLOUR = "#0072B2", "#007A5A"


def _key_values(fields: Mapping[str, FieldInfo], values: Row) -> Rows:
    return [KEY_VALUE_HEADER, *((key, values.get(key), info.unit, info.description) for key, info in fields.items())]


def _records(fields: Mapping[str, FieldInfo], records: Sequence[Row]) -> Rows:
    return [list(fields), *([record.get(key) for key in fields] for record in records)]


def _order_rows(book: OrderBook) -> Rows:
    """References that pass what a cell can hold go on in further columns."""
    header, *rows = clean_rows(book, name_products=True, references=book.has_references)
    if not book.has_references:
        return [header, *rows]
    rows = [[*row[:-1], *_CELLFUL.findall(str(row[-1]))] for row in rows]
    header += [f"references {number}" for number in range(2, max(map(len, rows)) - len(header) + 2)]
    return [header, *([*row, *[None] * (len(header) - len(row))] for row in rows)]


def _inputs(book: OrderBook, factory: FactoryTables, settings: Settings) -> dict[str, Rows]:
    return {
        "Orders": _order_rows(book),
        "Factory": _key_values(FACTORY_FIELDS, factory.figures),
        **{
            sheet: _records(COLUMNS[table], getattr(factory, table))
            for table, sheet in SHEETS.items()
            if getattr(factory, table) or table not in ONLY_IF_FILLED
        },
        "Settings": _key_values(fields_of(Settings), settings.data()),
    }


def _case_sheets(problem: Problem) -> dict[str, Rows]:
    """Forecast orders are no input: they are learned again from the history."""
    sheets = _inputs(problem.book.firm, to_tables(problem.factory), problem.settings)
    return {**sheets, **history_sheets(problem.history)} if problem.history else sheets


def _summary(result: Result) -> Rows:
    rows: list[Sequence[object]] = [("Production plan", ""), ("Recommendation", story.headline(result))]
    if best := result.best:
        rows += [
            ("Proof", story.proof(result)),
            ("Profit", best.profit),
            ("Profit on delivered units", cents(best.earnings.delivered_profit)),
            *((figure.label, figure.value) for figure in story.key_figures(result.problem, best, exact=True)[1:]),
            ("Bottleneck", bottleneck(result.problem, best.plan)),
        ]
        rows += [("Warning", warning)] if (warning := story.shortfall_warning(result.problem, best)) else []
    rows += [("Cause", cause) for cause in result.causes]
    rows += [("Repair", repair.sentence(result.problem)) for repair in result.repairs]
    rows += [("Settings", story.attitude(result.problem.settings)), *(("Notice", notice) for notice in result.notices)]
    return [*rows, ("To plan again", "Edit the green sheets, then upload this file or run: fccpmm solve FILE.xlsx")]


def _write(outputs: Mapping[str, Rows], inputs: Mapping[str, Rows]) -> bytes:
    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        prose = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        text, units, decimals = (book.add_format({"num_format": code}) for code in ("@", "#,##0", "#,##0.00"))
        for name, rows in {**outputs, **inputs}.items():
            colour = INPUT_COLOUR if name in inputs else OUTPUT_COLOUR
            header = book.add_format({"bold": True, "font_color": "white", "bg_color": colour})
            sheet = book.add_worksheet(name)
            sheet.set_tab_color(colour)
            sheet.freeze_panes(1, 0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            for column, cells in enumerate(zip(*rows, strict=True)):
                width = min(WIDEST_COLUMN, 4 + max(len(str(cell or "")) for cell in cells))
                # Names are text columns, so that a 007 typed into one stays 007.
                sheet.set_column(column, column, max(10, width), text if cells[0] in NAME_COLUMNS else None)
                for row, cell in enumerate(cells):
                    look = header if row == 0 else prose if name == "Summary" else None
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, look)  # write() would take "{=1}" for a formula
                    elif name in inputs and isinstance(cell, float) and exact(f"{cell:.16g}") != exact(cell):
                        sheet.write_string(row, column, repr(cell))  # As a number it would lose its 17th digit.
                    elif cell is not None:
                        figures = None if name in inputs else units if isinstance(cell, int) else decimals
                        sheet.write(row, column, cell, look or figures)
            if name in ("Decisions", "Deliveries", "Confirmations"):
                sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
    return buffer.getvalue()


def plan_workbook(result: Result, mark: str = "") -> bytes:
    """The plan and its inputs. The lists carry the `mark`, such as 'Draft'."""
    problem, outputs = result.problem, {"Summary": _summary(result)}
    if tables := result.tables():
        tables["costs"]["cost"] = tables["costs"]["cost"].map(COST_TITLES)
        tables |= {name: marked(tables[name], mark) for name in LISTS}
        outputs |= {sheet: table_rows(tables[table]) for table, sheet in OUTPUT_SHEETS.items() if table in tables}
    return _write(outputs, _case_sheets(problem))


def case_workbook(problem: Problem) -> bytes:
    """The inputs alone."""
    return _write({}, _case_sheets(problem))


def blank_workbook() -> bytes:
    """The template: the input sheets, with nothing filled in."""
    return _write({}, _inputs(OrderBook(()), FactoryTables({}), Settings()))
