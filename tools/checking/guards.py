"""Keep thousands of runs of anyone's code from hanging the search, or from burying its report."""

import logging
import os
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import FrameType

from ...agents import Agent
from ...files.errors import log

LOOP_SECONDS = 2.0
_TICK_SECONDS = 0.1


class EndlessCall(BaseException):
    """It is no `Exception`, so that the loop that it ends cannot catch it by chance."""


@contextmanager
def loops_broken() -> Iterator[None]:
    """Raise in an agent's handler that does not return. CPU time counts, so a busy machine changes nothing."""
    if not hasattr(signal, "SIGVTALRM") or threading.current_thread() is not threading.main_thread():
        yield
        return
    watched, ticks, limit = None, 0, round(LOOP_SECONDS / _TICK_SECONDS)

    def tick(_: int, frame: FrameType | None) -> None:
        nonlocal watched, ticks, limit
        call = _agent_call(frame)
        watched, ticks = call, ticks + 1 if call is watched else 0
        if call and ticks >= limit:
            limit = 2  # shrinking meets the same loop many times
            raise EndlessCall(f"{call.f_code.co_name} does not return")

    before = signal.signal(signal.SIGVTALRM, tick)
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, _TICK_SECONDS, _TICK_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        signal.signal(signal.SIGVTALRM, before)


def without_guard(traceback: str) -> str:
    """It then ends at the agent's own line."""
    return re.sub(rf'  File "{re.escape(__file__)}".*\.(?={EndlessCall.__name__}: )', "", traceback, flags=re.DOTALL)


def _agent_call(frame: FrameType | None) -> FrameType | None:
    """The outermost call of an agent's method."""
    call = None
    while frame:
        code = frame.f_code
        if code.co_argcount and isinstance(frame.f_locals.get(code.co_varnames[0]), Agent):
            call = frame
        frame = frame.f_back
    return call


@contextmanager
def hushed() -> Iterator[None]:
    """No `print`, `breakpoint` or warning of a single run gets through."""

    def refuse(_: logging.LogRecord) -> bool:
        return False

    hook, sys.breakpointhook = sys.breakpointhook, lambda *_, **__: None
    log.addFilter(refuse)
    try:
        with Path(os.devnull).open("w", encoding="utf-8", errors="ignore") as nowhere, redirect_stdout(nowhere):
            yield
    finally:
        sys.breakpointhook = hook
        log.removeFilter(refuse)
