"""Writing a file so that it is either complete or as it was."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from fccpmm.core.errors import InputError


def write_atomically(path: Path, data: bytes) -> None:
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be written ({error.strerror}). Nothing was changed.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
