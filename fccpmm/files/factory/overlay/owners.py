"""The item that a bill or a routing is for, where no column names it."""

import re
from collections.abc import Container

from fccpmm.core.text import quoted
from fccpmm.files.factory.exported.lines import Export
from fccpmm.files.factory.overlay.catalogue import Item
from fccpmm.files.factory.overlay.draft import Draft
from fccpmm.files.tables.questions import TO_FILL_IN
from fccpmm.files.tables.table import text_of

_AROUND_A_NAME = re.compile(r"(?i)^(?:bom|rt|rtg|route|routing)[-_ /.]+|[-_ /.]+(?:bom|rt|rtg|route|routing)$")
_VERSION = re.compile(r"(?i)[-_ /.]+(?:v|r|rev)?\d{1,3}$")


def owners_of(draft: Draft, key: str, texts: list[str]) -> dict[str, list[Item]]:
    """The items that have each bill or routing number: by the item table, or else by a number such as BOM-BIKE-001."""
    find, owners = draft.catalogue.finder(texts), {}
    for text in texts:
        bare = _AROUND_A_NAME.sub("", text)
        guesses = (text,) if bare == text else (text, bare, _VERSION.sub("", bare))
        owners[text] = draft.catalogue.under(key, text) or list(filter(None, map(find, guesses)))[:1]
    return owners


def owner_in_title(draft: Draft, export: Export, own_parts: Container[Item]) -> Item | None:
    """In the rows above the header, or in the name of the sheet or the file. The longest name that fits counts."""
    table = export.table
    titles = [text_of(cell) for row in table.top if row < export.match.rows[0] for cell in table.rows[row]]
    items = (item for item in draft.catalogue.items if item not in own_parts)
    names = {
        name.casefold(): item for item in items for name in (item.keys.get("code"), item.spelling, item.name) if name
    }
    for text in filter(None, map(str.casefold, (*titles, export.sheet, table.file_stem))):
        within = (name for name in names if name in text)
        if whole := [name for name in within if re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text)]:
            return names[max(whole, key=len)]
    return None


def untold_owner(draft: Draft, export: Export, own_parts: Container[Item]) -> Item | None:
    """Of a list of parts alone."""
    if said := export.answer("product"):
        return draft.catalogue.for_names([said])[said]
    if item := owner_in_title(draft, export, own_parts):
        export.tell(f"it is read as the bill of {draft.catalogue.name_of(item)}, which its title names.")
    else:
        ways = {name: quoted(name) for name in draft.ordered} | {TO_FILL_IN: f"that of {TO_FILL_IN}"}
        export.ask_which("no column names the parent. Whose bill is it?", "product", ways)
    return item
