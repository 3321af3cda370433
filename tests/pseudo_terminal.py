"""Run the command line in a real pseudo-terminal, and see the screen as its user would."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import time

import pyte

_START = """
import fcntl, termios
fcntl.ioctl(2, termios.TIOCSCTTY, 0)
from slotweave.tools.cli import main
main()
"""
_OVERRULED = ("NO_COLOR", "FORCE_COLOR", "COLUMNS", "LINES", "PYTHONIOENCODING", "TTY_COMPATIBLE", "TTY_INTERACTIVE")
_PATIENCE_SECONDS = 60


class Terminal:
    """With `emulate` off, output is only collected, which costs next to nothing."""

    def __init__(self, *arguments, size=(80, 24), environment=None, emulate=True, **streams):
        self._master, self._slave = os.openpty()
        self._settings = termios.tcgetattr(self._slave)
        self.screen, self.raw = pyte.Screen(*size), bytearray()
        self._stream = pyte.ByteStream(self.screen) if emulate else None
        self.resize(*size)
        inherited = {name: value for name, value in os.environ.items() if name not in _OVERRULED}
        modern = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LC_ALL": "C.UTF-8", "OPENBLAS_NUM_THREADS": "1"}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *map(str, arguments)],
            **dict.fromkeys(("stdin", "stdout", "stderr"), self._slave) | streams,
            env=inherited | modern | (environment or {}),
            start_new_session=True,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()
        os.close(self._master)
        os.close(self._slave)

    @property
    def text(self):
        return "\n".join(self.screen.display)

    @property
    def is_restored(self):
        """Whether it echoes again, shows the cursor, has let go of the mouse, and is back on the main screen."""
        pairs = (b"\x1b[?25l", b"\x1b[?25h"), (b"\x1b[?1049h", b"\x1b[?1049l"), (b"\x1b[?1002h", b"\x1b[?1002l")
        undone = all(self.raw.rfind(doing) <= self.raw.rfind(undoing) for doing, undoing in pairs)
        return undone and termios.tcgetattr(self._slave) == self._settings

    def resize(self, columns, lines):
        self.screen.resize(lines, columns)
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))

    def press(self, keys):
        os.write(self._master, keys.encode())

    def until(self, wanted):
        """Wait for a text to be on the screen, or for a function of the screen's text to hold."""
        holds = wanted if callable(wanted) else lambda text: wanted in text
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not holds(self.text):
            while not self.read() and self.process.poll() is None and time.monotonic() < deadline:
                pass
            over = self.process.poll() is not None or time.monotonic() > deadline
            assert not over or holds(self.text), f"the screen never showed {wanted!r}:\n{self.text}"
        return self.text

    def settle(self, seconds=1.0):
        """Wait until nothing has been drawn for this long."""
        last = time.monotonic()
        while time.monotonic() - last < seconds:
            last = time.monotonic() if self.read() else last
        return self.text

    def click(self, text):
        """On the first place where the screen shows it."""
        row, line = next((row, line) for row, line in enumerate(self.screen.display) if text in line)
        self.press("".join(f"\x1b[<0;{line.index(text) + len(text) // 2 + 1};{row + 1}{end}" for end in "Mm"))

    def wait(self, seconds=_PATIENCE_SECONDS):
        """The exit status."""
        deadline = time.monotonic() + seconds
        while self.process.poll() is None:
            assert time.monotonic() < deadline, f"the command does not end:\n{self.text}"
            self.read()
        self.read()
        return self.process.returncode

    def read(self):
        """Take in all that has come, up to a lull, so that the screen is seldom caught in the middle of a frame."""
        start, wait = len(self.raw), 0.02
        while len(self.raw) - start < 1 << 20 and select.select([self._master], [], [], wait)[0]:
            self.raw += os.read(self._master, 1 << 16)
            wait = 0.005
        if self._stream:
            self._stream.feed(bytes(self.raw[start:]))
        return len(self.raw) > start
