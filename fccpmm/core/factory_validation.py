"""Faults between a factory's tables. They are sought in the raw data, so that they come with all the others."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from fccpmm.core import limits
from fccpmm.core.bills import bill_faults
from fccpmm.core.fuzzy import ONE
from fccpmm.core.orders import name_key
from fccpmm.core.schema import KeyPath, Record, dotted, exact, suggestion
from fccpmm.core.text import number, quoted

COMMON = "Material"  # the material of a product that names none
Found = Iterator[tuple[KeyPath, str]]
Table = Mapping[str, Any]
Known = Mapping[str, Mapping[str, str]]  # the names of each kind, by their `name_key`
_NAMED_UNDER = {
    "machines": ("machine",),
    "materials": ("material",),
    "components": ("product",),
    "recovers": ("material", "product"),
}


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


def _advice(used: str, key: str, known: Known) -> str:
    for other, kind in (("components", "product"), ("materials", "material")):
        if key != "machines" and name_key(used) in known[kind]:
            return f"It is a {kind}, so name it under {other}."
    names = [name for kind in _NAMED_UNDER[key] for name in known[kind].values()]
    return suggestion(used, names) or "The factory has none."


def _product(name: str, entry: Table, factory: Table, known: Known, in_doubt: tuple[str, ...]) -> Found:
    for key, kinds in _NAMED_UNDER.items():
        path = ("products", name, key)
        yield from _names(path, _table(entry.get(key)))
        for used in map(str, _table(entry.get(key))):
            if not any(name_key(used) in known[kind] for kind in kinds):
                cause = f"there is no {' or '.join(kinds)} {quoted(used)}. {_advice(used, key, known)}"
                yield (*path, used), f"{dotted(path)}: {cause}"
            elif key in in_doubt and all(name_key(used) in known[kind] for kind in ("material", "product")):
                cause = f"{quoted(used)} is both a product and a material, so a bill could mean either"
                yield (*path, used), f"{dotted(path)}: {cause}. Rename one of them."
    shortfall = _table(entry.get("costs")).get("shortfall", _table(factory.get("costs")).get("shortfall"))
    if _above_zero(entry.get("safety_stock", factory.get("safety_stock"))) and not _above_zero(shortfall):
        yield ("products", name, "safety_stock"), no_shortfall_cost(name)


def _bills(products: Table, known: Known) -> Found:
    def named(entry: object, key: str) -> list[str]:
        parts = [name_key(str(part)) for part, units in _table(_table(entry).get(key)).items() if _above_zero(units)]
        return [known["product"][part] for part in parts if part in known["product"] and part not in known["material"]]

    bills = {name: dict.fromkeys(named(entry, "components"), ONE) for name, entry in products.items()}
    yield from ((("products", name, "components"), fault) for name, fault in bill_faults(bills))
    parts = {part for entry in products.values() for key in ("components", "recovers") for part in named(entry, key)}
    for name, entry in products.items():
        path, stock = ("products", name, "opening_stock"), _table(_table(entry).get("opening_stock")).get("product")
        if name not in parts and _above_zero(stock) and exact(stock) % 1:
            cause = (
                f"must be a whole number, but is {quoted(number(exact(stock)))}. Only a component's may have decimals."
            )
            yield (*path, "product"), f"{dotted(path)}.product {cause}"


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
    named = [str(each["name"]) for each in machines if each.get("name")]
    kinds = {"machine": named, "material": [*materials, COMMON], "product": [*products]}
    known = {kind: {name_key(str(name)): str(name) for name in names} for kind, names in kinds.items()}
    yield from _bills(products, known)
    yield from _names(("machines",), named, limits.MACHINES)
    yield from _names(("retailers",), _table(factory.get("retailers")), limits.RETAILERS)
    yield from _names(("products",), products, limits.PRODUCTS)
    yield from _names(("materials",), materials, limits.MATERIALS)
    for kind, names in (("products", products), ("materials", materials)):
        if any(not str(name).strip() for name in names):
            yield (kind,), f"{kind}: one has no name."
    for index, machine in enumerate(machines):
        if _above_zero(machine.get("overtime")) and "overtime_cost" not in machine:
            yield (
                ("machines", index, "overtime"),
                (f"{dotted(('machines', index))} has overtime but no overtime_cost. Give one, or 0 if it is free."),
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
    # Where no bill has components, a name for both is the material, as it was before they could.
    in_doubt = ("components", "recovers") if any(_table(each).get("components") for each in products.values()) else ()
    for name, entry in products.items():
        yield from _product(name, _table(entry), factory, known, in_doubt)
    for name, terms in _table(factory.get("retailers")).items():
        yield from _names(("retailers", name, "price"), _table(_table(terms).get("price")))
    yield from _names(("retailer_defaults", "price"), _table(_table(factory.get("retailer_defaults")).get("price")))
    if len(products) > 1:
        yield from only_products_figures(factory)
    shortfall = _table(factory.get("costs")).get("shortfall")
    if not products and _above_zero(factory.get("safety_stock")) and not _above_zero(shortfall):
        yield ("safety_stock",), no_shortfall_cost("")
