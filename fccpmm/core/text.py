"""How figures and lists are written for people."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

Figure = Fraction | float | int


def plain(value: Figure) -> int | float:
    """The JSON or TOML form of an exact number."""
    return int(value) if value == int(value) else float(value)


def nearest(value: Figure) -> int:
    """Halves go away from zero, as accountants expect. Python's `round` takes them to the even number."""
    size = int(abs(Fraction(value)) + Fraction(1, 2))
    return size if value >= 0 else -size


def cents(value: Figure) -> int | float:
    """Money rounded to the cent, in the currency's own unit, as JSON holds it."""
    return plain(Fraction(nearest(Fraction(value) * 100), 100))


def money(value: Figure, *, signed: bool = False) -> str:
    """Such as '−1,200.50', with no currency."""
    rounded = cents(value)
    sign = "−" if rounded < 0 else "+" if signed and rounded else ""
    return f"{sign}{abs(rounded):,.{0 if isinstance(rounded, int) else 2}f}"


def whole(value: Figure, *, signed: bool = False) -> str:
    """Rounded to a whole number, with thousands separators."""
    return money(nearest(value), signed=signed)


@dataclass(frozen=True)
class Money:
    """Money in a factory's currency. A call rounds as a person would: the cents count only below 100."""

    currency: str | None = None

    def __call__(self, value: Figure, *, signed: bool = False) -> str:
        units = nearest(value)
        return self.exact(value if abs(units) < 100 else units, signed=signed)

    def exact(self, value: Figure, *, signed: bool = False) -> str:
        written, currency = money(value, signed=signed), (self.currency or "").strip()
        digits = written.lstrip("+−")
        space = " " if currency[-1:].isalpha() else ""
        return f"{written.removesuffix(digits)}{currency}{space}{digits}"

    def title(self, words: str) -> str:
        """For an axis or a column, whose figures then go bare."""
        return f"{words} ({self.currency.strip()})" if self.currency else words


def number(value: Figure) -> str:
    """With thousands separators, and up to six decimals."""
    return f"{float(value):,.6f}".rstrip("0").rstrip(".")


def percent(share: Figure) -> str:
    """'12.5%' for a share of 0.125."""
    return f"{number(round(float(share) * 100, 2))}%"


def served_share(share: Figure) -> str:
    """Rounded down to a tenth, so that 100% means all."""
    return percent(Fraction(int(Fraction(share) * 1000), 1000))


def count(amount: int, noun: str, plural: str = "") -> str:
    """'1 order' or '1,200 orders'."""
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def listing(names: Iterable[object], most: int = 8) -> str:
    """'a, b and c', or 'a, b and 7 more'."""
    words = [str(name) for name in names]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def joined(separator: str, *parts: str) -> str:
    """The parts that are not empty, with the separator between them."""
    return separator.join(filter(None, parts))


def quoted(value: object) -> str:
    """A user's value inside a message, cut short if it is long."""
    shown = str(value)
    return f"'{shown if len(shown) <= 60 else shown[:57] + '…'}'"
