"""One spelling for each retailer and each product, across all files and the book that they join."""

import unicodedata
from collections.abc import Callable, Iterable
from typing import NamedTuple

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.text import listing, quoted
from fccpmm.files.orders.lines.order_line import Lines, file_names
from fccpmm.files.orders.options import ReadOptions
from fccpmm.files.tables.log import Log, question
from fccpmm.files.tables.questions import choice


class Names(NamedTuple):
    """For each name as written, the name in the book."""

    retailers: dict[str, str]
    products: dict[str, str]


def product_key(name: str) -> str:
    return name_key(unicodedata.normalize("NFKC", name))


def settle_names(files: list[Lines], joining: OrderBook | None, options: ReadOptions, log: Log) -> Names:
    written = dict.fromkeys(line.retailer for file in files for line in file.lines)
    retailers = _spellings("retailer", written, joining.by_retailer if joining else (), name_key, log)
    if len(set(retailers.values())) > limits.RETAILERS and not options.past:
        raise InputError(f"{file_names(files)}: more retailers than the limit of {limits.RETAILERS:,}.")
    products = _products(files, joining.products if joining else [], options, log)
    if len(set(products.values())) > limits.PRODUCTS and not options.past:
        raise question(file_names(files), f"more products than the limit of {limits.PRODUCTS:,}. Keep some (--only).")
    return Names(retailers, products)


def _spellings(
    noun: str, written: Iterable[str], present: Iterable[str], key: Callable[[str], str], log: Log
) -> dict[str, str]:
    first = {key(name): name for name in present}
    names = {name: first.setdefault(key(name), name) for name in written}
    if respelt := [f"{quoted(name)} as {quoted(kept)}" for name, kept in names.items() if name != kept]:
        log.notices.append(f"Names that differ only in letter case are one {noun}: read {listing(respelt)}.")
    return names


def _products(files: list[Lines], present: list[str], options: ReadOptions, log: Log) -> dict[str, str]:
    written = dict.fromkeys(line.product for file in files for line in file.lines)
    if options.pools_products and not options.product:
        names = {}
    else:
        names = _spellings("product", filter(None, written), present, product_key, log)
    named = list(dict.fromkeys(names.values()))
    if present == [""]:
        if len(named) > 1:
            raise question(
                file_names(files),
                "there are several products, and the present orders name none. Replace the whole book, or keep one.",
                *(choice(quoted(name), "product", name) for name in named),
            )
        return dict.fromkeys(written, "")
    unnamed = [name for name in written if name not in names]
    known = named or present or [""]
    only = known[0]
    if unnamed and len(known) > 1 and not options.product:
        if (only := options.empty.get("product", "skip")) == "skip":
            file = next(file for file in files if any(line.product not in names for line in file.lines))
            choices = (choice(quoted(name), "empty", name, "product") for name in known)
            raise question(file.table.name, "it names no product. Which are its orders for?", *choices)
        return names | dict.fromkeys(
            unnamed, next((each for each in known if product_key(each) == product_key(only)), only)
        )
    if options.product and not named:
        only = next((name for name in present if product_key(name) == product_key(options.product)), options.product)
    if unnamed and named:
        log.notices.append(f"Lines that name no product count as the only one, {quoted(only)}.")
    return names | dict.fromkeys(unnamed, only)
