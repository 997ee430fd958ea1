"""The factory while tables are laid over it, with what every step needs to know."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from fccpmm.core.factory import Factory
from fccpmm.core.master_data import Material, ProductEntry
from fccpmm.core.orders import OrderBook, name_key
from fccpmm.core.text import count, plain
from fccpmm.files.factory.exported.answers import Answers
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.overlay.catalogue import Catalogue, Item
from fccpmm.files.factory.overlay.conversion import Conversion
from fccpmm.files.factory.overlay.timing import Timing
from fccpmm.files.tables.log import Log

Entry = dict[str, Any]  # as in the TOML file


class Draft:
    """`products` and `materials` are the entries of `data`, by item. A part that is sold as a spare is in both."""

    def __init__(self, base: Factory, book: OrderBook, exports: Sequence[Export], answers: Answers, log: Log) -> None:
        self.base, self.book, self.exports, self.answers, self.log = base, book, exports, answers, log
        self.data = base.data()
        self.catalogue = Catalogue(answers, log)
        self.timing = Timing(base, book, answers, log)
        self.conversion = Conversion(self.catalogue, answers, log)
        self.products: dict[Item, Entry] = {}
        self.materials: dict[Item, Entry] = {}
        self.ordered: dict[str, Item] = {}  # by their names in the orders
        self.given: set[tuple[str, str]] = set()  # the figures that the tables gave, each with whose it is
        self._taken = set(map(name_key, (*base.products, *base.materials, *book.products, "Material")))

    def of_kind(self, *nouns: str) -> list[Export]:
        return [each for noun in nouns for each in self.exports if each.noun == noun]

    def name(self, item: Item) -> str:
        """Once it is in the factory. Two items never share one."""
        if not item.name:
            name = self.catalogue.name_of(item)
            while name_key(name) in self._taken:
                name = f"{name} ({item.keys.get('code') or item.keys.get('id') or 'part'})"
            item.name = name
            self._taken.add(name_key(name))
        return item.name

    def product(self, item: Item) -> Entry:
        if item not in self.products:
            self.products[item] = self.data["products"].setdefault(self.name(item), ProductEntry().data())
        return self.products[item]

    def material(self, item: Item) -> Entry:
        if item not in self.materials:
            self.materials[item] = self.data["materials"].setdefault(self.name(item), Material().data())
        return self.materials[item]

    def give(self, entry: Entry, figure: str, name: str, value: Fraction) -> None:
        """A real figure, in place of any made-up one."""
        entry[figure] = plain(value)
        self.given.add((figure, name))
        self.data["placeholders"].get(figure, {}).pop(name, None)

    def make_up(self, entry: Entry, key: str, name: str, value: Fraction, figure: str = "") -> None:
        entry[key] = self.data["placeholders"].setdefault(figure or key, {})[name] = plain(value)

    def bills(self) -> dict[str, dict[str, Fraction]]:
        """Of the sub-assemblies in each product."""
        spelling = {name_key(name): name for name in self.data["products"]}
        return {
            name: {spelling[name_key(part)]: Fraction(use) for part, use in entry.get("components", {}).items()}
            for name, entry in self.data["products"].items()
        }

    def joined(self, export: Export) -> Iterator[tuple[Line, Item]]:
        """The lines whose items are in the factory. The others are counted, or listed if nothing knows their items."""
        items, unknown, unneeded = self.catalogue.in_column(export, "item"), [], set()
        for line in export.lines:
            if not (item := items.get(text := line.text("item"))):
                unknown.append(text or f"the nameless row {line.row + 1}")
            elif any(each in self.products or each in self.materials for each in item.rivals or [item]):
                if (item := self.catalogue.chosen(item)) in self.products or item in self.materials:
                    yield line, item
            else:
                unneeded.add(item)
        self.log.name_all(export.name, unknown, "these are in no bill, order or item table, so they are left out")
        if unneeded:
            self.log.notices.append(f"{export.name}: left out {count(len(unneeded), 'item')} that no order needs.")
