"""Files that repeat each other's lines."""

from collections import Counter
from collections.abc import Hashable

from fccpmm.core.text import count, quoted
from fccpmm.files.orders.lines.order_line import Lines
from fccpmm.files.tables.log import Log


def without_repeated_files(files: list[Lines], log: Log) -> list[Lines]:
    """Single quantities add up, so nothing else would show that a file was given twice."""
    kept: list[tuple[Lines, Counter[Hashable]]] = []
    for file in files:
        comparable = len(files) > 1 and file.single
        lines: Counter[Hashable] = Counter(
            (*line[1:], tuple(file.table.rows[line.row])) for line in (file.lines if comparable else ())
        )
        if twin := next((other for other, theirs in kept if lines and lines == theirs), None):
            what = f"{count(len(file.lines), 'line')} given twice, as {file.table.name} repeats {twin.table.name}"
            rows = list(dict.fromkeys(line.row for line in file.lines))
            log.leave_out(file.table.name, rows, what, round(sum(line.likely for line in file.lines)))
            continue
        for other, theirs in kept:
            if shared := [line for line in file.lines if (*line[1:], tuple(file.table.rows[line.row])) in theirs]:
                stake = f"{count(len(shared), 'line')} with {count(round(sum(each.likely for each in shared)), 'unit')}"
                words = f"{quoted(file.table.name)} and {quoted(other.table.name)} both have the same {stake}."
                log.decide(file.table.name, f"{words} Both count, so give only one file if they overlap.")
        kept.append((file, lines))
    return [file for file, _ in kept]
