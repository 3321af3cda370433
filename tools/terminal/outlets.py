"""Standard output and standard error that may be closed or full, without ending the command that writes to them."""

import io
import os
import sys
from collections.abc import Iterable
from typing import Any

from .streams import STDERR, STDOUT, flush

_failures: dict[int, OSError] = {}


class _Outlet(io.RawIOBase):
    """What cannot be written is dropped, and the reason is kept."""

    def __init__(self, raw: Any) -> None:
        self._raw, self.name = raw, raw.name

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._raw.fileno()

    def isatty(self) -> bool:
        return self._raw.isatty()

    def write(self, data: Any) -> int | None:
        try:
            return self._raw.write(data)
        except OSError as error:
            _failures.setdefault(self.fileno(), error)
            return len(data)


def guard_outlets() -> None:
    """From now on, printing raises nothing. A stream that the caller has replaced is left alone."""
    for name, descriptor in (("stdout", STDOUT), ("stderr", STDERR)):
        stream = getattr(sys, name)
        if stream is not getattr(sys, f"__{name}__"):
            continue
        stream = stream or _plugged(descriptor)
        stream.flush()
        encoding, eager = stream.encoding, stream.line_buffering or stream.write_through
        buffer = stream.detach()
        raw = buffer.detach() if isinstance(buffer, io.BufferedWriter) else buffer
        guarded = io.TextIOWrapper(io.BufferedWriter(_Outlet(raw)), encoding, "backslashreplace", line_buffering=eager)
        setattr(sys, name, guarded)
        setattr(sys, f"__{name}__", guarded)


def lost_output() -> OSError | None:
    """Why results did not reach standard output. A reader that has had enough, as `head` does, is no failure."""
    flush()
    failure = _failures.get(STDOUT)
    return None if isinstance(failure, BrokenPipeError) else failure


def print_while_read(lines: Iterable[str]) -> None:
    """Print lines that take long to make, and stop making them once they reach nobody."""
    for line in lines:
        if STDOUT in _failures:
            break
        print(line)


def _plugged(descriptor: int) -> Any:
    """A closed descriptor would go to the next file that is opened, and what is printed would land in that file."""
    if (spare := os.open(os.devnull, os.O_WRONLY)) != descriptor:
        os.dup2(spare, descriptor)
        os.close(spare)
    os.set_inheritable(descriptor, True)
    return os.fdopen(descriptor, "w", closefd=False)
