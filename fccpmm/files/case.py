"""A whole problem from a user's files, with the faults of all of them reported together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from fccpmm.calendar.labels import are_dates, certain_calendar, moments_on
from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.order_history import OrderHistory
from fccpmm.core.orders import OrderBook, Origin
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.core.text import listing, quoted
from fccpmm.files.case_history import case_with_history, history_reader, shared_options, with_demand_of
from fccpmm.files.factory.exported.answers import FactoryOptions
from fccpmm.files.factory.exported.recognition import GivenTable
from fccpmm.files.factory.kinds import KINDS
from fccpmm.files.factory.reader import check_tables, lay_tables
from fccpmm.files.factory.toml_file import decode_factory, factory_in
from fccpmm.files.factory.workbook import WorkbookInputs, workbook_inputs
from fccpmm.files.next_files import for_factory, join_book, join_files, on_calendar
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.samples import paper_factory
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import is_workbook, read_sheets
from fccpmm.weeks.forecasts import in_place_of, numbered_on_from, with_forecasts, with_history
from fccpmm.weeks.matching import lines_in
from fccpmm.weeks.next_orders import with_next_orders
from fccpmm.weeks.only_product import factory_for_products

FilePath = str | PathLike[str]


def sources_at(paths: Sequence[FilePath]) -> list[Source]:
    """Raises InputError with every file that cannot be opened."""
    faults, sources = Faults(), []
    for path in paths:
        with faults.gathering():
            sources.append(Source.at(path))
    faults.raise_any()
    return sources


def tables_at(paths: Sequence[FilePath]) -> list[GivenTable]:
    """Each is FILE or KIND=FILE."""
    faults, tables = Faults(), []
    for path in paths:
        kind, equals, file = str(path).partition("=")
        with faults.gathering():
            if not equals or Path(path).exists():
                tables.append(GivenTable(Source.at(path)))
            elif (kind := kind.strip().lower()) in KINDS:
                tables.append(GivenTable(Source.at(Path(file).expanduser()), kind))
            else:
                faults.append(f"{path}: {quoted(kind)} is no kind of table. The kinds are {listing(sorted(KINDS))}.")
    faults.raise_any()
    return tables


class Tables(NamedTuple):
    """A factory's exported tables, as for `tables_at`, and the answers to their questions."""

    paths: Sequence[FilePath] = ()
    answers: Mapping[str, str] = MappingProxyType({})

    def over(
        self, factory: Factory | None, book: OrderBook, options: ReadOptions, history: OrderHistory | None = None
    ) -> tuple[Factory, OrderBook]:
        """The book gains their notices."""
        book = with_demand_of(history, book, factory)
        laid = lay_tables(tables_at(self.paths), factory, book, FactoryOptions.beside(options, self.answers))
        return laid.factory, replace(laid.book.firm, notices=(*book.notices, *laid.notices))


NO_TABLES = Tables()


def factory_from(source: Source, encoding: str | None = None) -> tuple[Factory, list[str]]:
    """The factory, and notices of what had to be guessed."""
    if not is_workbook(source):
        text, notices = decode_factory(source, encoding)
        return factory_in(source.name, text), notices
    if (inputs := workbook_inputs(source)).factory:
        return inputs.factory, list(inputs.notices)
    raise InputError(f"{source.name}: the workbook has no filled-in Factory sheet.")


def inputs_carried_by(sources: Sequence[Source]) -> WorkbookInputs:
    """The factory and settings of the one workbook among the order files that has them."""
    carried = {source.name: inputs for source in sources if (inputs := workbook_inputs(source)) != WorkbookInputs()}
    first = next(iter(carried.values()), WorkbookInputs())
    if any(inputs != first for inputs in carried.values()):
        raise InputError(f"{' and '.join(carried)} hold different factories or settings. Keep them in one workbook.")
    return first


def _own_factory(book: OrderBook, factory: Factory) -> tuple[OrderBook, Factory]:
    """Orders give a factory their product's name, and their calendar unless it has one that holds."""
    factory, notices = factory_for_products(factory, book.products)
    if book.narrowed:
        factory, notices = factory.narrowed_to(book.products[0]), []
    if not factory.calendar.dates or book.origin.overrules:
        factory = factory.with_calendar(book.calendar or certain_calendar(book.labels))
    return replace(book, notices=(*book.notices, *notices), narrowed=False), factory


def problem_of(
    book: OrderBook, factory: Factory | None, settings: Settings, history: OrderHistory | None = None
) -> Problem:
    """The firm orders on the factory's calendar, with any forecasts. Without a factory, the paper's is used."""
    book, is_sample = book.firm, factory is None
    if book.orders:
        book, factory = _own_factory(
            replace(book, narrowed=book.narrowed and not is_sample), factory or paper_factory()
        )
    factory = factory or paper_factory()
    calendar = factory.calendar.dates
    if book.origin.earlier or (calendar and are_dates(book.labels) and not moments_on(calendar, book.labels)):
        joined = with_next_orders(Problem(OrderBook(()), factory, settings), book).with_notices()
        book, factory = joined.book, joined.factory.changed(periods=factory.periods, machines=factory.machines)
    return with_forecasts(Problem(replace(book, origin=Origin()), factory, settings, is_sample, history=history))


def holds_closed_periods(source: Source) -> bool:
    """Whether it is the workbook of a case that is under way."""
    factory = workbook_inputs(source).factory
    return bool(factory and factory.closed_periods)


def has_no_rows(source: Source) -> bool:
    """Whether it is an order file with a header and nothing else."""
    if is_workbook(source):
        return len(read_sheets(source).get("Orders", [])) == 1
    return len(lines := source.data.strip().splitlines()) == 1 and not any(map(str.isdigit, lines[0].decode("latin-1")))


def _book_left_in(workbook: Source, factory: Factory) -> OrderBook:
    """Closing may have left no orders, only stocks, owed units and a history."""
    if has_no_rows(workbook):
        return OrderBook(())
    return read_book([workbook], for_factory(factory, ReadOptions())).book


def _joined_by_references(
    sources: Sequence[Source], factory: Factory, options: ReadOptions, settings: Settings
) -> Problem | None:
    """Files that hold a workbook's own order lines again are a newer state of them, and no further orders."""
    workbook = next((each for each in sources if workbook_inputs(each).factory), None)
    if not workbook or not (book := _book_left_in(workbook, factory)).has_references:
        return None
    problem = problem_of(book, factory, settings)
    update = read_book([each for each in sources if each != workbook], on_calendar(problem, options)).book
    known = {line.identity[::2] for line in lines_in(book.orders) if line.reference}
    if known.isdisjoint(line.identity[::2] for line in lines_in(update.orders)):
        return None
    return join_book(problem, update, options, whole=False).with_notices()


def read_case(
    orders: Sequence[FilePath],
    factory_path: FilePath | None,
    options: ReadOptions,
    overrides: Mapping[str, object],
    tables: Tables = NO_TABLES,
    history: Sequence[FilePath] = (),
) -> Problem:
    """`overrides` are settings by their file keys; they win over a workbook's.

    Files beside a workbook with closed periods replace their retailers' orders in it. If it is the factory, they
    replace them all. The `history` files replace a workbook's history, but for its overrules.
    """
    faults, others, carried, sources = Faults(), Faults(), WorkbookInputs(), list[Source]()
    with faults.gathering():
        sources = sources_at(orders)
    with others.gathering():
        carried = inputs_carried_by(sources)
    factory, notices, holders = carried.factory, list(carried.notices), sources
    with others.gathering():
        if factory_path:
            holders = [*sources, Source.at(factory_path)]
            factory, notices = factory_from(holders[-1], options.encoding)
    with others.gathering("Settings: "):
        settings = Settings.of((carried.settings or Settings()).data() | dict(overrides))
    with others.gathering():
        past = sources_at(history)
    if faults or others:
        _raise_all(faults, others, sources, factory, options, tables)
    options, past_options = shared_options(sources, past, options)
    kept = next(filter(None, (workbook_inputs(each).history for each in reversed(holders))), None)
    if kept and past:
        notices.append("The history given replaces the workbook's own, and the closed periods in that.")
    given = _Given(sources, holders, factory, settings, tuple(notices), tables)
    if past:
        read = history_reader(past, past_options)
        return case_with_history(given.problem, lambda calendar: in_place_of(kept, read(calendar)), factory, options)
    return case_with_history(given.problem, lambda _: kept, factory, options) if kept else given.problem(options)


def _raise_all(
    faults: Faults, others: Faults, sources: list[Source], factory: Factory | None, options: ReadOptions, tables: Tables
) -> None:
    """The orders' and the tables' own faults are told with the rest, as far as they do not depend on it."""
    if sources and not faults:
        with faults.gathering():
            read_book(sources, for_factory(factory, options))
    with others.gathering():
        check_tables(tables_at(tables.paths), FactoryOptions.beside(options, tables.answers))
    Faults([*faults, *others]).raise_any()


class _Given(NamedTuple):
    """A case's files, with all but the orders read."""

    sources: list[Source]
    holders: list[Source]  # those and the factory's file
    factory: Factory | None
    settings: Settings
    notices: tuple[str, ...]
    tables: Tables

    def problem(self, options: ReadOptions, history: OrderHistory | None = None) -> Problem:
        """The tables are laid for the history's products too. It joins a case here only if that is under way."""
        sources, factory = self.sources, self.factory
        if factory and factory.closed_periods:
            rolled = next(filter(holds_closed_periods, self.holders), None)
            if new := [each for each in sources if each != rolled]:
                return self._continued(factory, rolled, new, options, history)
            if rolled and (options == ReadOptions() or not sources):
                book = _book_left_in(rolled, factory)
                book = replace(book, notices=(*book.notices, *self.notices)) if history else book
                return self._with_tables(book, factory, options, history)
        if factory and sources[1:] and (newer := _joined_by_references(sources, factory, options, self.settings)):
            return self._with_tables(newer.book, newer.factory, options, history) if self.tables.paths else newer
        faults, book = Faults(), OrderBook(())
        with faults.gathering():
            if filled := [each for each in sources if not (history and has_no_rows(each))]:
                book = numbered_on_from(history, read_book(filled, for_factory(factory, options)).book)
        if faults:
            _raise_all(faults, Faults(), sources, factory, options, self.tables)
        return self._with_tables(replace(book, notices=(*book.notices, *self.notices)), factory, options, history)

    def _continued(
        self,
        factory: Factory,
        rolled: Source | None,
        new: list[Source],
        options: ReadOptions,
        history: OrderHistory | None,
    ) -> Problem:
        book, notices = _book_left_in(rolled, factory) if rolled else OrderBook(()), self.notices
        if self.tables.paths:  # They must cover the products that the new files bring.
            coming = read_book(new, for_factory(factory, options)).book
            both = replace(coming, orders=(*book.orders, *coming.orders), notices=())
            factory, both = self.tables.over(factory, both, options, history)
            notices += both.notices
        left = problem_of(replace(book, notices=notices), factory, self.settings)
        left = with_history(left, history) if history else left
        joined = join_files(left, new, options, whole=rolled not in self.sources)
        return joined._replace(notices=[*joined.notices, *left.book.notices]).with_notices()

    def _with_tables(
        self, book: OrderBook, factory: Factory | None, options: ReadOptions, history: OrderHistory | None
    ) -> Problem:
        if self.tables.paths:
            factory, book = self.tables.over(factory, book, options, history)
        return problem_of(book, factory, self.settings)
