"""Whose each line of a bill is: by its parent, its bill's number, its level, its operation, or the table's title."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise

from fccpmm.core.orders import name_key
from fccpmm.files.factory.exported.lines import Export, Line
from fccpmm.files.factory.kinds.bills import PARENT
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.factory.overlay.levels import Tree, is_extended, tree_of
from fccpmm.files.factory.overlay.operations import Operations
from fccpmm.files.factory.overlay.owners import owner_in_title, owners_of, untold_owner
from fccpmm.files.factory.overlay.versions import Version, continued, split
from fccpmm.files.tables.sample import determines
from fccpmm.files.tables.table import words_in

Owned = Iterator[tuple[Item, Version]]
_OUTPUT = re.compile(r"finished|output|produced")


class BillTable:
    """It adds its items to the catalogue at once. Its versions follow when the orders' products are known too."""

    def __init__(self, export: Export, draft: Draft) -> None:
        self.export, self.draft, catalogue = export, draft, draft.catalogue
        self.parts = catalogue.in_column(export, "component", adding=True)
        self.by_parent = export.has("parent") and not self._parent_is_the_part()
        self.parents = (
            catalogue.in_column(export, "parent", "parent_description", adding=True) if self.by_parent else {}
        )

    def part(self, line: Line) -> Item | None:
        return self.parts.get(line.text("component"))

    def _parent(self, line: Line) -> Item | None:
        return self.parents.get(line.text("parent"))

    def _parent_is_the_part(self) -> bool:
        """A plain 'Item' beside levels, or a plain 'Name', may be just another key of the line's own part."""
        match = self.export.match
        parents, parts = match.cells("parent"), match.cells("component")
        needless = match.has_any("level", "bill") or (match.says("parent", "name") and len(set(parts)) > 1)
        one_to_one = all(parents) and determines(parents, parts) and determines(parts, parents)
        return needless and one_to_one and not match.says("parent", PARENT)

    def versions(self, operations: Operations) -> Owned:
        export = self.export
        if not export.lines:
            return
        if export.has("level") and (tree := self._tree()):
            yield from self._by_level(tree)
        elif self.by_parent:
            yield from self._by_parent()
        elif export.has("bill"):
            yield from self._by_bill()
        elif export.has("operation") and (operations.owners or any(map(_is_negative, export.lines))):
            yield from self._by_operation(operations)
        elif item := untold_owner(self.draft, export, set(self.parts.values())):
            yield from ((item, each) for each in split(export, [(line, "") for line in export.lines], "component")[""])

    def _by_parent(self) -> Owned:
        export, owners = self.export, set(self.parents.values())
        used = {self.part(line) for line in export.lines if line.text("parent")}
        repeats = any(one.text("parent") == other.text("parent") != "" for one, other in pairwise(export.lines))

        def is_top(line: Line) -> bool:
            heads_a_bill = repeats and self.part(line) in owners and self.part(line) not in used
            return not line.text("parent") and (line.text("level") == "0" or heads_a_bill)

        export.leave_out(is_top, "end products, which have no parent")
        runs = continued(export, "parent")
        export.leave_out(lambda line: not line.text("parent"), "no parent")
        spelling = {item: text for text, item in self.parents.items()}
        pairs = [(line, spelling[self.parents[line.text("parent")]]) for line in export.lines]
        for text, versions in split(export, pairs, "component", runs).items():
            yield from ((self.parents[text], each) for each in versions)

    def _by_bill(self) -> Owned:
        export, runs = self.export, continued(self.export, "bill")
        export.leave_out(lambda line: not line.text("bill"), "no bill's number")
        bills = split(export, [(line, line.text("bill")) for line in export.lines], "component", runs)
        owners, unknown = owners_of(self.draft, "bill", list(bills)), list[str]()
        for text, each in ((text, each) for text, versions in bills.items() for each in versions):
            # A bill that is itself a line of another stands for a sub-assembly that is no item.
            each.label, items = each.label or text, [*owners[text], self.parts.get(text)]
            if output := next((line for line in each.lines if _OUTPUT.search(words_in(line.text("type")))), None):
                each.output, items = output, [self.part(output)]
                each.lines.remove(output)
            unknown += [] if any(items) else [text]
            yield from ((item, each) for item in dict.fromkeys(items) if item and each.lines)
        self.draft.log.name_all(export.name, unknown, "no item is known to have these bills, so they are left out")

    def _by_operation(self, operations: Operations) -> Owned:
        """What an operation uses is negative, and what it makes positive. The steps of one routing share a bill."""
        export, groups, unknown = self.export, defaultdict[str, list[Line]](list), []
        is_signed = any(map(_is_negative, export.lines))
        for line in export.lines:
            groups[operations.top(line.text("operation"))].append(line)
        for name, lines in groups.items():
            made = [line for line in lines if is_signed and not _is_negative(line)]
            item = operations.owners.get(name_key(name)) or next(map(self.part, made), None)
            output = next((line for line in made if self.part(line) is item), None)
            used = [line for line in lines if line is not output]
            for line in (line for line in used if is_signed and line.plain("quantity")):
                line.cells["quantity"] = -line.plain("quantity")
            if not item:
                unknown.append(name)
            elif used:
                yield item, Version(name, used, output)
        self.draft.log.name_all(export.name, unknown, "nothing says what these operations make, so they are left out")

    def _tree(self) -> Tree | None:
        """None if the levels only annotate a list of parents and parts, in no particular order."""
        if not self.by_parent:
            return tree_of(self.export)
        if not all(line.text("level") for line in self.export.lines) or not (
            pairs := (tree := tree_of(self.export)).pairs
        ):
            return None
        names_the_head = all(self._parent(line) is self.part(head) for head, line in pairs)
        names_the_top = all(self._parent(line) in (None, self._parent(head) or self.part(head)) for head, line in pairs)
        return tree if names_the_head or names_the_top else None

    def _by_level(self, tree: Tree) -> Owned:
        export = self.export
        if self.by_parent:
            for parent, run in groupby(tree.tops, self._parent):
                if parent and (lines := [line for line in run if self.part(line) is not parent]):
                    yield parent, Version("", lines)
        elif not self._are_products(tree) and (item := untold_owner(self.draft, export, set(self.parts.values()))):
            yield item, Version("", tree.tops)
        extended = is_extended(export, tree, self.part)
        for head, lines in tree.below.items():
            per = head.figure("quantity") if extended else None
            yield self.parts[head.text("component")], Version("", lines, per=per or Fraction(1))

    def _are_products(self, tree: Tree) -> bool:
        """Whether its top lines are. Some systems list from level 1, and name the product only above the table."""
        draft, tops = self.draft, tree.tops
        if all(re.fullmatch(r"0*", line.text("level")) for line in tops):
            return True
        if all(line in tree.below for line in tops) and any(self.part(line) in draft.products for line in tops):
            return True
        if self.export.answer("product") or owner_in_title(draft, self.export, set(self.parts.values())):
            return False
        return all(line in tree.below for line in tops) and (len(tops) == 1 or not draft.ordered)


def _is_negative(line: Line) -> bool:
    return line.plain("quantity") < 0
