"""Perform runs in local processes. Each has one run at a time, so a process that dies takes only that run with it."""

import json
import os
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from queue import SimpleQueue

from ...emulator.hosts.children import end, fate, spawn
from .runs import Outcome, Run, failure


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    """It reads runs from a pipe, and exits when the pipe closes, however this process ends."""

    def __init__(self, answers: "SimpleQueue[tuple[_Worker, bytes]]") -> None:
        self._process = spawn(f"{__package__}.worker")
        threading.Thread(target=self._listen, args=(answers,), daemon=True).start()

    def give(self, run: Run) -> None:
        assert self._process.stdin
        with suppress(OSError):  # a dead worker is reported by its listener
            self._process.stdin.write(json.dumps(run).encode() + b"\n")
            self._process.stdin.flush()

    def end(self) -> None:
        end(self._process)

    @property
    def fate(self) -> str:
        return f"its process {fate(self._process.wait())}"

    def _listen(self, answers: "SimpleQueue[tuple[_Worker, bytes]]") -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                answers.put((self, line))
        answers.put((self, b""))


def in_processes(runs: Sequence[Run], count: int) -> Generator[tuple[int, Outcome]]:
    """The index and outcome of each run, as it ends. Closing the generator ends the processes."""
    answers: SimpleQueue[tuple[_Worker, bytes]] = SimpleQueue()
    waiting = list(reversed(range(len(runs))))
    busy: dict[_Worker, int] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                busy[worker := _Worker(answers)] = waiting.pop()
                worker.give(runs[busy[worker]])
            worker, line = answers.get()
            if worker not in busy:
                continue
            is_alive = line.endswith(b"\n")
            yield busy[worker], json.loads(line) if is_alive else failure(worker.fate)
            if is_alive and waiting:
                busy[worker] = waiting.pop()
                worker.give(runs[busy[worker]])
            else:
                worker.end()
                del busy[worker]
    finally:
        for worker in busy:
            worker.end()
