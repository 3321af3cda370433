"""Read single keys from the terminal, with no echo."""

import os
import re
import select
import time
from contextlib import suppress
from typing import Any

try:
    import termios
    import tty
except ImportError:
    termios = tty = None

_KEY = re.compile(r"\x1b[\[O][0-?]*[ -/]*[@-~]|.", re.DOTALL)
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}


class Keyboard:
    """Keys come from standard input, or from the terminal itself when the network is piped in."""

    def __init__(self) -> None:
        self._descriptor: int | None = None
        self._settings: Any = None

    @property
    def works(self) -> bool:
        return self._descriptor is not None

    def take(self) -> None:
        """A terminal that is not reading whole lines belongs to another program, such as a pager."""
        if termios and tty:
            with suppress(OSError, termios.error):
                self._descriptor = os.dup(0) if os.isatty(0) else os.open(os.ctermid(), os.O_RDONLY)
                self._settings = termios.tcgetattr(self._descriptor)
                if self._settings[tty.LFLAG] & termios.ICANON:
                    tty.setcbreak(self._descriptor, termios.TCSANOW)
                else:
                    os.close(self._descriptor)
                    self._descriptor = None

    def give_back(self) -> None:
        """Keys that were not read are dropped, so that they do not reach the shell."""
        descriptor, self._descriptor = self._descriptor, None
        if termios and descriptor is not None:
            with suppress(termios.error, TypeError):
                termios.tcflush(descriptor, termios.TCIFLUSH)
                termios.tcsetattr(descriptor, termios.TCSANOW, self._settings)
            os.close(descriptor)

    def read(self, seconds: float) -> list[str]:
        """The keys pressed, waiting at most this long for one."""
        if (descriptor := self._descriptor) is not None:
            with suppress(OSError):
                if not select.select([descriptor], [], [], seconds)[0]:
                    return []
                if self.works and (data := os.read(descriptor, 1024)):
                    keys = _KEY.findall(data.decode(errors="replace"))
                    return [key.lower() if len(key) == 1 else _ARROWS.get(key[-1], "") for key in keys]
        time.sleep(seconds)
        return []
