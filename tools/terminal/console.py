"""What commands print: results on standard output, everything else on standard error, users' text as text."""

import json
import locale
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console


def visible(text: object) -> str:
    """Text with control characters spelled out, so that a label cannot steer the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(text))


@cache
def console(*, stderr: bool = False) -> "Console":
    """A console that never reads markup or emoji codes in what it prints."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def speaks_unicode() -> bool:
    """Python writes UTF-8 even in the C locale, so the locale has a say too."""
    encodings = (sys.stderr.encoding, *([locale.getencoding()] if os.name == "posix" else []))
    return all(encoding.lower().startswith("utf") for encoding in encodings)


def tell(message: str) -> None:
    """Print lines to standard error."""
    print("\n".join(map(visible, message.split("\n"))), file=sys.stderr, flush=True)


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False))


@contextmanager
def working(task: str) -> Iterator[None]:
    """Show a spinner in a terminal while the block runs."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.text import Text

    errors = console(stderr=True)
    with errors.status(Text(visible(task)), spinner="dots" if speaks_unicode() else "line"):
        yield


class WarningPrinter(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"warning: {visible(record.getMessage())}")
