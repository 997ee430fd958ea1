"""The items that the tables speak of, each under all the ids, codes and names that it has."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from fccpmm.core.orders import name_key
from fccpmm.core.text import quoted
from fccpmm.files.factory.exported.answers import Answers, answer
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.kinds.items import KEYS
from fccpmm.files.tables.log import Log
from fccpmm.files.tables.table import text_of

WRITTEN = "written"  # the key of an item that only a bill or an order names, be it a code or a name
_WORDS = ("code", "name", WRITTEN, "description")
_CODE_AND_NAME = re.compile(r"\[([^\]]+)\] *(.*)")
_JOINED = re.compile(r" [-–:|] |: | \(| ")
MOST_CHOICES = 30
Find = Callable[..., "Item | None"]


def join_key(name: str) -> str:
    """Between two systems, a name may gain a no-break space or a second one."""
    return name_key(" ".join(name.split()))


@dataclass(eq=False)
class Item:
    keys: dict[str, str]
    lines: list[Line] = field(default_factory=list)  # in the item tables
    name: str = ""  # in the factory
    spelling: str = ""  # in the bills, unless they give its id or both its code and its name
    unit: str | None = None  # in which the factory counts it
    rivals: tuple["Item", ...] = ()  # A name that several items have stands for itself until the user chooses.

    def text(self, key: str) -> str:
        return next(filter(None, (line.text(key) for line in self.lines)), "")


class Catalogue:
    def __init__(self, answers: Answers, log: Log) -> None:
        self.answers, self.log = answers, log
        self.items: list[Item] = []
        self.named_by = "code"  # the key that the orders use
        self._index: dict[str, dict[str, list[Item]]] = defaultdict(dict)
        self._spare: list[str] = []  # keys for the item tables' other columns that tell all their rows apart
        self._said = {join_key(name): key for name, key in answers.under("item.").items()}

    def name_of(self, item: Item) -> str:
        return (
            item.name
            or item.spelling
            or next(item.keys[key] for key in (self.named_by, *_WORDS, "id") if key in item.keys)
        )

    def add(self, keys: dict[str, str], item: Item | None = None) -> Item:
        if item is None:
            self.items.append(item := Item({}))
        for key, text in keys.items():
            if text and (key not in item.keys or item not in self._index[key].get(join_key(text), ())):
                item.keys.setdefault(key, text)
                self._index[key].setdefault(join_key(text), []).append(item)
        return item

    def add_item_table(self, export: Export) -> None:
        known = set(self.items)
        for line in export.lines:
            keys = {key: line.text(key) for key in (*KEYS, "description", "bill", "routing")}
            if not (own := [key for key in ("code", "id", "name") if keys[key]]):
                continue
            same = self.under(own[0], keys[own[0]]) or [
                each
                for key in own
                for other in ((key,) if key == "id" else ("code", "name"))
                for each in self.under(other, keys[key])
                if each in known and (own[0] not in each.keys or other != key)
            ]
            self.add(keys, same[0] if same else None).lines.append(line)
        self._add_spare_keys(export)

    def _add_spare_keys(self, export: Export) -> None:
        """Such as a barcode, or the number in an older system."""
        match, owners = (
            export.match,
            {line.row: item for item in self.items for line in item.lines if line.export is export},
        )
        for at in (at for at in match.sample.columns if at not in match.columns.values()):
            texts = match.sample.filled(at)
            if texts and len(set(texts)) == len(texts) and min(map(len, texts)) > 3 and not match.sample.days(at):
                self._spare.append(key := f"{export.label} {at}")
                for row, item in owners.items():
                    self.add({key: text_of(export.table.cell(row, at))}, item)

    def under(self, key: str, text: str) -> list[Item]:
        return self._index[key].get(join_key(text), [])

    def key_for(self, texts: Collection[str], *, are_ids: bool = False) -> str:
        """The key that most of these are. An id of one item may well be the code of another."""
        wanted = set(map(join_key, texts))
        keys = ("id", *_WORDS, *self._spare) if are_ids else (*_WORDS, "id", *self._spare)
        return max(keys, key=lambda key: len(wanted & self._index[key].keys()))

    def finder(self, texts: Collection[str], *, are_ids: bool = False) -> Find:
        """For the texts of one column. It takes a text, and any description that stands beside it."""
        best, own = self.key_for(texts, are_ids=are_ids), set(texts)
        keys = ("id", WRITTEN) if best == "id" else tuple(dict.fromkeys((best, *_WORDS)))
        numbered: dict[str, list[Item]] = defaultdict(list)
        for key in ("code", WRITTEN):
            for text, items in self._index[key].items():
                numbered[text.lstrip("0")] += items if text.isdecimal() and text not in own else []

        def exactly(text: str) -> list[Item]:
            return next(filter(None, (self.under(key, text) for key in keys)), [])

        def find(text: str, description: str = "") -> Item | None:
            if (said := self._said.get(join_key(text))) and (
                meant := self.under("code", said) or exactly(said) or self.under("id", said)
            ):
                return meant[0]
            items = exactly(text) or self._by_both(text, exactly)
            if not items and text.isdecimal():  # A spreadsheet drops leading zeros.
                items = numbered.get(text.lstrip("0"), [])
            if not items and description:
                items = [each for each in exactly(description) if self._lacks_a_code(each, description)]
            return Item({WRITTEN: text}, rivals=tuple(items)) if items[1:] else items[0] if items else None

        return find

    @staticmethod
    def _lacks_a_code(item: Item, name: str) -> bool:
        return all(join_key(item.keys.get(key, name)) == join_key(name) for key in ("code", WRITTEN))

    def _by_both(self, text: str, exactly: Callable[[str], list[Item]]) -> list[Item]:
        """'[B1] Bike', or 'B1 - Bike' and 'Bike (B1)' where both halves are known for the same item."""
        if both := _CODE_AND_NAME.fullmatch(text):
            return exactly(both[1]) or [each for each in exactly(both[2]) if self._lacks_a_code(each, both[2])]
        for joint in list(_JOINED.finditer(text))[:8]:
            first, second = text[: joint.start()], text[joint.end() :].removesuffix(")" if "(" in joint[0] else "")
            if (items := exactly(first)) and (same := [each for each in exactly(second) if each in items]):
                return same
        return []

    def in_column(
        self, export: Export, key: str, described_by: str = "description", *, adding: bool = False
    ) -> dict[str, Item]:
        """The item for each text that joins. The bills are `adding`: what they name exists."""
        described = {text: line.text(described_by) for line in reversed(export.lines) if (text := line.text(key))}
        texts, are_ids = list(reversed(described)), export.says(key, "id")
        find, by_id = self.finder(texts, are_ids=are_ids), self.key_for(texts, are_ids=are_ids) not in _WORDS
        found = {text: item for text in texts if (item := find(text, described[text]))}
        if not adding:
            return found
        for text in texts:
            both = _CODE_AND_NAME.fullmatch(text)
            keys = {"code": both[1], "name": both[2]} if both else {WRITTEN: text}
            if (item := found.get(text)) is None:
                same = self.under("code", both[1]) if both else self.under(WRITTEN, text)
                found[text] = item = self.add(keys | {"description": described[text]}, same[0] if same else None)
            elif not item.rivals:
                self.add(
                    {"description": described[text]} | (keys if both or not (by_id or "code" in item.keys) else {}),
                    item,
                )
            item.spelling = item.spelling or ("" if both or (by_id and item.lines) else text)
        return found

    def for_names(self, names: Collection[str]) -> dict[str, Item]:
        """Those of the orders or of the factory. A name that no table has is an item of its own."""
        find = self.finder(names)
        return {name: self.chosen(find(name) or self.add({WRITTEN: name})) for name in names}

    def chosen(self, item: Item) -> Item:
        if not item.rivals:
            return item
        text, codes = (
            item.keys[WRITTEN],
            [
                next(each.keys[key] for key in ("code", WRITTEN, "id", "name") if key in each.keys)
                for each in item.rivals
            ],
        )
        choices = (answer(quoted(code), f"item.{text}", code) for code in codes[:MOST_CHOICES])
        self.log.ask("The item table", f"several items are called {quoted(text)}. Which is meant?", *choices)
        return item.rivals[0]
