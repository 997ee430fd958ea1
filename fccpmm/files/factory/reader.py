"""The one way in for a factory's exported tables."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.starter import starter_factory
from fccpmm.core.text import listing, quoted
from fccpmm.files.factory.exported.answers import Answers, FactoryOptions
from fccpmm.files.factory.exported.bill_layouts import as_plain_bills
from fccpmm.files.factory.exported.lines import Export
from fccpmm.files.factory.exported.recognition import Candidate, FactoryFiles, GivenTable, kinds_in
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.laying import laid
from fccpmm.files.tables.all_questions import with_all_questions
from fccpmm.files.tables.findings import Found, Recognised
from fccpmm.files.tables.log import Log
from fccpmm.weeks.only_product import factory_for_products


class Laid(NamedTuple):
    """`book` is the one given, with its product named if it was not."""

    factory: Factory
    book: OrderBook
    notices: tuple[str, ...]
    found: Found


def lay_tables(
    tables: Sequence[GivenTable] | FactoryFiles, factory: Factory | None, book: OrderBook, options: FactoryOptions
) -> Laid:
    """Over the factory, or else over a starter for these orders. Raises ReadingError with all faults and questions."""
    files = tables if isinstance(tables, FactoryFiles) else FactoryFiles(tables)
    base = _with_products_listed(factory or starter_factory(book), book)

    def read(options: FactoryOptions) -> Laid:
        log, answers = Log(), Answers(options.answers)
        exports = _exports(files, answers, options, log, set(map(name_key, (*book.products, *base.products))))
        if log.faults and not all(each.choices and each.column for each in log.questions):
            log.raise_any()  # Without all its tables, what fails to join would only mislead.
        after, named = laid(Draft(base, book, exports, answers, log))
        if unused := answers.unused:
            log.notices.append(f"These answers were not needed (--answer): {listing(map(quoted, unused))}.")
        return Laid(after, named, tuple(dict.fromkeys(log.notices)), log.found)

    return with_all_questions(read, options)


def check_tables(tables: Sequence[GivenTable] | FactoryFiles, options: FactoryOptions) -> Found:
    """For orders that cannot be read yet: raises ReadingError with what can be asked of the tables alone."""
    files = tables if isinstance(tables, FactoryFiles) else FactoryFiles(tables)

    def read(options: FactoryOptions) -> Found:
        _exports(files, Answers(options.answers), options, log := Log(), ())
        log.raise_any()
        return log.found

    return with_all_questions(read, options)


def _with_products_listed(factory: Factory, book: OrderBook) -> Factory:
    factory, _ = factory_for_products(factory, book.products)
    return factory.with_only_product_listed() if factory.only_product and not factory.products else factory


def _unfolded(table: Candidate, answers: Answers, products: Collection[str]) -> Candidate:
    kind = answers.get(f"{table.label}.kind") or table.given.kind
    if kind not in (None, "bills") or (not kind and table.holds_orders):
        return table
    return as_plain_bills(table, products, said_to_be_bills=bool(kind)) or table


def _exports(
    files: FactoryFiles, answers: Answers, options: FactoryOptions, log: Log, products: Collection[str]
) -> list[Export]:
    kinds: dict[Candidate, str] = {}
    for file in files.candidates(options, log):
        with log.gathering():
            kinds |= kinds_in([_unfolded(each, answers, products) for each in file], answers, log)
    tables, exports = Counter(kinds.values()), []
    for table, noun in kinds.items():
        export = Export(table, noun, noun if tables[noun] == 1 else table.label, answers, log)
        read = Recognised(export.name, table.label, noun, {key: export.header(key) for key in export.match.columns})
        log.learn(glimpses=(*log.found.glimpses, export.glimpse()), tables=(*log.found.tables, read))
        log.notices.append(f"{export.name}: read as {noun}.")
        with log.gathering():
            export.read(options)
            exports.append(export)
    log.learn(lines_read=sum(len(each.lines) for each in exports))
    return exports
