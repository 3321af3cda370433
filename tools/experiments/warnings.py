"""An experiment repeats a network many times, and should not repeat its warnings."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from ...files.errors import log


@contextmanager
def each_warning_once() -> Iterator[None]:
    given: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = len(given)
        given.add(record.getMessage())
        return len(given) > known

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)
