"""Send standard output and standard error elsewhere for a while, for child processes and C code too."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

STDOUT, STDERR = 1, 2
IS_WINDOWS = os.name == "nt"


@contextmanager
def diverted(descriptor: int, target: int) -> Iterator[None]:
    """Within the block, what is written to one file descriptor goes to another."""
    flush()
    original = os.dup(descriptor)
    try:
        os.dup2(target, descriptor)
        with _reopened(descriptor) if IS_WINDOWS else nullcontext():
            yield
    finally:
        flush()
        os.dup2(original, descriptor)
        os.close(original)


@contextmanager
def _reopened(descriptor: int) -> Iterator[None]:
    """Python's stream for a Windows console makes console calls, which fail once its descriptor is a file."""
    names = ("stdout", "__stdout__") if descriptor == STDOUT else ("stderr", "__stderr__")
    console = getattr(sys, names[1])
    before = {name: getattr(sys, name) for name in ("stdout", "stderr", *names) if getattr(sys, name) is console}
    with open(descriptor, "w", 1, "utf-8", "backslashreplace", closefd=False) as stream:
        try:
            sys.__dict__.update(dict.fromkeys(before, stream))
            yield
        finally:
            sys.__dict__.update(before)


def flush() -> None:
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        with suppress(OSError, ValueError, RuntimeError):  # gone, closed, or interrupted in the middle of a write
            stream.flush()
