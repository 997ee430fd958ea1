"""Files as tables: the text of a text file, or the right sheet of a workbook."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import Any, Literal, Protocol

from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.text import listing, quoted
from fccpmm.files.source import Source
from fccpmm.files.tables.delimited import split_rows
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.questions import Choice, choice
from fccpmm.files.tables.sheets import is_workbook, read_workbook
from fccpmm.files.tables.table import Table, plain_rows


class TableKind(Protocol):
    """What the reader must know of a kind of table, to find it in a file."""

    @property
    def noun(self) -> str:
        """What its rows are, as in 'orders'. A sheet of that name in the clean form is the one meant."""

    def meaning_of(self, header: str) -> object:
        """None for a header that says nothing to it."""

    def fit(self, table: Table, options: Any) -> Literal["clean", "likely"] | None:
        """Whether the table looks like one of this kind, by its headers."""


class TableFiles:
    """Keeps what it has unpacked, so that reading the files again with other options takes less time."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = tuple(sources)
        self._sheets: dict[Source, dict[str, Table]] = {}
        self._texts: dict[Source, tuple[str | None, Table, list[str]]] = {}

    def tables(self, kind: TableKind, options: TableOptions, log: Log) -> list[Table]:
        tables = []
        for source in self.sources:
            with log.gathering():
                tables.append((self._sheet if is_workbook(source) else self._text)(source, kind, options, log))
        return tables

    def _text(self, source: Source, kind: TableKind, options: TableOptions, log: Log) -> Table:
        if source not in self._texts or self._texts[source][0] != options.encoding:
            try:
                text, notices = source.text(options.encoding)
            except InputError as error:
                raise question("", str(error)) from None
            rows, delimiter = split_rows(source.name, text, kind.meaning_of)
            table = Table(source.name, _stem(source), rows, delimiter=delimiter)
            self._texts[source] = options.encoding, table, notices
        _, table, notices = self._texts[source]
        log.notices += notices
        return table

    def _sheet(self, source: Source, kind: TableKind, options: TableOptions, log: Log) -> Table:
        if source not in self._sheets:
            self._sheets[source] = _sheets_of(source)
        tables = self._sheets[source]
        log.learn(sheets=tuple(tables))
        name = _choose_sheet(source, tables, kind, options, log)
        log.learn(sheet=name)
        return tables[name]


def _stem(source: Source) -> str:
    return PurePath(source.name).stem.strip() or "Retailer"


def _sheets_of(source: Source) -> dict[str, Table]:
    sheets, tables = read_workbook(source), {}
    several = len(sheets) > 1
    for name in list(sheets):
        rows, merged, hidden = sheets.pop(name)
        place = f"{source.name}, sheet {name}" if several else source.name
        tables[name] = Table(place, _stem(source), plain_rows(place, rows), merged, hidden)
    return tables


def _choose_sheet(source: Source, tables: dict[str, Table], kind: TableKind, options: TableOptions, log: Log) -> str:
    by_key = {name_key(name): name for name in tables}
    if options.sheet:
        if name_key(options.sheet) in by_key:
            return by_key[name_key(options.sheet)]
        raise question(source.name, f"there is no sheet {quoted(options.sheet)}.", *_sheet_choices(tables))
    if (named := by_key.get(kind.noun)) and kind.fit(tables[named], options) == "clean":
        return named
    filled = [name for name, table in tables.items() if table.top]
    if not filled:
        raise InputError(f"{source.name}: it is empty, so there are no {kind.noun}.")
    if len(filled) == 1:
        return filled[0]
    likely = [name for name in filled if kind.fit(tables[name], options)]
    if len(likely) > 1:
        raise question(
            source.name, f"several sheets look like {kind.noun}. Which is to be read?", *_sheet_choices(likely)
        )
    name = likely[0] if likely else max(filled, key=lambda each: len(tables[each].rows))
    others = listing(quoted(each) for each in filled if each != name)
    log.notices.append(f"{source.name}: read the sheet {quoted(name)}, and not {others}.")
    return name


def _sheet_choices(names: Iterable[str]) -> list[Choice]:
    return [choice(quoted(name), "sheet", name) for name in names]
