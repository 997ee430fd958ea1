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
from fccpmm.files.orders import ReadOptions, read_book
from fccpmm.files.samples import paper_factory
from fccpmm.files.sheets import is_workbook
from fccpmm.files.source import Source
from fccpmm.files.workbook import WorkbookInputs, workbook_inputs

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
    if factory := workbook_inputs(source).factory:
        return factory, []
    raise InputError(f"{source.name}: the workbook has no filled-in Factory sheet.")


def inputs_carried_by(sources: Sequence[Source]) -> WorkbookInputs:
    """The factory and settings of the one workbook among the order files that has them."""
    carried = {source.name: inputs for source in sources if any(inputs := workbook_inputs(source))}
    first = next(iter(carried.values()), WorkbookInputs())
    if any(inputs != first for inputs in carried.values()):
        raise InputError(f"{' and '.join(carried)} hold different factories or settings. Keep them in one workbook.")
    return first


def problem_of(book: OrderBook, factory: Factory | None, settings: Settings) -> Problem:
    if factory and book.narrowed:
        book, factory = replace(book, narrowed=False), factory.narrowed_to(book.products[0])
    return Problem(book, factory or paper_factory(), settings, sample_factory=factory is None)


def read_case(
    orders: Sequence[FilePath], factory_path: FilePath | None, options: ReadOptions, overrides: Mapping[str, object]
) -> Problem:
    """`overrides` are settings by their file keys; they win over a workbook's."""
    faults, carried = Faults(), WorkbookInputs()
    with faults.gathering():
        sources = sources_at(orders)
        with faults.gathering():
            book = read_book(sources, options).book
        carried = inputs_carried_by(sources)
    factory, notices = carried.factory, list[str]()
    with faults.gathering():
        if factory_path:
            factory, notices = factory_from(Source.at(factory_path), options.encoding)
    with faults.gathering("Settings: "):
        settings = Settings.of((carried.settings or Settings()).data() | dict(overrides))
    faults.raise_any()
    return problem_of(replace(book, notices=(*book.notices, *notices)), factory, settings)
