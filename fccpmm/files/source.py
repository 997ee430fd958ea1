"""A user's file as bytes, and as text."""

import codecs
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from fccpmm.core import limits
from fccpmm.core.errors import InputError
from fccpmm.core.text import quoted

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes

    def __post_init__(self) -> None:
        if len(self.data) > limits.FILE_BYTES:
            raise InputError(f"{self.name}: the file is larger than the limit of {limits.FILE_BYTES // 10**6} MB.")

    @classmethod
    def at(cls, path: str | os.PathLike[str]) -> Self:
        try:
            with Path(path).open("rb") as file:
                return cls(Path(path).name, file.read(limits.FILE_BYTES + 1))
        except OSError as error:
            raise InputError(f"{path}: the file cannot be read ({error.strerror}).") from None

    def text(self, encoding: str | None = None) -> tuple[str, list[str]]:
        """The decoded text, and a notice if the encoding had to be guessed."""
        encoding = next(
            (name for mark, name in MARKS if self.data.startswith(mark)), encoding or self._unmarked_utf16()
        )
        try:
            return self.data.decode(encoding or "utf-8").lstrip("\ufeff"), []
        except LookupError:
            raise InputError(f"{quoted(encoding)} is not a known encoding. Try utf-8, cp1252 or cp1250.") from None
        except ValueError:
            if encoding:
                raise InputError(f"{self.name}: the file is not valid {encoding} text.") from None
        if mended := self._utf8_with_stray_bytes():
            return mended, [f"{self.name}: UTF-8 apart from some bytes, read as Windows-1252. Check the names."]
        try:
            notice = "not UTF-8, so read as Windows-1252. If names look wrong, choose another encoding (--encoding)."
            return self.data.decode("cp1252"), [f"{self.name}: {notice}"]
        except UnicodeError:
            raise InputError(
                f"{self.name}: not UTF-8, UTF-16 or Windows-1252. Choose its encoding (--encoding)."
            ) from None

    def may_be_in(self, encoding: str) -> bool:
        """False if it cannot be, or if it has accents that are valid UTF-8, which no code page gives by chance."""
        try:
            text = self.text(encoding)[0]
        except InputError:
            return False
        with suppress(UnicodeError):
            return text == self.data.decode("utf-8-sig")
        return True

    def _utf8_with_stray_bytes(self) -> str | None:
        """A line pasted from an older file must not garble every other name."""
        text = self.data.decode("utf-8", "surrogateescape")
        valid = len(self.data.decode("utf-8", "ignore"))
        strays, accents = len(text) - valid, valid - len(self.data.decode("ascii", "ignore"))
        return text.translate(STRAY_BYTES) if accents >= strays else None

    def _unmarked_utf16(self) -> str | None:
        head = self.data[:2000]
        even, odd = head[::2].count(0), head[1::2].count(0)
        return None if max(even, odd) * 5 <= len(head) else "utf-16-le" if odd > even else "utf-16-be"
