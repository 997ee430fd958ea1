"""A kind of table that declares its columns, and which of a file's headers are those."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from fccpmm.core.schema import suggestion
from fccpmm.core.text import count, listing, quoted
from fccpmm.files.tables.delimited import MOST_COLUMNS
from fccpmm.files.tables.headers import distinct_names, header_texts, possible_headers
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.numbers import without_currency
from fccpmm.files.tables.options import TableOptions
from fccpmm.files.tables.sample import Sample, mostly
from fccpmm.files.tables.table import Table, words_in

Holds = Literal["name", "keyword", "period", "figure", "measure", "share", "figures", "anything"]
FIGURES: tuple[Holds, ...] = ("figure", "measure", "share", "figures")
_BRACKETS = re.compile(r"\s*[(\[](.*?)[)\]]")
_LABELS = {"id", "no", "nr", "number", "code", "key", "index", "row", "line", "ref", "unnamed", "note", "notes"}


class Column(NamedTuple):
    """A keyword is one of a few known words. A share may be a percentage, and `figures` is a list by period.

    A measure is a figure that may have its unit beside it, as in '250 g'.
    """

    holds: Holds
    aliases: tuple[str, ...] = ()  # other headers for it, best first
    unit: str = ""  # which its header may add in brackets
    required: bool = False
    may_be_empty: bool = True
    grouped: bool = False  # a run of rows may name it only once


class Header(NamedTuple):
    rows: tuple[int, ...]
    names: list[str]
    columns: dict[str, int]


@dataclass(frozen=True)
class DeclaredTable:
    """`own_form` is for tables that the product writes too, which must read back exactly."""

    noun: str
    columns: Mapping[str, Column]
    own_form: bool = False

    @cached_property
    def _ranks(self) -> dict[str, tuple[int, str]]:
        aliases = {
            _squeezed(alias): (rank, key)
            for key, column in self.columns.items()
            for rank, alias in enumerate(column.aliases, 1)
        }
        return aliases | {_squeezed(key): (0, key) for key in self.columns}

    def _ranked(self, header: str) -> tuple[int, str] | None:
        """'Cost (€)' is the cost, but 'Lead time (days)' is not a lead time in periods."""
        if found := self._ranks.get(_squeezed(header)):
            return found
        found = self._ranks.get(_squeezed(_BRACKETS.sub("", header)))
        added = " ".join(_BRACKETS.findall(header))
        units = {"", "pcs", "units", _squeezed(self.columns[found[1]].unit)} if found else set()
        return found if "%" not in added and _squeezed(str(without_currency(added))) in units else None

    def meaning_of(self, header: str) -> str | None:
        return found[1] if len(header) <= 80 and (found := self._ranked(header)) else None

    def header_in(self, table: Table) -> Header | None:
        """The row with the most of these columns, if it has all that are required."""
        required = {key for key, column in self.columns.items() if column.required}
        headers = (self._header(rows, texts) for rows, texts in possible_headers(table, self.meaning_of))
        whole = (each for each in headers if required <= each.columns.keys())
        return max(whole, key=lambda each: len(each.columns), default=None)

    def _header(self, rows: tuple[int, ...], texts: list[str]) -> Header:
        ranked = sorted((found, at) for at, text in enumerate(texts[:MOST_COLUMNS]) if (found := self._ranked(text)))
        return Header(rows, distinct_names(texts), {key: at for (_, key), at in reversed(ranked)})

    def fit(self, table: Table, options: TableOptions) -> Literal["clean", "likely"] | None:
        return "clean" if self.header_in(table) else None

    def check_other_columns(self, table: Table, header: Header, log: Log) -> None:
        """A column is ignored only if it cannot be one that is meant to count."""
        sample, ignored = Sample(table, header.rows[-1], header.names), []
        absent = [key for key, column in self.columns.items() if key not in header.columns and column.holds in FIGURES]
        for at in (at for at in sample.columns if at not in header.columns.values() and sample.filled(at)):
            text = header_texts([table.cell(header.rows[-1], at)])[0]
            name, place, ranked = quoted(header.names[at]), table.place(header.rows[0]), self._ranked(text)
            used = header.columns[ranked[1]] if ranked else at
            if used != at and ranked == self._ranked(header.names[used]) and sample.texts(at) != sample.texts(used):
                log.fault(f"{place}: {quoted(header.names[used])} and {name} are the same column twice. Delete one.")
            elif self.own_form and absent and _may_hold_figures(sample, at, text):
                advice = suggestion(text, absent)
                log.fault(f"{place}: unknown column {name}. {advice} If it is not meant to count, delete it.")
            else:
                ignored.append(name)
        if ignored:
            log.notices.append(f"{table.name}: ignored {count(len(ignored), 'column')}: {listing(ignored)}.")


def _may_hold_figures(sample: Sample, column: int, header: str) -> bool:
    labels_rows = not header or _LABELS & set(words_in(header).split()) or sample.counts_rows(column)
    figures = mostly(re.fullmatch(r"[^a-z]*\d[^a-z]*(?: \w+)?", text, re.I) for text in sample.filled(column))
    return figures and not labels_rows and not sample.days(column)


def _squeezed(text: str) -> str:
    return words_in(text).replace(" ", "")
