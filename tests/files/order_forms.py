"""Ways to write an order file, and short ways to read one."""

import csv
import io
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from fccpmm.files.orders import ReadingError, ReadOptions, read_book
from fccpmm.files.source import Source

EXAMPLES = Path(__file__).parents[1] / "data" / "order-files"
CLEAN = "retailer,period,low,likely,high\n"


def source(content, name="orders.csv"):
    return Source(name, content.encode() if isinstance(content, str) else content)


def read(*contents, joining=None, **options):
    sources = [each if isinstance(each, Source) else source(each) for each in contents]
    return read_book(sources, ReadOptions(**options), joining)


def refusal(*contents, **options):
    with pytest.raises(ReadingError) as caught:
        read(*contents, **options)
    return caught.value


def brief(book):
    """'A1=1/2/3 B2=5' is A's triangle in period 1 and B's firm order in period 2. Of several products: 'A1:Lamp=5'."""
    several = len(book.products) > 1
    return " ".join(
        f"{each.retailer}{each.period}{f':{each.product}' if several else ''}="
        f"{'/'.join(map(str, each.demand[: 1 if each.demand.firm else 3]))}"
        for each in book.orders
    )


def delimited(rows, delimiter=",", encoding="utf-8", line_end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return out.getvalue().encode(encoding)


def xlsx(edit=None, **sheets):
    out = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(out, options) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
        if edit:
            edit(sheet)
    return out.getvalue()


def xls(edit=None, **sheets):
    out, workbook = io.BytesIO(), xlwt.Workbook()
    dated, plain = xlwt.easyxf(num_format_str="yyyy-mm-dd"), xlwt.easyxf()
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        for index, row in enumerate(rows):
            for column, value in enumerate(row):
                sheet.write(index, column, value, dated if isinstance(value, date) else plain)
    if edit:
        edit(sheet)
    workbook.save(out)
    return out.getvalue()


def ods(edit=None, **sheets):
    out, document = io.BytesIO(), opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for value in row:
                line.addElement(_ods_cell(value))
            sheet.addElement(line)
        document.spreadsheet.addElement(sheet)
    if edit:
        edit(sheet)
    document.write(out)
    return out.getvalue()


def _ods_cell(value):
    if isinstance(value, dict):
        return table.TableCell(**value)
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell
