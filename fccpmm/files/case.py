"""A whole problem from a user's files, with the faults of all of them reported together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

from fccpmm.core.errors import Faults, InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import OrderBook
from fccpmm.core.problem import Problem
from fccpmm.core.settings import Settings
from fccpmm.files.factory_toml import decode_factory, factory_in
from fccpmm.files.next_files import book_left_in, read_next_book
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.samples import paper_factory
from fccpmm.files.source import Source
from fccpmm.files.tables.sheets import is_workbook
from fccpmm.files.workbook import WorkbookInputs, workbook_inputs
from fccpmm.weeks.next_orders import with_next_orders

FilePath = str | PathLike[str]


def sources_at(paths: Sequence[FilePath]) -> list[Source]:
    faults, sources = Faults(), []
    for path in paths:
        with faults.gathering():
            sources.append(Source.at(path))
    faults.raise_any()
    return sources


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


def problem_of(book: OrderBook, factory: Factory | None, settings: Settings) -> Problem:
    if factory and book.narrowed:
        book, factory = replace(book, narrowed=False), factory.narrowed_to(book.products[0])
    return Problem(book, factory or paper_factory(), settings, sample_factory=factory is None)


def _rolled_workbook(sources: Sequence[Source]) -> Source | None:
    return next((each for each in sources if (own := workbook_inputs(each).factory) and own.closed_periods), None)


def read_case(
    orders: Sequence[FilePath], factory_path: FilePath | None, options: ReadOptions, overrides: Mapping[str, object]
) -> Problem:
    """`overrides` are settings by their file keys; they win over a workbook's.

    Files beside a workbook with closed periods replace their retailers' orders in it. If it is the factory, they
    replace them all.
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
    if factory and factory.closed_periods and not (faults or others) and (rolled := _rolled_workbook(holders)):
        left, new = problem_of(book_left_in(rolled), factory, settings), [each for each in sources if each != rolled]
        if new:
            update = read_next_book(left.book, new, options)
            return with_next_orders(left, update, whole=rolled not in sources).with_notices()
        if options == ReadOptions():
            return left
    with faults.gathering():
        book = OrderBook(()) if faults else read_book(sources, options).book
    Faults([*faults, *others]).raise_any()
    return problem_of(replace(book, notices=(*book.notices, *notices)), factory, settings)
