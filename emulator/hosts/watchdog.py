"""Find the agent that holds up a shard. It reads the stack of the loop's thread, so a turn costs nothing extra."""

import asyncio
import ctypes
import sys
import threading
import time
import traceback
from types import FrameType
from typing import NamedTuple

from ...agents import Agent


class SlowCall(NamedTuple):
    node: int | None
    """None while the agent is still being made."""
    method: str
    place: str


class Watchdog:
    """It is made on the loop's thread, and asked from another."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()
        self._call: FrameType | None = None
        self._since = 0.0

    def overdue(self, seconds: float) -> SlowCall | None:
        """The agent's call that is under way, if it already was at a look this long ago."""
        frames = self._agent_frames()
        call, now = frames[0] if frames else None, time.monotonic()
        if call is not self._call:
            self._call, self._since = call, now
        if call is None or now - self._since < seconds:
            return None
        place = f"{frames[-1].f_code.co_filename} line {frames[-1].f_lineno}"
        return SlowCall(getattr(_owner(call), "id", None), call.f_code.co_name, place)

    def interrupt(self) -> None:
        """Break into an agent's call as Ctrl-C would. One that is in compiled code is left when that returns."""
        if self._agent_frames():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(
                ctypes.c_ulong(self._thread), ctypes.py_object(asyncio.CancelledError)
            )

    def _agent_frames(self) -> list[FrameType]:
        """The agents' methods on the stack, from the outermost."""
        top = sys._current_frames().get(self._thread)
        stack = [frame for frame, _ in traceback.walk_stack(top)] if top else []
        return [frame for frame in reversed(stack) if isinstance(_owner(frame), Agent)]


def _owner(frame: FrameType) -> object:
    code = frame.f_code
    return frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None
