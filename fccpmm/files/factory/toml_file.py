"""The factory as a TOML file."""

import re
import tomllib
from contextlib import suppress
from typing import Any

import tomli_w

from fccpmm.core.errors import InputError
from fccpmm.core.factory import Factory
from fccpmm.core.orders import name_key
from fccpmm.core.schema import KeyPath, dotted
from fccpmm.files.factory.flat_tables import FACTORY_FIELDS, PLAIN_ROWS
from fccpmm.files.source import Source

# A no-break space outside quotes, as text pasted from a mail or a web page has.
PASTED_SPACE = re.compile(r"""("(?:[^"\\\n]|\\.){0,500}"|'[^'\n]{0,500}')|\xa0""")
TABLE = re.compile(r"\s*(\[\[?)([^\]]+)\]")
KEY_PART = re.compile(r""""[^"]*"|'[^']*'|[^.\s]+""")
KEY = re.compile(r"""\s*["']?([\w -]+?)["']?\s*=""")
NOTES = {
    "placeholders": "# Change the figures above, not these. One that still has its value here is reported as made up.\n"
}


def decode_factory(source: Source, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a notice if its encoding was guessed. `encoding` serves only for a file that is not Unicode."""
    with suppress(InputError):
        text, notices = source.text()
        if not (notices and encoding):
            return text, notices
    return source.text(encoding)


def parse_factory(source: Source) -> Factory:
    return factory_in(source.name, decode_factory(source)[0])


def factory_in(file: str, text: str) -> Factory:
    text = re.sub(r"\r\n?", "\n", text)
    try:
        data = tomllib.loads(PASTED_SPACE.sub(lambda found: found[1] or " ", text))
        data = _lower_keys(data, file)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: this is not a TOML factory file. {str(error)[:200]}.") from None
    if not data:
        raise InputError(f"{file}: the factory file is empty.")
    lines = _lines_of_keys(text)

    def place(path: KeyPath) -> str:
        key = tuple(name_key(part) if isinstance(part, str) else part for part in path)
        line = next((lines[key[:depth]] for depth in range(len(key), 0, -1) if key[:depth] in lines), None)
        return f"{file}, line {line}: " if line else f"{file}: "

    return Factory.of(data, place)


def _holds_names(path: KeyPath) -> bool:
    match path:
        case ("placeholders", _):
            return True
        case ("retailers" | "products" | "materials",):
            return True
        case ("products", _, "machines" | "materials" | "components" | "recovers"):
            return True
    return path == ("retailer_defaults", "price") or (len(path) == 3 and path[::2] == ("retailers", "price"))


def _lower_keys(data: Any, file: str, path: KeyPath = ()) -> Any:
    """Keys count in any letter case. Names keep their spelling."""
    if isinstance(data, list):
        return [_lower_keys(entry, file, (*path, index)) for index, entry in enumerate(data)]
    if not isinstance(data, dict):
        return data
    lowered = {}
    for written, value in data.items():
        key = written if _holds_names(path) else written.strip().lower()
        if key in lowered:
            raise InputError(f"{file}: {dotted((*path, key))} is given twice, in different letter case.")
        lowered[key] = _lower_keys(value, file, (*path, key))
    return lowered


def _lines_of_keys(text: str) -> dict[KeyPath, int]:
    """Where keys stand, for messages only: tomllib does not say."""
    lines: dict[KeyPath, int] = {}
    entries: dict[KeyPath, int] = {}
    table: KeyPath = ()
    for number, line in enumerate(text.split("\n"), 1):
        if header := TABLE.match(line[:200]):
            table = tuple(name_key(part.strip("\"'")) for part in KEY_PART.findall(header[2]))
            if header[1] == "[[":
                entries[table] = entries.get(table, -1) + 1
                table = (*table, entries[table])
            lines.setdefault(table, number)
        elif key := KEY.match(line[:200]):
            lines.setdefault((*table, name_key(key[1])), number)
    return lines


def _pruned(entry: dict[str, Any]) -> dict[str, Any]:
    """Without the empty tables and lists that say nothing. An empty bill of materials does say something."""
    inner = {key: _pruned(each) if key in ("costs", "returns") else each for key, each in entry.items()}
    return {key: each for key, each in inner.items() if each not in ({}, []) or key == "materials"}


def factory_toml(factory: Factory) -> str:
    """The factory with a line of help beside each general figure."""
    data = factory.data()
    rows = [f"[[{key}]]\n{tomli_w.dumps(row)}" for key in ("machines", *PLAIN_ROWS) for row in data.pop(key)]
    lists = {key: data.pop(key) for key in ("products", "materials", "retailers", "placeholders")}
    lists |= {key: {name: _pruned(entry) for name, entry in lists[key].items()} for key in ("products", "materials")}
    if not (calendar := factory.calendar.given()):
        del data["calendar"]
    text = tomli_w.dumps(data | {"calendar": calendar} if calendar else data)  # The start is a TOML date.
    lines = text.split("\n")
    for path, number in _lines_of_keys(text).items():
        if field := FACTORY_FIELDS.get(dotted(path)):
            lines[number - 1] += f"  # {field.description} ({field.unit})"
    tables = [NOTES.get(key, "") + tomli_w.dumps({key: entries}) for key, entries in lists.items() if entries]
    return "\n".join([*lines, *rows, *tables])
