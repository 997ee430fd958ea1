"""The properties of the sheets in an xlsx workbook. Patterns are many times faster here than an XML parser."""

import posixpath
import re
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from zipfile import ZipFile

from fccpmm.files.tables.sheets.properties import ERROR, UNCALCULATED, SheetProperties

PIECE_BYTES = 1 << 22
_FILLED = re.compile(rb"""\sr=["']([A-Z]+)(\d+)["'][^<>]*+(?<!/)>(?!\s*</)""")
_ROW = re.compile(rb"<(?:\w+:)?row\s([^<>]*)>")
_COLUMNS = re.compile(rb"<(?:\w+:)?col\s([^<>]*)>")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_CELL = re.compile(rb"<(?:\w+:)?c (?P<tag>[^<>]*[^<>/])>(?P<body>.*?)</(?:\w+:)?c>", re.S)
_FORMULA = re.compile(rb"[<:]f[ >/]")
_VALUE = re.compile(rb"[<:]v(?: [^<>]*)?>([^<]+)<")


def properties_of(archive: ZipFile) -> Iterator[SheetProperties]:
    index = archive.read("xl/workbook.xml")
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("/worksheet")}
    # Libraries that cannot calculate save 0 for each formula, and ask the spreadsheet to do it on opening.
    zero_is_unknown = b'fullCalcOnLoad="1"' in index
    for sheet in ElementTree.fromstring(index).iterfind(".//{*}sheet"):
        if target := targets.get(next(value for key, value in sheet.attrib.items() if key.endswith("}id"))):
            properties = SheetProperties()
            with archive.open(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")) as part:
                for xml in _whole_rows(part):
                    _note_rows(properties, xml, zero_is_unknown)
            yield properties


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while piece := part.read(PIECE_BYTES):
        rows, end, rest = (rest + piece).rpartition(b"row>")
        yield rows + end
        rest = rest[-PIECE_BYTES:]
    yield rest


def _note_rows(properties: SheetProperties, xml: bytes, zero_is_unknown: bool) -> None:
    if filled := _FILLED.findall(xml):
        rows, columns = {row for _, row in filled}, {column for column, _ in filled}
        properties.reach(max(map(int, rows)), max(map(_column_number, columns)))
    for tag in _ROW.findall(xml) if _HIDDEN.search(xml) else ():
        if _HIDDEN.search(tag) and (row := re.search(rb"""\br=["'](\d+)""", tag)):
            properties.hidden_rows.append(range(int(row[1]) - 1, int(row[1])))
    for tag in filter(_HIDDEN.search, _COLUMNS.findall(xml.partition(b"sheetData")[0])):
        span = dict(re.findall(rb"""\b(min|max)=["'](\d+)""", tag))
        properties.hidden_columns.append(range(int(span.get(b"min", 1)) - 1, int(span.get(b"max", 0))))
    for cell in _CELL.finditer(xml) if b't="e"' in xml or b"</f>" in xml or b":f>" in xml else ():
        text = _false_blank(cell["tag"], cell["body"], zero_is_unknown)
        if text and (place := re.search(rb'\br="([A-Z]{1,3})([1-9]\d*)"', cell["tag"])):
            properties.false_blanks[int(place[2]) - 1, _column_number(place[1]) - 1] = text


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * int(26**power) for power, letter in enumerate(reversed(letters[:8])))


def _false_blank(tag: bytes, body: bytes, zero_is_unknown: bool) -> str | None:
    if b't="e"' not in tag and not _FORMULA.search(body):
        return None
    value = found[1].decode() if (found := _VALUE.search(body)) else ""
    if b't="e"' in tag:
        return value or ERROR
    if b't="str"' in tag:
        return None
    return UNCALCULATED if not value or (value == "0" and zero_is_unknown) else None
