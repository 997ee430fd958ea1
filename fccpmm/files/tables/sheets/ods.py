"""The properties of the sheets in an ods workbook, in which one element may stand for many rows or cells."""

from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from fccpmm.files.tables.sheets.properties import UNCALCULATED, SheetProperties

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def properties_of(archive: ZipFile) -> Iterator[SheetProperties]:
    properties, row, column = SheetProperties(), 0, 0
    with archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == _TABLE + "table-row":
                rows = range(row, row := row + int(element.get(_TABLE + "number-rows-repeated", 1)))
                _note_rows(properties, element, rows)
                element.clear()
            elif element.tag == _TABLE + "table-column":
                columns = range(column, column := column + int(element.get(_TABLE + "number-columns-repeated", 1)))
                if _is_hidden(element):
                    properties.hidden_columns.append(columns)
            elif element.tag == _TABLE + "table":
                yield properties
                properties, row, column = SheetProperties(), 0, 0


def _is_hidden(element: ElementTree.Element) -> bool:
    return element.get(_TABLE + "visibility") in ("collapse", "filter")


def _note_rows(properties: SheetProperties, element: ElementTree.Element, rows: range) -> None:
    column = width = 0
    for cell in element:
        if formula := cell.get(_TABLE + "formula"):
            shown = "".join(cell.itertext())
            if shown.startswith(("#", "Err:")) or not (len(cell) or cell.get(_TYPE)):
                properties.false_blanks[rows.start, column] = shown or UNCALCULATED
        column += int(cell.get(_TABLE + "number-columns-repeated", 1))
        if formula or cell.get(_TYPE):
            width = column
    if width:
        properties.reach(rows.stop, width)
        if _is_hidden(element):
            properties.hidden_rows.append(rows)
