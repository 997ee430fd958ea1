"""Files as tables: the text of a text file, or the right sheet of a workbook."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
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

    def every_table(self, kind: TableKind) -> list[Table]:
        """All sheets, and text in whichever encoding it was last read."""
        unread = [each for each in self.sources if each not in self._texts and each not in self._sheets]
        with suppress(InputError):
            for source in unread:
                if is_workbook(source):
                    self._sheets[source] = sheets_of(source)
                else:
                    self._text(source, kind, TableOptions(), Log())
        sheets = (table for each in self._sheets.values() for table in each.values())
        return [*sheets, *(table for _, table, _ in self._texts.values())]

    def tables_in(self, source: Source, kind: TableKind, options: TableOptions, log: Log) -> dict[str, Table]:
        """Every sheet by its name, or a text file's one table under the empty name."""
        if not is_workbook(source):
            return {"": self._text(source, kind, options, log)}
        if source not in self._sheets:
            self._sheets[source] = sheets_of(source)
        return self._sheets[source]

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
        tables = self.tables_in(source, kind, options, log)
        log.learn(sheets=tuple(tables))
        name = _choose_sheet(source, tables, kind, options, log)
        log.learn(sheet=name)
        return tables[name]


def _stem(source: Source) -> str:
    return PurePath(source.name).stem.strip() or "Retailer"


def sheets_of(source: Source) -> dict[str, Table]:
    """A workbook's sheets, by name."""
    sheets, tables = read_workbook(source), {}
    several = len(sheets) > 1
    for name in list(sheets):
        sheet = sheets.pop(name)
        place = f"{source.name}, sheet {name}" if several else source.name
        rows, hidden = plain_rows(place, sheet.rows), (sheet.hidden_rows, sheet.hidden_columns)
        tables[name] = Table(place, _stem(source), rows, sheet.merged, sheet.visible, *hidden)
    return tables


def _choose_sheet(source: Source, tables: dict[str, Table], kind: TableKind, options: TableOptions, log: Log) -> str:
    by_key = {name_key(name): name for name in tables}
    if options.sheet:
        if name_key(options.sheet) in by_key:
            return by_key[name_key(options.sheet)]
        raise question(source.name, f"there is no sheet {quoted(options.sheet)}.", *_sheet_choices(tables, tables))
    named = by_key.get(kind.noun, "")
    # Beside a Factory sheet, the workbook is one that the product wrote, whatever has been edited or hidden since.
    fit = kind.fit(tables[named], options) if named else None
    if (fit and "factory" in by_key) or (fit == "clean" and tables[named].visible):
        return named
    filled = [name for name, table in tables.items() if table.top]
    if not filled:
        raise InputError(f"{source.name}: it is empty, so there are no {kind.noun}.")
    if len(filled) == 1 and tables[filled[0]].visible:
        return filled[0]
    likely = [name for name in filled if kind.fit(tables[name], options)]
    visible = [name for name in likely or filled if tables[name].visible]
    if likely and len(visible) != 1:
        doubt = "several sheets look" if visible else "only what is hidden looks"
        words = f"{doubt} like {kind.noun}. Which sheet is to be read?"
        raise question(source.name, words, *_sheet_choices([*visible, *likely], tables))
    name = max(visible or filled, key=lambda each: len(tables[each].rows))
    others = listing(_sheet_name(each, tables) for each in filled if each != name)
    log.notices += [f"{source.name}: read the sheet {quoted(name)}, and not {others}."] if others else []
    return name


def _sheet_name(name: str, tables: dict[str, Table]) -> str:
    return quoted(name) if tables[name].visible else f"the hidden {quoted(name)}"


def _sheet_choices(names: Iterable[str], tables: dict[str, Table]) -> list[Choice]:
    return [choice(_sheet_name(name, tables), "sheet", name) for name in dict.fromkeys(names)]
