"""Finds the cells that calamine gives as blank though they are not: errors, and formulas with no saved result."""

import posixpath
import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

UNCALCULATED = "#UNCALCULATED"
ERROR = "#ERROR"

Blank = tuple[str, tuple[int, int], str]

_XLSX_CELL = re.compile(rb"<(?:\w+:)?c (?P<tag>[^<>]*[^<>/])>(?P<body>.*?)</(?:\w+:)?c>", re.S)
_XLSX_FORMULA = re.compile(rb"[<:]f[ >/]")
_XLSX_VALUE = re.compile(rb"[<:]v(?: [^<>]*)?>([^<]+)<")
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
# A BOOLERR record that holds an error, or a FORMULA record whose result is one. Each starts with its row and column.
_XLS_ERROR = re.compile(rb"\x05\x02\x08\x00(....)...\x01|\x06\x00.\x00(....)..\x02\x00.\x00..\xff\xff", re.S)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def false_blanks(workbook: ZipFile | bytes, names: list[str]) -> Iterator[Blank]:
    """The sheet, the position and a text to show for each."""
    if isinstance(workbook, bytes):
        yield from _in_xls(workbook, names)
    elif "xl/workbook.xml" in workbook.namelist():
        yield from _in_xlsx(workbook, names)
    elif "content.xml" in workbook.namelist():
        yield from _in_ods(workbook, names)


def _in_xlsx(archive: ZipFile, names: list[str]) -> Iterator[Blank]:
    index = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # Libraries that cannot calculate save 0 for each formula, and ask the spreadsheet to do it on opening.
    zero_is_unknown = b'fullCalcOnLoad="1"' in index
    for sheet in ElementTree.fromstring(index).iterfind(".//{*}sheet"):
        if (name := sheet.attrib["name"]) not in names:
            continue
        target = next(targets[value] for key, value in sheet.attrib.items() if key.endswith("}id"))
        xml = archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
        if b't="e"' not in xml and b"</f>" not in xml and b":f>" not in xml:
            continue
        for cell in _XLSX_CELL.finditer(xml):
            text = _xlsx_text(cell["tag"], cell["body"], zero_is_unknown)
            if text and (place := re.search(rb'\br="([A-Z]{1,3})([1-9]\d*)"', cell["tag"])):
                column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(place[1])))
                yield name, (int(place[2]) - 1, column - 1), text


def _xlsx_text(tag: bytes, body: bytes, zero_is_unknown: bool) -> str | None:
    if b't="e"' not in tag and not _XLSX_FORMULA.search(body):
        return None
    value = found[1].decode() if (found := _XLSX_VALUE.search(body)) else ""
    if b't="e"' in tag:
        return value or ERROR
    if b't="str"' in tag:
        return None
    return UNCALCULATED if not value or (value == "0" and zero_is_unknown) else None


def _in_xls(data: bytes, names: list[str]) -> Iterator[Blank]:
    for name, records in zip(names, data.split(_XLS_SHEET)[1:], strict=False):
        for record in _XLS_ERROR.finditer(records):
            row, column = struct.unpack("<HH", record[1] or record[2])
            if column < 256:
                yield name, (row, column), ERROR


def _in_ods(archive: ZipFile, names: list[str]) -> Iterator[Blank]:
    if b":formula=" not in archive.read("content.xml"):
        return
    name, row, column = "", 0, 0
    for event, element in ElementTree.iterparse(archive.open("content.xml"), ("start", "end")):
        tag = element.tag.removeprefix(_TABLE)
        if event == "start":
            if tag == "table":
                name, row = element.get(_TABLE + "name", ""), 0
        elif tag == "table-row":
            row, column = row + int(element.get(_TABLE + "number-rows-repeated", 1)), 0
            element.clear()
        elif tag in ("table-cell", "covered-table-cell"):
            if element.get(_TABLE + "formula") and name in names:
                shown = "".join(element.itertext())
                if shown.startswith(("#", "Err:")) or not (len(element) or element.get(_OFFICE + "value-type")):
                    yield name, (row, column), shown or UNCALCULATED
            column += int(element.get(_TABLE + "number-columns-repeated", 1))
