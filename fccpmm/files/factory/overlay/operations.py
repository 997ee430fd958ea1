"""Operations that have names of their own, by which other tables give their materials and their machines."""

from fccpmm.core.orders import name_key
from fccpmm.files.factory.exported.lines import Line
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft

MOST_STEPS_UP = 10


class Operations:
    """From the routing tables that name no machine. An operation may be a step of another, which makes the item."""

    def __init__(self, draft: Draft) -> None:
        self.lines: dict[str, Line] = {}
        self.owners: dict[str, Item] = {}
        for export in draft.of_kind("routings"):
            names = [name_key(line.text("operation")) for line in export.lines]
            if export.has("operation", "item") and not export.has("machine") and len(set(names)) == len(names):
                items = draft.catalogue.in_column(export, "item", adding=True)
                self.lines |= dict(zip(names, export.lines, strict=True))
                self.owners |= {
                    name: items[text]
                    for name, line in zip(names, export.lines, strict=True)
                    if (text := line.text("item"))
                }

    def top(self, name: str) -> str:
        for _ in range(MOST_STEPS_UP):
            if not ((line := self.lines.get(name_key(name))) and line.text("owner")):
                break
            name = line.text("owner")
        return name

    def item_of(self, name: str) -> Item | None:
        return self.owners.get(name_key(self.top(name)))
