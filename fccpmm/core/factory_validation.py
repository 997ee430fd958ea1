"""Faults between a factory's tables. They are sought in the raw data, so that they come with all the others."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from fccpmm.core import limits
from fccpmm.core.orders import name_key
from fccpmm.core.schema import KeyPath, Record, dotted, exact, suggestion
from fccpmm.core.text import quoted

COMMON = "Material"  # the material of a product that names none
Found = Iterator[tuple[KeyPath, str]]
Table = Mapping[str, Any]


def _table(data: object) -> Table:
    return data.given() if isinstance(data, Record) else data if isinstance(data, Mapping) else {}


def _above_zero(figures: object) -> bool:
    if isinstance(figures, list | tuple):
        return any(map(_above_zero, figures))
    with suppress(ValueError):
        return exact(figures) > 0
    return False


def _names(path: KeyPath, names: Iterable[object], most: int | None = None) -> Found:
    written = [str(name) for name in names]
    if most and len(written) > most:
        yield path, f"{dotted(path)}: there are {len(written):,}, and the limit is {most:,} {path[-1]}."
    uses = Counter(map(name_key, written))
    if repeated := [name for name in written if uses[name_key(name)] > 1]:
        cause = f"the name {quoted(repeated[-1])} is used twice (letter case and outer spaces do not count)"
        yield path, f"{dotted(path)}: {cause}."


def _product(name: str, entry: Table, factory: Table, known: Mapping[str, list[str]]) -> Found:
    for key, kind in (("machines", "machine"), ("materials", "material"), ("recovers", "material")):
        path, keys = ("products", name, key), set(map(name_key, known[kind]))
        yield from _names(path, _table(entry.get(key)))
        for used in _table(entry.get(key)):
            if name_key(str(used)) not in keys:
                advice = suggestion(used, known[kind]) or "The factory has none."
                yield (*path, used), f"{dotted(path)}: there is no {kind} {quoted(used)}. {advice}"
    shortfall = _table(entry.get("costs")).get("shortfall", _table(factory.get("costs")).get("shortfall"))
    if _above_zero(entry.get("safety_stock", factory.get("safety_stock"))) and not _above_zero(shortfall):
        yield ("products", name, "safety_stock"), no_shortfall_cost(name)


def no_shortfall_cost(product: str) -> str:
    whose = f" of {quoted(product)}" if product else ""
    return f"the safety_stock{whose} has no shortfall cost, so nothing would keep it. Set costs.shortfall above 0."


def only_products_figures(factory: object) -> Found:
    """Top-level figures that cannot be shared out among several products."""
    for path in (("opening_stock", "product"), ("opening_stock", "returned"), ("returns", "expected")):
        if _above_zero(_table(_table(factory).get(path[0])).get(path[1])):
            yield path, f"{dotted(path)} belongs to one product, but there are several. Give it for each product."


def faults_between_tables(data: object) -> Found:
    factory = _table(data)
    listed = factory.get("machines")
    machines = [_table(machine) for machine in listed] if isinstance(listed, list | tuple) else []
    products, materials = _table(factory.get("products")), _table(factory.get("materials"))
    known = {"machine": [str(each["name"]) for each in machines if each.get("name")], "material": [*materials, COMMON]}
    yield from _names(("machines",), known["machine"], limits.MACHINES)
    yield from _names(("retailers",), _table(factory.get("retailers")), limits.RETAILERS)
    yield from _names(("products",), products, limits.PRODUCTS)
    yield from _names(("materials",), materials, limits.MATERIALS)
    for kind, names in (("products", products), ("materials", materials)):
        if any(not str(name).strip() for name in names):
            yield (kind,), f"{kind}: one has no name."
    for number, machine in enumerate(machines):
        if _above_zero(machine.get("overtime")) and "overtime_cost" not in machine:
            yield (
                ("machines", number, "overtime"),
                (f"{dotted(('machines', number))} has overtime but no overtime_cost. Give one, or 0 if it is free."),
            )
    for name in materials:
        if name_key(str(name)) == name_key(COMMON):
            yield (
                ("materials", name),
                (
                    f"materials.{name}: that is the name of the common material, which costs.ordering, "
                    "costs.holding_material, storage.material and opening_stock.material describe. Choose another name."
                ),
            )
    for name, entry in products.items():
        yield from _product(name, _table(entry), factory, known)
    for name, terms in _table(factory.get("retailers")).items():
        yield from _names(("retailers", name, "price"), _table(_table(terms).get("price")))
    yield from _names(("retailer_defaults", "price"), _table(_table(factory.get("retailer_defaults")).get("price")))
    if len(products) > 1:
        yield from only_products_figures(factory)
    shortfall = _table(factory.get("costs")).get("shortfall")
    if not products and _above_zero(factory.get("safety_stock")) and not _above_zero(shortfall):
        yield ("safety_stock",), no_shortfall_cost("")
