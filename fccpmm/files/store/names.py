"""Names for what is stored. Saving never overwrites, so a name that is taken gets a number."""

from fccpmm.core.errors import InputError

LONGEST_NAME = 120


def valid_name(name: str, kind: str) -> str:
    """Without outer spaces. `kind` is what the refusal calls the thing named."""
    if not 0 < len(name.strip()) <= LONGEST_NAME:
        raise InputError(f"A {kind} needs a name of 1 to {LONGEST_NAME} characters.")
    return name.strip()


def free_name(name: str, taken: set[str]) -> str:
    candidates = (f"{name[: LONGEST_NAME - 8]} ({copy})" if copy > 1 else name for copy in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)
