"""Splits CSV, TSV and TXT into rows."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.files.csv_text import unguarded
from fccpmm.files.tables.headers import Recogniser
from fccpmm.files.tables.table import TOP_ROWS, Row, too_many_rows, trimmed

DELIMITERS = "\t;|,"  # a tie goes to the earlier, since commas also occur inside numbers
MOST_COLUMNS = 16_384
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n]|$)', re.I)
# EDIFACT, X12, TRADACOMS, SAP's IDoc and VDA 4905.
_EDI = re.compile(r"\s*(?:UNA[^\w\s]{2}|UN[BH]\+|ISA\W\d\d\W|GS\*|ST\*8\d\d\*|STX=|EDI_DC40|5110[12][^,;\t|\n]{100})")
_BARE_TRIPLE = re.compile(r"(?<=,) ?(\( ?\d+(?:, ?\d+){2} ?\))(?=[,\r\n]|$)")


def split_rows(name: str, text: str, meaning_of: Recogniser) -> tuple[list[Row], str]:
    """The rows, and the delimiter."""
    text = text.rstrip("\x00\x1a\r\n")
    if "\x00" in text or text.startswith(("%PDF", "{\\rtf")):
        raise InputError(f"{name}: neither text nor a workbook. Give a CSV, TSV, TXT, xlsx, xls or ods file.")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text[:200], re.I):
        raise InputError(f"{name}: this is a web page or XML. Open it in a spreadsheet and save it as xlsx or CSV.")
    if _EDI.match(text):
        raise InputError(
            f"{name}: this is an EDI message, not a table. Have your ERP or EDI system export its orders as CSV."
        )
    if re.match(r'\s*(\[\s*)?\{\s*"', text[:200]):
        raise InputError(f"{name}: this is JSON, not a table. Export the orders as CSV or xlsx.")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    if declared and declared[1] not in '"\r ':
        delimiter = declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda each: _fit(text[:200_000], each, meaning_of))
    if delimiter == "," and '"' not in text:
        text = _BARE_TRIPLE.sub(r'"\1"', text)
    data = text.encode("utf-8", "surrogatepass")
    if data.count(b"\n") > limits.ROWS:  # counting is many times quicker than keeping
        with suppress(csv.Error):
            if any(map(any, islice(csv.reader(_lines(data), delimiter=delimiter), limits.ROWS + 1, None))):
                raise too_many_rows(name)
    try:
        return _rows(name, data, delimiter, strict=True), delimiter
    except csv.Error:
        return _rows(name, data, delimiter, strict=False), delimiter


def _fit(text: str, delimiter: str, meaning_of: Recogniser) -> tuple[int, float]:
    """The right delimiter reveals known headers, and gives most rows the same width."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice(filter(None, reader), TOP_ROWS))
    split = [row for row in rows if len(row) > 1]
    if not split:
        return -1, 0
    known = max(len({meaning_of(cell) for cell in row[:50]} - {None}) for row in split)
    return known if known > 1 else 0, max(Counter(map(len, split)).values()) / len(rows) + len(split) / len(rows)


def _lines(data: bytes) -> io.TextIOWrapper:
    """StringIO would take four bytes for each character."""
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", "surrogatepass", newline="")


def _rows(name: str, data: bytes, delimiter: str, *, strict: bool) -> list[Row]:
    """A loose reading lets in '"Big" Shop', but not a quotation mark that swallows the rows after it."""
    reader = csv.reader(_lines(data), delimiter=delimiter, skipinitialspace=True, strict=strict)
    tidy = lru_cache(1 << 16)(_unwrapped if b"'" in data or b'="' in data else trimmed)
    rows: list[Row] = []
    try:
        for cells in reader:
            if len(rows) > limits.ROWS:
                if any(cells):
                    raise too_many_rows(name)
                continue
            if len(cells) > MOST_COLUMNS:
                raise InputError(f"{name}, row {len(rows) + 1}: more columns than the limit of {MOST_COLUMNS:,}.")
            if not strict and reader.line_num > len(rows) + 1:
                raise csv.Error
            rows.append(tuple(map(tidy, cells)))
    except csv.Error:
        if strict:
            raise
        raise InputError(
            f"{name}, row {len(rows) + 1}: a quotation mark is not closed, or a cell is far too long."
        ) from None
    return rows


def _unwrapped(cell: str) -> str:
    """Undoes the two ways of making a spreadsheet keep text as text."""
    return trimmed(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else unguarded(cell))
