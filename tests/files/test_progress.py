import io
import queue
import re
import sys

import pytest

from slotweave.files import progress
from slotweave.files.progress import working


class Log(io.StringIO):
    encoding = "utf-8"

    def __init__(self):
        super().__init__()
        self.lines = queue.SimpleQueue()

    def write(self, text):
        if text:
            self.lines.put(text)
        return len(text)

    def wait_for(self, pattern):
        while not re.search(pattern, line := self.lines.get(timeout=60)):
            pass
        return line


@pytest.fixture
def log(monkeypatch):
    monkeypatch.setattr(progress, "FIRST_SECONDS", 0.001)
    monkeypatch.setattr(progress, "MOST_SECONDS", 0.001)
    return Log()


def test_a_log_gets_a_line_now_and_then(log, monkeypatch):
    monkeypatch.setattr(sys, "stderr", log)
    with working("Playing \x1b[2J", total=2000) as task:
        task.advance(1200)
        for _ in range(2):
            assert re.fullmatch(r"Playing \\x1b\[2J: 1,200 of 2,000 \(\d+ s\)\n", log.wait_for("1,200"))


def test_only_the_outermost_task_shows(log, monkeypatch):
    monkeypatch.setattr(sys, "stderr", log)
    with working("hidden", shown=False), working("outer"), working("inner"):
        assert all(log.wait_for(".").startswith("outer") for _ in range(5))
    with working("next"):
        log.wait_for("next")


def test_short_work_says_nothing(capsys, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_SECONDS", 3600)
    with working("quick"):
        pass
    assert capsys.readouterr() == ("", "")


def test_a_terminal_gets_a_bar_and_its_cursor_back(log, monkeypatch):
    log.isatty = lambda: True
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", log)
    with working("[bold]Sweeping", total=4) as task:
        task.done = 3
        log.wait_for(r"\[bold\]Sweeping: 3 of 4")
    log.wait_for(r"\x1b\[\?25h")
