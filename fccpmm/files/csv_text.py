"""CSV that a spreadsheet can open without running any of it."""

import re
from collections.abc import Iterable, Sequence

# Text that already looks guarded is guarded again, so that taking one apostrophe off always restores it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
# Semicolons and tabs are quoted too: a spreadsheet set up for them would start a new, unguarded cell there.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    return "".join(",".join(map(_field, row)) + "\n" for row in rows)


def unguarded(text: str) -> str:
    """The text that `csv_text` was given for this cell."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _field(value: object) -> str:
    text = "" if value is None else str(value)
    if isinstance(value, str) and _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
