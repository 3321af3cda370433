"""A run's progress without a dashboard: plain lines on standard error."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Self

from ...emulator.emulation import Step
from ...emulator.engine.reports import ShardStatus
from ...emulator.monitor import Monitor
from ...files.progress import working
from .console import tell
from .summary import count


class ProgressLines(ExitStack):
    """It stands where a dashboard would. The last round is always told."""

    def __enter__(self) -> Self:
        self._task = self.enter_context(working("starting", as_lines=True))
        return self

    @contextmanager
    def working(self, task: str) -> Iterator[None]:
        self._task.text = task
        yield

    def begin(self, monitor: Monitor) -> None:
        self._monitor, self._task.text = monitor, "starting the nodes"

    def observe(self, step: Step, shards: Sequence[ShardStatus]) -> None:
        monitor = self._monitor
        present = count(len(monitor.topology) - len(monitor.absent), "node")
        self._task.text = f"round {step.round:,}: {monitor.decided:,} of {present} decided"

    def check(self) -> None:
        tell(self._task.text)
        self._task.text = "checking the schedule"
