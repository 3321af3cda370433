"""Send standard output and standard error elsewhere for a while, for child processes and C code too."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

STDOUT, STDERR = 1, 2


@contextmanager
def diverted(descriptor: int, target: int) -> Iterator[None]:
    """Within the block, what is written to one file descriptor goes to another."""
    flush()
    original = os.dup(descriptor)
    try:
        os.dup2(target, descriptor)
        yield
    finally:
        flush()
        os.dup2(original, descriptor)
        os.close(original)


def flush() -> None:
    for stream in filter(None, (sys.__stdout__, sys.__stderr__)):
        with suppress(OSError, ValueError, RuntimeError):  # gone, closed, or interrupted in the middle of a write
            stream.flush()
