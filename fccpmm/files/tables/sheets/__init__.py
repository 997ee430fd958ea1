"""The cells of an xlsx, xls or ods workbook."""

import io
import pickle
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import ods, xls, xlsx
from fccpmm.files.tables.sheets.properties import Position, SheetProperties

ZIP_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
MOST_CELLS = 12_000_000
MOST_MEMORY = 2_500_000_000
MOST_SECONDS = 180
MOST_INDEX_BYTES = 10_000_000


class Sheet(NamedTuple):
    rows: list[list[object]]
    merged: list[tuple[Position, Position]]
    visible: bool
    hidden_rows: list[int]
    hidden_columns: list[int]


def is_workbook(source: Source) -> bool:
    return source.data.startswith((ZIP_MARK, XLS_MARK))


def may_have_sheets(source: Source, *names: str) -> bool:
    """False only where that is quickly certain, to spare unpacking a large export."""
    with suppress(Exception):  # reading the workbook will report any damage
        with zipfile.ZipFile(io.BytesIO(source.data)).open("xl/workbook.xml") as file:
            index = file.read(MOST_INDEX_BYTES).lower()
        return b"sheets>" not in index or any(name.lower().encode() in index for name in names)
    return is_workbook(source)


def read_sheets(source: Source) -> dict[str, list[list[object]]]:
    """Each sheet's rows from A1, with "" for an empty cell.

    An error cell gives its text, such as "#N/A". A formula that was never calculated gives "#UNCALCULATED".
    """
    return {name: sheet.rows for name, sheet in read_workbook(source).items()}


def read_workbook(source: Source) -> dict[str, Sheet]:
    try:
        found = _properties_of(source)
        # calamine allocates a sheet's whole rectangle, and not every platform lets us cap its memory.
        if any(each.height > limits.ROWS + 1 for each in found) or _cells(found) > MOST_CELLS:
            raise _too_large()
        sheets = _unpack(source)
        for sheet, properties in zip(sheets.values(), found, strict=False):
            sheet.hidden_rows.extend(row for rows in properties.hidden_rows for row in rows)
            width = len(sheet.rows[0]) if sheet.rows else 0
            sheet.hidden_columns.extend(at for span in properties.hidden_columns for at in span[:width] if at < width)
            for (row, column), text in properties.false_blanks.items():
                _put(sheet.rows, row, column, text)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None
    except Exception as error:  # zipfile, zlib and expat each have several errors for damaged data
        raise InputError(f"{source.name}: the workbook is damaged. Save it again as xlsx or CSV.") from error
    return sheets


def _properties_of(source: Source) -> list[SheetProperties]:
    """One for each worksheet, in order."""
    if source.data.startswith(XLS_MARK):
        return list(xls.properties_of(source.data))
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(f"unpacked, the workbook is larger than the limit of {limits.UNPACKED_BYTES // 10**6} MB.")
    if "xl/workbook.xml" in archive.namelist():
        return list(xlsx.properties_of(archive))
    return list(ods.properties_of(archive)) if "content.xml" in archive.namelist() else []


def _cells(found: list[SheetProperties]) -> int:
    return sum(each.height * each.width for each in found)


def _unpack(source: Source) -> dict[str, Sheet]:
    """calamine aborts its process if memory runs out, as it may on a damaged file, so it gets one of its own."""
    script = Path(__file__).with_name("unpack.py")
    command = [sys.executable, "-P", str(script), str(limits.ROWS + 1), str(MOST_CELLS), str(MOST_MEMORY)]
    try:
        done = subprocess.run(command, input=source.data, capture_output=True, timeout=MOST_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(f"the workbook was not read within the limit of {MOST_SECONDS} seconds.") from None
    except OSError as error:
        raise InputError(f"the workbook reader could not be started ({error.strerror}).") from None
    if done.returncode == 0:
        return {
            name: Sheet(rows, merged, visible, [], [])
            for name, (rows, merged, visible) in pickle.loads(done.stdout).items()
        }
    if b"memory" in done.stderr.lower() or b"Cell limit" in done.stderr:
        raise _too_large()
    if b"PasswordError" in done.stderr:
        raise InputError("the workbook has a password. Save a copy without one.")
    raise InputError("not a workbook that can be read, or a damaged one. Save it again as xlsx or CSV.")


def _put(rows: list[list[object]], row: int, column: int, text: str) -> None:
    width = max(column + 1, len(rows[0]) if rows else 0)
    if row > limits.ROWS or max(row + 1, len(rows)) * width > MOST_CELLS:
        raise _too_large()
    if rows and width > len(rows[0]):
        for cells in rows:
            cells.extend([""] * (width - len(cells)))
    rows.extend([""] * width for _ in range(row + 1 - len(rows)))
    if rows[row][column] in ("", 0):
        rows[row][column] = text


def _too_large() -> InputError:
    return InputError(
        f"the workbook is past the limit of {limits.ROWS:,} rows or {MOST_CELLS:,} cells. "
        "Look for a stray cell far below or to the right of the data."
    )
