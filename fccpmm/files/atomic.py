"""Writing a file so that it is either complete or as it was."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from fccpmm.core.errors import InputError

HELD_OPEN = "If it is open in Excel or another program, close it or choose another name."


def _draft_for(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}.part")


def _refusal(path: Path, error: OSError) -> InputError:
    hint = f" {HELD_OPEN}" if isinstance(error, PermissionError) and os.path.exists(path) else ""
    return InputError(f"{path}: the file cannot be written ({error.strerror}). Nothing was changed.{hint}")


def require_writable(path: Path) -> None:
    """Fail now, rather than after the work whose result it is to hold."""
    target = path.resolve()
    if os.path.isdir(target):
        raise InputError(f"{path}: that is a folder. Give the name of a file.")
    try:
        (draft := _draft_for(target)).touch(exist_ok=False)
        draft.unlink()
    except OSError:
        raise InputError(f"{path}: the folder does not exist, or cannot be written.") from None
    try:
        if target.exists():
            target.rename(target)  # This changes nothing, but Windows refuses it while a program holds the file.
    except OSError as error:
        raise _refusal(path, error) from None


def write_atomically(path: Path, data: bytes) -> None:
    target = path.resolve()
    draft = _draft_for(target)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _refusal(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()
