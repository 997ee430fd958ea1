"""A script: a workbook on standard input, its pickled sheets on standard output. It imports little, to start fast."""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def main(most_rows: int, most_cells: int, most_memory: int) -> None:
    if sys.platform != "win32":
        import resource  # noqa: PLC0415

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (most_memory, most_memory))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets, cells = {}, 0
    for each in workbook.sheets_metadata:
        if each.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(each.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        if last_row >= most_rows or cells > most_cells:
            raise MemoryError
        visible = each.visible == SheetVisibleEnum.Visible
        sheets[each.name] = (sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or [], visible)
    pickler = pickle.Pickler(sys.stdout.buffer)
    pickler.fast = True  # no memo, which would outweigh the cells
    pickler.dump(sheets)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
