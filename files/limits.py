"""How large a file may be. Each limit is checked before the memory is spent."""

from .errors import InputError

MAX_BYTES = 1_000_000_000
"""The size of a file, after unpacking."""
MAX_EXPANSION = 200
SMALL_BYTES = 100_000_000
"""A packed file that unpacks to more than this may expand at most `MAX_EXPANSION` times."""
MAX_DEPTH = 100
"""Levels of nesting."""
MAX_LINE = 1_000_000
"""Characters in one row of a table."""
MAX_LINES = 110_000_000

TOO_DEEP = f"the nesting is over the limit of {MAX_DEPTH} levels"


def check_lines(name: str, text: str) -> None:
    if len(text) > MAX_LINES and (lines := text.count("\n")) > MAX_LINES:
        raise InputError(f"{name}: {lines:,} lines is over the limit of {MAX_LINES:,}")
