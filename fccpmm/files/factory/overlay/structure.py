"""What is made and what is bought: the bills in force, from the ordered products down."""

import re
from collections import Counter, defaultdict, deque
from fractions import Fraction

from fccpmm.core import limits
from fccpmm.core.bills import bill_faults
from fccpmm.core.errors import InputError
from fccpmm.core.orders import name_key
from fccpmm.core.text import count, listing, plain, quoted
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.exported.measures import share
from fccpmm.files.factory.overlay.bill_forms import BillTable
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.operations import Operations
from fccpmm.files.factory.overlay.versions import InForce, Version, since

Bill = dict[Item, Fraction]
_NO_PART = re.compile(r"^(?:resource|labou?r|text|note|comment|document|operation|overhead|service|instruction|t|d)$")


class Structure:
    def __init__(self, draft: Draft, tables: list[BillTable], operations: Operations) -> None:
        self.draft, self.parts = draft, {table.export: table.parts for table in tables}
        self.versions: dict[Item, list[Version]] = defaultdict(list)
        for table in tables:
            for item, version in table.versions(operations):
                for each in item.rivals or [item]:
                    self.versions[each].append(version)
        self._batched = {export for export in self.parts if self._plain_quantity_is_the_batch(export)}
        self.bills: dict[Item, Bill] = {}
        self.lines: dict[Item, list[Line]] = defaultdict(list)  # in which each part is used
        self._passed: dict[tuple[str, str], list[int]] = defaultdict(list)

    @property
    def end_products(self) -> list[Item]:
        below = {self._part(line) for each in self.versions.values() for version in each for line in version.lines}
        return [item for item in self.versions if item not in below]

    def _part(self, line: Line) -> Item | None:
        return self.parts[line.export].get(line.text("component"))

    def _plain_quantity_is_the_batch(self, export: Export) -> bool:
        if not export.has("plain_quantity") or export.has("batch") or export.says("quantity", "per"):
            return False
        own = [each for versions in self.versions.values() for each in versions if each.lines[0].export is export]
        same_throughout = all(len({line.cells.get("plain_quantity") for line in each.lines}) == 1 for each in own)
        stands_before = export.match.columns["plain_quantity"] < export.match.columns["component"]
        return same_throughout and (stands_before or export.says("quantity", "line|component|bom|material|used"))

    def _content(self, version: Version) -> object:
        def quantity(line: Line) -> object:
            figure = line.cells.get("quantity")
            return round(figure / version.per, 9) if isinstance(figure, int | float) else figure

        keys = ("unit", "scrap", "batch")
        return tuple(
            sorted((id(self._part(line)), str(quantity(line)), *map(line.text, keys)) for line in version.lines)
        )

    def explode(self, wanted: list[Item]) -> None:
        in_force, waiting, seen = InForce(self.draft, "bill", self._content), deque(wanted), set(wanted)
        while waiting:
            item = waiting.popleft()
            if item in self.versions and (version := in_force.of(item, self.versions[item])):
                self.bills[item] = bill = self._bill(item, version)
                waiting += [part for part in bill if part not in seen]
                seen.update(bill)
        in_force.finish()
        for (place, reason), rows in self._passed.items():
            self.draft.log.skip(place, sorted(set(rows)), reason)
        self._check(seen)

    def _bill(self, item: Item, version: Version) -> Bill:
        bill: Bill = defaultdict(Fraction)
        batch = self._batch(item, version)
        for line in self._counting(version):
            amount, found = line.amount("quantity", signed=True), self._part(line)
            if not found:
                line.fault("component", "the line has a quantity, but no component.")
            elif not amount:
                if "quantity" not in line.cells:
                    self._without_quantity(line)
            elif amount.figure <= 0:
                self._passed[line.export.name, "a quantity of 0, or a by-product"].append(line.row)
            else:
                part = self.draft.catalogue.chosen(found)
                units = amount.figure * self.draft.conversion.factor(part, amount.unit or line.text("unit"), line)
                per = batch * (line.figure("per") or 1)
                if part in bill:
                    line.export.tell("where a bill has several lines for one part, they add up.")
                bill[part] += units * (1 + (share(line, "scrap") or 0)) / (share(line, "yield") or 1) / per
                self.lines[part].append(line)
        return bill

    def _without_quantity(self, line: Line) -> None:
        export = line.export
        if export.answer("empty_quantity", among=("skip", "1")) == "skip":
            self._passed[export.name, "no quantity"].append(line.row)
        else:
            skip, one = (
                export.choice("leave such lines out", "empty_quantity", "skip"),
                export.choice("each is 1", "empty_quantity", "1"),
            )
            export.ask(
                f"row {line.row + 1} gives no quantity of {quoted(line.text('component'))}. What does that mean?",
                skip,
                one,
                about="quantity",
            )

    def _counting(self, version: Version) -> list[Line]:
        """Two lines for one part add up, unless one is the other again or has taken its place."""
        kept: dict[object, Line] = {}
        for line in self._once(version.lines):
            export, reason = line.export, ""
            if not line.text("component") and "quantity" not in line.cells:
                continue
            if "quantity" not in line.cells and export.answer("empty_quantity", among=("skip", "1")) == "1":
                line.cells["quantity"] = 1
            mark: tuple[object, ...] = (self._part(line), line.text("line"), line.text("operation"))
            if line.flag("unused") or _NO_PART.fullmatch(line.text("type").lower()):
                reason = "not a part that is used"
            elif (
                (other := kept.get(mark))
                and other.text("valid_from") != line.text("valid_from")
                and not export.has("valid_to")
            ):
                line, kept[mark] = sorted((line, other), key=since)  # noqa: PLW2901
                reason = "replaced by a later line"
            elif other and line.text("line") and other.cells == line.cells:
                reason = "the same line again"
            else:
                kept[line if other else mark] = line
            if reason:
                self._passed[export.name, reason].append(line.row)
        return list(kept.values())

    def _once(self, lines: list[Line]) -> list[Line]:
        """A flat list may give a sub-assembly's whole bill again for each of its uses."""
        copies = Counter(tuple(line.cells.items()) for line in lines)
        if len(copies) < 2 or len(set(copies.values())) > 1 or len(copies) == len(lines):
            return lines
        once = {tuple(line.cells.items()): line for line in reversed(lines)}
        self._passed[lines[0].export.name, "the same bill again"] += (
            line.row for line in set(lines) - set(once.values())
        )
        return list(once.values())[::-1]

    def _batch(self, item: Item, version: Version) -> Fraction:
        """How many of the item the version's quantities make."""
        line = version.output or version.lines[0]
        key = "quantity" if version.output else "plain_quantity" if line.export in self._batched else "batch"
        if not (amount := line.amount(key)) or not amount.figure:
            return version.per
        unit = amount.unit or line.text("unit" if version.output else "batch_unit")
        if amount.figure != 1:
            line.export.tell(f"each bill is for the quantity under {quoted(line.export.header(key))}.")
        return version.per * amount.figure * self.draft.conversion.factor(item, unit, line)

    def _check(self, needed: set[Item]) -> None:
        draft, place = self.draft, listing(export.name for export in self.parts)
        names = {
            draft.name(item): {draft.name(part): use for part, use in bill.items()} for item, bill in self.bills.items()
        }
        made = {name: {part: use for part, use in bill.items() if part in names} for name, bill in names.items()}
        if faults := [f"{place}: {fault}" for _, fault in bill_faults(made)]:
            raise InputError(*faults)
        bought = len(needed - self.bills.keys() - draft.products.keys())
        for size, most, noun in ((len(self.bills), limits.PRODUCTS, "made"), (bought, limits.MATERIALS, "bought")):
            if size > most:
                cause = f"the orders need {size:,} {noun} items, and the limit is {most:,}"
                raise InputError(f"{place}: {cause}. Plan fewer products at a time.")
        every = {*self.versions, *(part for parts in self.parts.values() for part in parts.values())}
        if unneeded := every - needed:
            draft.log.decide(place, f"left out {count(len(unneeded), 'item')} that no order needs.")

    def lay(self) -> None:
        draft = self.draft
        for item in self.bills:
            draft.product(item)
            if item in draft.materials:
                self._now_made(item)
        made = {
            item
            for item, entry in draft.products.items()
            if item in self.bills or "components" in entry or set(entry.get("materials", ())) - {item.name}
        }
        made |= {
            item
            for item in draft.products
            if item.name in draft.base.products and item not in draft.materials and item not in draft.ordered.values()
        }
        spares = []
        for item, bill in self.bills.items():
            entry = draft.product(item)
            entry["components"] = {draft.name(part): plain(use) for part, use in bill.items() if part in made}
            entry["materials"] = {draft.name(part): plain(use) for part, use in bill.items() if part not in made}
            if not entry["components"]:
                del entry["components"]
            for part in (part for part in bill if part not in made):
                draft.material(part)
                spares += (
                    [part] if part in draft.products and draft.products[part].get("materials") != {part.name: 1} else []
                )
        for part in spares:
            draft.products[part]["materials"] = {part.name: 1}
            draft.give(draft.products[part]["costs"], "processing", part.name, Fraction(0))
        draft.log.name_all("The bills", (part.name for part in spares), "these are bought, and sold as they are")

    def _now_made(self, item: Item) -> None:
        """The factory bought it, and the tables have its bill."""
        draft, material = self.draft, self.draft.materials.pop(item)
        del draft.data["materials"][item.name]
        draft.product(item)["opening_stock"].setdefault("product", int(material["opening_stock"]))
        for entry in draft.products.values():
            for name in [name for name in entry.get("materials", ()) if name_key(name) == name_key(item.name)]:
                entry.setdefault("components", {})[item.name] = entry["materials"].pop(name)
        draft.log.decide("The bills", f"{item.name} has a bill, so it is now made and no longer bought.")
