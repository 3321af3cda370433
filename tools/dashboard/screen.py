"""Take over the terminal on standard error, and give it back however the process ends."""

import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Self

from rich.console import Console
from rich.control import Control
from rich.segment import Segment, Segments

from ...files.errors import InputError
from ..terminal.console import speaks_unicode
from ..terminal.signals import before_dying, handling
from ..terminal.streams import STDERR, STDOUT, diverted, flush
from .drawing.look import Look
from .keys import MOUSE_OFF, MOUSE_ON, Keyboard, has_keyboard

_FALLBACK_SIZE = 80, 24
_TAIL = 400


def wants_dashboard(asked: bool | None) -> bool:
    """Unless told, there is one wherever it can be."""
    obstacle = _obstacle()
    if asked and obstacle:
        raise InputError(f"--dashboard does not apply here: {obstacle}")
    return asked is not False and not obstacle


def check_steering(has_dashboard: bool, *, focus: str | None, paused: bool) -> None:
    if not has_dashboard and (paused or focus is not None):
        cause = _obstacle() or "there is none here"
        raise InputError(f"{'--paused' if paused else '--focus'} does not apply without the dashboard: {cause}")
    if paused and not has_keyboard():
        raise InputError("--paused does not apply here: no key can be read to resume")


def _obstacle() -> str | None:
    if not sys.stderr.isatty():
        return "standard error is not a terminal"
    if (name := os.environ.get("TERM", "")).lower() in ("dumb", "unknown"):
        return f"TERM is {name}"
    return "the command runs in the background" if _is_in_background(STDERR) else None


def _is_in_background(terminal: int) -> bool:
    try:
        return os.tcgetpgrp(terminal) != os.getpgrp()
    except (OSError, AttributeError):
        return False


class Screen:
    """While it is up, whatever else is printed, by any process of the run, is held back until the end."""

    def __init__(self) -> None:
        self.keyboard = Keyboard()
        self._lock = threading.RLock()
        self._shown: list[list[Segment]] | None = None
        """None while the terminal is not ours."""
        self._size, self._suspended = (0, 0), False
        self._resources, self._diversions = ExitStack(), ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as resources:
            self._file = resources.enter_context(os.fdopen(os.dup(STDERR), "w", encoding="utf-8", errors="replace"))
            self.console = Console(file=self._file, force_terminal=True, markup=False, emoji=False, soft_wrap=True)
            self.look = Look(speaks_unicode(), None if self.console.no_color else self.console.color_system)
            self._held = resources.enter_context(tempfile.TemporaryFile(buffering=0))
            resources.enter_context(handling("SIGINT", signal.default_int_handler))
            resources.enter_context(before_dying(self._release))
            resources.enter_context(handling("SIGTSTP", self._suspend))
            resources.callback(self.hand_over)
            for descriptor in (STDOUT, STDERR):
                self._diversions.enter_context(diverted(descriptor, self._held.fileno()))
            self._take()
            self._resources = resources.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.ignore_interrupts()
        self._resources.close()

    def ignore_interrupts(self) -> None:
        """From now until the screen is gone, so that a second Ctrl-C cannot leave the terminal half restored."""
        signal.signal(signal.SIGINT, signal.SIG_IGN)

    @property
    def size(self) -> tuple[int, int]:
        with suppress(OSError):
            if all(size := os.get_terminal_size(self._file.fileno())):
                return size.columns, size.lines
        return _FALLBACK_SIZE

    @property
    def is_blank(self) -> bool:
        return self._shown == []

    @property
    def last_printed(self) -> str:
        held = self._held.fileno()
        tail = os.pread(held, _TAIL, max(0, os.fstat(held).st_size - _TAIL)) if hasattr(os, "pread") else b""
        return tail.decode(errors="replace").strip().rpartition("\n")[2]

    def resume(self) -> None:
        """Take the terminal again after Ctrl-Z, once the command is back in the foreground."""
        with self._lock:
            if self._suspended and not _is_in_background(self._file.fileno()):
                self._suspended = False
                self._take()

    def show(self, lines: list[list[Segment]], size: tuple[int, int]) -> None:
        """Only what differs from the last picture is sent, which keeps a large map light on a slow connection."""
        with self._lock:
            if self._shown is None:
                return
            before, out = self._shown, []
            if size != self._size or not before:
                before, out = [[]] * len(lines), [Control.clear().segment]
            for row, (old, new) in enumerate(zip(before, lines, strict=True)):
                if old != new:
                    out += _changes(row, old, new)
            self._shown, self._size = lines, size
            self._send(out)

    def leave(self, lines: list[list[Segment]]) -> None:
        """Give the terminal back, with these lines left on it."""
        self._give_back()
        self._send([segment for line in lines for segment in (*line, Segment.line())])

    def hand_over(self) -> None:
        """Give the terminal back for good, with what was held, and let all that is printed reach it again."""
        self._suspended = False
        self._diversions.close()
        self._release()

    def _take(self) -> None:
        with self._lock:
            self._shown = []
            self.keyboard.take()
            mouse = Segment(MOUSE_ON * self.keyboard.works)
            self._send([Control.alt_screen(True).segment, Control.show_cursor(False).segment, mouse])

    def _give_back(self) -> None:
        with self._lock:
            if self._shown is not None:
                self._shown = None
                self._send([Segment(MOUSE_OFF * self.keyboard.works)])
                self.keyboard.give_back()
                controls = Control.clear(), Control.home(), Control.alt_screen(False), Control.show_cursor(True)
                self._send([control.segment for control in controls])

    def _release(self) -> None:
        with self._lock, suppress(OSError):
            self._give_back()
            flush()
            self._held.seek(0)
            shutil.copyfileobj(self._held, self._file.buffer)
            self._file.flush()
            self._held.truncate(self._held.seek(0))

    def _suspend(self, number: int, _: object) -> None:
        with self._lock:
            self._suspended |= self._shown is not None
            self._give_back()
            with handling("SIGTSTP", signal.SIG_DFL):
                signal.raise_signal(number)

    def _send(self, segments: list[Segment]) -> None:
        with suppress(OSError):  # a terminal that is gone must not take the run with it
            self.console.print(Segments(segments), end="")


def _changes(row: int, old: list[Segment], new: list[Segment]) -> Iterator[Segment]:
    standing, cursor = dict(_placed(old)), None
    for column, segment in _placed(new):
        if standing.get(column) != segment:
            if column != cursor:
                yield Control.move_to(column, row).segment
            yield segment
            cursor = column + segment.cell_length


def _placed(line: list[Segment]) -> Iterator[tuple[int, Segment]]:
    column = 0
    for segment in line:
        if segment.text:
            yield column, segment
            column += segment.cell_length
