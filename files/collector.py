"""Keep the garbage collector from rescanning a large network while it is read or run."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_thresholds: list[tuple[int, ...]] = []


@contextmanager
def rare_collections(nodes: int = 0) -> Iterator[None]:
    """By default the collector rescans every live node again and again. This leaves it to code that leaks cycles."""
    with _lock:
        _thresholds.append(gc.get_threshold())
        gc.set_threshold(min(1_000_000 + 100 * nodes, 2**31 - 1), 100, 100)
    try:
        yield
    finally:
        with _lock:
            gc.set_threshold(*_thresholds.pop())
