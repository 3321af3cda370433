"""What commands print: results on standard output, everything else on standard error, users' text as text."""

import json
import logging
import sys
from functools import cache
from typing import TYPE_CHECKING, Any

from ...files.progress import speaks_unicode, visible, working

if TYPE_CHECKING:
    from rich.console import Console

__all__ = ["WarningPrinter", "console", "print_json", "speaks_unicode", "tell", "visible", "working"]


@cache
def console(*, stderr: bool = False) -> "Console":
    """A console that never reads markup or emoji codes in what it prints."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def tell(message: str) -> None:
    """Print lines to standard error."""
    print("\n".join(map(visible, message.split("\n"))), file=sys.stderr, flush=True)


def print_json(value: dict[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False))


class WarningPrinter(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"warning: {visible(record.getMessage())}")
