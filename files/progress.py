"""Show long work on standard error: a bar in a terminal or a notebook, and a plain line now and then in a log."""

import html
import locale
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from dataclasses import dataclass

FIRST_SECONDS, MOST_SECONDS = 2.0, 10.0
"""The pause between a log's lines doubles from the one to the other."""
_REDRAW_SECONDS = 0.1

_showing = threading.Lock()


def visible(text: object) -> str:
    """Text with control characters spelled out, so that a label cannot steer the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(text))


def speaks_unicode() -> bool:
    """Python writes UTF-8 even in the C locale, so the locale has a say too."""
    encodings = (sys.stderr.encoding, *([locale.getencoding()] if os.name == "posix" else []))
    return all(encoding.lower().startswith("utf") for encoding in encodings)


@dataclass
class Task:
    """The work sets these as often as it likes. A thread reads them, so setting them costs nothing."""

    text: str
    total: int | None = None
    done: int = 0

    def advance(self, steps: int = 1) -> None:
        self.done += steps

    @property
    def tally(self) -> str:
        return f"{self.done:,} of {self.total:,}" if self.total else ""

    def __str__(self) -> str:
        return ": ".join(filter(None, (visible(self.text), self.tally)))


@contextmanager
def working(text: str, total: int | None = None, *, shown: bool = True, as_lines: bool = False) -> Iterator[Task]:
    """Show a task while the block runs. Of tasks within tasks, only the outermost shows."""
    task = Task(text, total)
    with ExitStack() as stack:
        if shown and _showing.acquire(blocking=False):
            stack.callback(_showing.release)
            stack.enter_context((_in_lines if as_lines else _display())(task))
        yield task


def _display() -> Callable[[Task], AbstractContextManager[None]]:
    if type(sys.stderr).__module__.startswith("ipykernel"):
        return _in_notebook
    return _in_terminal if sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb" else _in_lines


@contextmanager
def _in_lines(task: Task) -> Iterator[None]:
    start = time.monotonic()

    def tell() -> None:
        with suppress(OSError):  # a reader that has had enough of progress must not end the work
            print(f"{task} ({time.monotonic() - start:,.0f} s)\n", end="", file=sys.stderr, flush=True)

    with _repeating(tell, FIRST_SECONDS, MOST_SECONDS):
        yield


@contextmanager
def _in_terminal(task: Task) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeRemainingColumn

    columns = [SpinnerColumn("dots" if speaks_unicode() else "line"), TextColumn("{task.description}", markup=False)]
    if task.total:
        columns += [*[BarColumn(30)] * speaks_unicode(), TimeRemainingColumn()]
    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    progress = Progress(*columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False)
    bar = progress.add_task(str(task), total=task.total, completed=task.done)

    def draw() -> None:
        progress.update(bar, description=str(task), total=task.total, completed=task.done, refresh=True)

    with progress, _repeating(draw, _REDRAW_SECONDS, _REDRAW_SECONDS):
        yield


@contextmanager
def _in_notebook(task: Task) -> Iterator[None]:
    """Plain HTML, which needs no widget extension."""
    display = sys.modules["IPython.display"]

    def bar() -> object:
        amount = f' value="{task.done}" max="{task.total}"' if task.total else ""
        return display.HTML(f"<progress{amount}></progress> {html.escape(str(task))}")

    handle = display.display(bar(), display_id=True)
    try:
        with _repeating(lambda: handle.update(bar()), 2 * _REDRAW_SECONDS, 5 * _REDRAW_SECONDS):
            yield
    finally:
        handle.update(display.HTML(""))


@contextmanager
def _repeating(action: Callable[[], object], pause: float, longest_pause: float) -> Iterator[None]:
    over = threading.Event()

    def repeat(pause: float) -> None:
        while not over.wait(pause):
            action()
            pause = min(2 * pause, longest_pause)

    thread = threading.Thread(target=repeat, args=(pause,), name="slotweave-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()
