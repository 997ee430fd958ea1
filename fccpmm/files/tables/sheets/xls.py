"""The properties of the sheets in an xls workbook, which is a run of records: a kind, a length and a body."""

import io
import struct
from collections.abc import Iterator

from olefile import OleFileIO

from fccpmm.files.tables.sheets.properties import ERROR, SheetProperties

FORMULA, END, PASSWORD, SHEET, NUMBERS, TRUTH_OR_ERROR, ROW = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0x205, 0x208
ONE_VALUE = {FORMULA, TRUTH_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}  # the rest are numbers and texts
COLUMNS = 0x7D
WORKSHEET, HIDDEN_ROW, HIDDEN_COLUMN = 0, 0x20, 0x01


def properties_of(data: bytes) -> Iterator[SheetProperties]:
    """None for a workbook with a password, whose records cannot be read."""
    with OleFileIO(io.BytesIO(data)) as file:
        stream = next((file.openstream(name).read() for name in ("Workbook", "Book") if file.exists(name)), b"")
    index = list(_records(stream, 0))
    if all(kind != PASSWORD for kind, _ in index):
        starts = [int.from_bytes(body[:4], "little") for kind, body in index if kind == SHEET and body[5] == WORKSHEET]
        yield from (_sheet_properties(stream, start) for start in starts)


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    kind = None
    while kind != END and at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        at += 4 + length
        yield kind, stream[at - length : at]


def _sheet_properties(stream: bytes, start: int) -> SheetProperties:
    properties = SheetProperties()
    for kind, body in _records(stream, start):
        if kind in ONE_VALUE or kind in (NUMBERS, ROW):
            row, column = struct.unpack_from("<HH", body)
            if kind != ROW:
                properties.reach(row + 1, (int.from_bytes(body[-2:], "little") if kind == NUMBERS else column) + 1)
            elif body[12] & HIDDEN_ROW:
                properties.hidden_rows.append(range(row, row + 1))
            if _is_error(kind, body):
                properties.false_blanks[row, column] = ERROR
        elif kind == COLUMNS and body[8] & HIDDEN_COLUMN:
            first, last = struct.unpack_from("<HH", body)
            properties.hidden_columns.append(range(first, last + 1))
    return properties


def _is_error(kind: int, body: bytes) -> bool:
    return (kind == TRUTH_OR_ERROR and body[7] == 1) or (kind == FORMULA and (body[6], *body[12:14]) == (2, 255, 255))
