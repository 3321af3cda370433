"""Progress without a dashboard: a few plain lines on standard error, further apart the longer a run takes."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Self

from ...emulator.emulation import Step
from ...emulator.engine.reports import ShardStatus
from ...emulator.monitor import Monitor
from .console import tell
from .summary import count

_FIRST_SECONDS, _MOST_SECONDS = 2, 60


class ProgressLines:
    """A thread tells what is going on now and then. The last round is always told."""

    def __init__(self) -> None:
        self._state = self._told = ""
        self._monitor: Monitor | None = None
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._tick, name="slotweave-progress", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._thread.join()

    @contextmanager
    def working(self, task: str) -> Iterator[None]:
        self._state = task
        yield

    def begin(self, monitor: Monitor) -> None:
        self._monitor, self._state = monitor, "starting the nodes"

    def observe(self, step: Step, shards: Sequence[ShardStatus]) -> None:
        monitor = self._monitor
        assert monitor
        present = count(len(monitor.topology) - len(monitor.absent), "node")
        self._state = f"round {step.round:,}: {monitor.decided:,} of {present} decided"

    def check(self) -> None:
        self._tell()
        self._state = "checking the schedule"

    def _tick(self) -> None:
        pause = _FIRST_SECONDS
        while not self._over.wait(pause):
            self._tell()
            pause = min(2 * pause, _MOST_SECONDS)

    def _tell(self) -> None:
        if (state := self._state) != self._told:
            self._told = state
            with suppress(OSError):  # a reader that has had enough of progress must not end the run
                tell(state)
