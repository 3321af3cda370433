"""Put the terminal back as it was when a signal ends the process."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from .streams import STDERR

_FATAL = ("SIGTERM", "SIGHUP", "SIGQUIT")
_SHOW_CURSOR = b"\x1b[?25h"


@contextmanager
def handling(name: str, handler: Callable[[int, Any], object] | signal.Handlers) -> Iterator[None]:
    """A signal that the system lacks, or that was set to be ignored, is left alone."""
    number = getattr(signal, name, None)
    if number is None or (name != "SIGINT" and signal.getsignal(number) is signal.SIG_IGN):
        yield
        return
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


@contextmanager
def before_dying(restore: Callable[[], object]) -> Iterator[None]:
    def die(number: int, _: object) -> None:
        try:
            restore()
        finally:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)

    with ExitStack() as handlers:
        for name in _FATAL:
            handlers.enter_context(handling(name, die))
        yield


@contextmanager
def cursor_guarded() -> Iterator[None]:
    """Spinners and progress bars hide the cursor."""
    has_cursor = os.isatty(STDERR) and os.environ.get("TERM") != "dumb"
    with before_dying(lambda: os.write(STDERR, _SHOW_CURSOR)) if has_cursor else ExitStack():
        yield
