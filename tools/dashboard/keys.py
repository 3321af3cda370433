"""Read single keys and the mouse from the terminal, with no echo."""

import codecs
import os
import re
import select
import time
from contextlib import suppress
from typing import Any, NamedTuple

try:
    import termios
    import tty
except ImportError:
    termios = tty = None

MOUSE_ON, MOUSE_OFF = "\x1b[?1000h\x1b[?1002h\x1b[?1006h", "\x1b[?1006l\x1b[?1002l\x1b[?1000l"
"""Buttons and drags, reported as text."""

_KEY = re.compile(r"\x1b\[M...|\x1b[\[O][0-?]*[ -/]*[@-~]|.", re.DOTALL)
_UNFINISHED = re.compile(r"\x1b([\[O][0-?]*)?\Z")
_MOUSE = re.compile(r"\x1b\[<([0-9]{1,5});([0-9]{1,5});([0-9]{1,5})([Mm])")
_BUTTONS = {0: "press", 32: "drag", 64: "wheel-up", 65: "wheel-down"}
_CONTROLS = {"\t": "tab", "\n": "enter", "\r": "enter", "\x1b": "escape", "\x7f": "backspace", "\b": "backspace"}
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_SEQUENCES = {
    **_ARROWS,
    **{f"1;2{letter}": f"shift-{name}" for letter, name in _ARROWS.items()},
    **dict.fromkeys(("H", "1~", "7~"), "home"),
    **dict.fromkeys(("F", "4~", "8~"), "end"),
    **{"Z": "shift-tab", "5~": "page-up", "6~": "page-down"},
}


class Mouse(NamedTuple):
    action: str
    column: int
    row: int


def keys_in(text: str) -> list[str | Mouse]:
    """A printable key is its character, and another its name. Unknown ones are left out."""
    keys: list[str | Mouse | None] = []
    for key in _KEY.findall(text):
        if mouse := _MOUSE.fullmatch(key):
            action = _BUTTONS.get(int(mouse[1])) if mouse[4] == "M" else "release"
            keys.append(action and Mouse(action, int(mouse[2]) - 1, int(mouse[3]) - 1))
        else:
            keys.append(key if key.isprintable() else _CONTROLS.get(key) or _SEQUENCES.get(key[2:]))
    return [key for key in keys if key]


def has_keyboard() -> bool:
    if (descriptor := _free_terminal()) is not None:
        os.close(descriptor)
    return descriptor is not None


def _free_terminal() -> int | None:
    """A new descriptor for it. One that is not reading whole lines belongs to another program, such as a pager."""
    if termios and tty:
        with suppress(OSError, termios.error):
            descriptor = os.dup(0) if os.isatty(0) else os.open(os.ctermid(), os.O_RDONLY)
            if termios.tcgetattr(descriptor)[tty.LFLAG] & termios.ICANON:
                return descriptor
            os.close(descriptor)
    return None


class Keyboard:
    """Keys come from standard input, or from the terminal itself when the network is piped in."""

    def __init__(self) -> None:
        self._descriptor: int | None = None
        self._settings: Any = None
        self._decoder, self._begun = codecs.getincrementaldecoder("utf-8")("replace"), ""

    @property
    def works(self) -> bool:
        return self._descriptor is not None

    def take(self) -> None:
        if termios and tty and (descriptor := _free_terminal()) is not None:
            self._descriptor = descriptor
            with suppress(OSError, termios.error):
                self._settings = termios.tcgetattr(descriptor)
                tty.setcbreak(descriptor, termios.TCSANOW)

    def give_back(self) -> None:
        """Keys that were not read are dropped, so that they do not reach the shell."""
        descriptor, self._descriptor = self._descriptor, None
        if termios and descriptor is not None:
            with suppress(termios.error, TypeError):
                termios.tcflush(descriptor, termios.TCIFLUSH)
                termios.tcsetattr(descriptor, termios.TCSANOW, self._settings)
            os.close(descriptor)

    def read(self, seconds: float) -> list[str | Mouse]:
        """The keys pressed, waiting at most this long for one. A sequence that comes in pieces is waited for once."""
        if (descriptor := self._descriptor) is not None:
            with suppress(OSError):
                if not select.select([descriptor], [], [], seconds)[0]:
                    text, self._begun = self._begun, ""
                    return keys_in(text)
                if self.works and (data := os.read(descriptor, 4096)):
                    text = self._begun + self._decoder.decode(data)
                    end = begun.start() if (begun := _UNFINISHED.search(text)) else len(text)
                    self._begun = text[end:]
                    return keys_in(text[:end])
        time.sleep(seconds)
        return []
