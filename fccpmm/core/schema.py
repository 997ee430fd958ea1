"""Validated records: exact number fields, and pydantic's complaints put in plain words."""

import difflib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, ValidationError
from pydantic_core import ErrorDetails

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.text import number, plain, quoted

KeyPath = tuple[str | int, ...]
SPREADSHEET_DIGITS = 15


def exact(value: object) -> Fraction:
    """The number as it was meant: 0.7 is seven tenths, and 0.166666666666667 is a sixth."""
    if isinstance(value, bool):
        raise ValueError("must be a number")
    if isinstance(value, int | Fraction):
        return Fraction(value)
    try:
        nearest = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ValueError("must be a number") from None
    if not math.isfinite(nearest):
        raise ValueError("must be a finite number")
    return _meant_by(nearest)


def _meant_by(figure: float) -> Fraction:
    """A figure that fills a spreadsheet's digits stands for the simple fraction that rounds to it, if there is one."""
    decimal = Decimal(repr(figure))
    written, digits = Fraction(decimal), len(decimal.normalize().as_tuple().digits)
    last_place = Fraction(10) ** (decimal.adjusted() + 1 - SPREADSHEET_DIGITS)
    # With larger denominators than this, some fraction is near every figure by chance.
    simple = written.limit_denominator(max(1, math.isqrt(int(1 / (1000 * last_place)))))
    if digits < SPREADSHEET_DIGITS or last_place > Fraction(1, 1000):
        return simple if float(simple) == figure else written
    # More digits than a spreadsheet shows come from a formula, which has a rounding error of its own.
    return simple if abs(simple - written) <= last_place / (1 if digits > SPREADSHEET_DIGITS else 2) else written


def storable(figure: Fraction) -> Fraction:
    """A computed figure, as it will be read back from a file."""
    return exact(plain(figure))


def within(least: int, most: int, *, above: bool = False, whole: bool = False) -> Callable[[object], Any]:
    """A validator for an exact number from `least`, or just `above` it, to `most`."""

    def validate(value: object) -> Fraction | int:
        figure = exact(value)
        if whole and figure.denominator != 1:
            raise ValueError("must be a whole number")
        if figure < least or (above and figure == least):
            raise ValueError(f"must be {'above' if above else 'at least'} {least}")
        if figure > most:
            raise ValueError(f"must be at most {number(most)}")
        return int(figure) if whole else figure

    return validate


AS_NUMBER = PlainSerializer(plain, return_type=Any)
Amount = Annotated[Fraction, PlainValidator(within(0, limits.FACTORY_FIGURE)), AS_NUMBER]
Share = Annotated[Fraction, PlainValidator(within(0, 1)), AS_NUMBER]
Confidence = Annotated[Fraction, PlainValidator(within(0, 1, above=True)), AS_NUMBER]
Units = Annotated[int, PlainValidator(within(0, limits.FACTORY_FIGURE, whole=True))]


def described(title: str, unit: str, description: str, **options: Any) -> Any:
    """A field whose label, unit and help are declared once, for forms, workbooks and templates."""
    return Field(title=title, description=description, json_schema_extra={"unit": unit}, **options)


def dotted(path: KeyPath) -> str:
    """As a user writes the key: 'machines[1].capacity', with lists counted from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, serialize_by_alias=True)

    @classmethod
    def of(cls, data: object, place: Callable[[KeyPath], str] = lambda _: "") -> Self:
        """Validate, raising InputError with every fault. `place` says where a key stands in its file."""
        further = [place(path) + sentence for path, sentence in cls.further_faults(data)]
        try:
            record = cls.model_validate(data)
        except ValidationError as error:
            raise InputError(
                *(place(each["loc"]) + _sentence(cls, each) for each in error.errors()), *further
            ) from None
        if further:
            raise InputError(*further)
        return record

    @classmethod
    def further_faults(cls, data: object) -> Iterator[tuple[KeyPath, str]]:
        """Faults that no one field shows, each with its place."""
        return iter(())

    def given(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None}

    def data(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, **changes: object) -> Self:
        return self.of({key: value for key, value in (dict(self) | changes).items() if value is not None})

    def merged(self, **changes: object) -> Self:
        """As `changed`, but a dict changes only the keys that it gives in a nested record."""
        for key, change in changes.items():
            if isinstance(change, dict) and isinstance(nested := getattr(self, key), Record):
                changes[key] = nested.merged(**change)
        return self.changed(**changes)


def suggestion(word: object, known: Sequence[str]) -> str:
    """What to write instead of an unknown word."""
    spelling = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(str(word).casefold(), spelling, n=1):
        return f"Did you mean '{spelling[close[0]]}'?"
    return f"Use {', '.join(known[:20])}{'…' if known[20:] else '.'}" if known else ""


def _sentence(record: type[Record], fault: ErrorDetails) -> str:
    path, value = fault["loc"], fault["input"]
    key = dotted(path)
    if fault["type"] == "missing":
        return f"{key} is missing."
    if fault["type"] == "extra_forbidden":
        return f"unknown key {quoted(key)}. {suggestion(path[-1], _keys_at(record, path[:-1]))}"
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "must").replace("String should", "must")
    if fault["type"] in ("model_type", "dict_type"):
        cause = "must be a table of keys and values"
    elif fault["type"] in ("string_too_short", "string_pattern_mismatch"):
        return f"{key} is empty."
    elif fault["type"] in ("tuple_type", "list_type"):
        cause = "must be a list"
    if isinstance(value, Mapping | list | tuple):
        return f"{key}: {cause}." if key else f"{cause}."
    return f"{key or 'the content'} {cause}, but is {quoted(value)}."


def _keys_at(record: type[Record], path: KeyPath) -> list[str]:
    names_an_entry = False
    for part in path:
        if names_an_entry or isinstance(part, int):
            names_an_entry = False
            continue
        annotation = record.model_fields[part].annotation
        names_an_entry = bool(get_args(annotation))
        record = next(
            kind for kind in (annotation, *get_args(annotation)) if isinstance(kind, type) and issubclass(kind, Record)
        )
    return [field.alias or name for name, field in record.model_fields.items()]
