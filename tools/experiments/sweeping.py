"""Bring a results file up to date with a sweep: find what is missing, run it, and record each run as it ends."""

import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import cache
from hashlib import file_digest, sha256
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from ...files.errors import InputError, log
from ..terminal.console import console, tell, visible
from ..terminal.summary import count
from .results import ResultsFile, Row, identity
from .runs import SETTINGS, Outcome, Run
from .sweep_files import Sweep

Performer = Callable[[Sequence[Run]], Generator[tuple[int, Outcome]]]


class Backlog:
    """The runs of a sweep that a results file lacks. With `retry`, it lacks those that failed, too."""

    def __init__(self, sweep: Sweep, results: ResultsFile, *, retry: bool) -> None:
        self._results, self._retry = results, retry
        self._wanted = {identity(run.settings): (point, run) for point in sweep.points for run in point.runs}
        self._digest = cache(_digest)
        results.read()
        self._check_origin()
        kept = {identity(row): row for row in results.rows if self._stands(row)}
        for key, (_, run) in self._wanted.items():
            if key in kept and kept[key]["status"] != "failed" and kept[key].get("inputs") != self._inputs(run):
                raise InputError(
                    f"{' or '.join(run.files.values()) or 'an input'} has changed since {results.path} was written; "
                    "give another --output, or delete that file to start again"
                )
        if strays := len(kept.keys() - self._wanted.keys()):
            log.warning(f"{results.path} keeps {count(strays, 'row')} that this sweep does not ask for or report")
        self.total = len(self._wanted)
        self._missing = [pair for key, pair in self._wanted.items() if key not in kept]

    def __len__(self) -> int:
        return len(self._missing)

    def clear(self, perform: Performer) -> None:
        # Seed by seed, so that an interrupted sweep has something at every point.
        missing = sorted(self._missing, key=lambda pair: pair[1].settings["seed"])
        names = {name: None for point, run in self._wanted.values() for name in (*point.given, *run.settings)}
        inputs = [self._inputs(run) for _, run in missing]
        self._results.prepare(names, self._stands)
        columns = (BarColumn(), MofNCompleteColumn(), "runs,", TimeRemainingColumn(), "left")
        progress = Progress(*columns, console=console(stderr=True), transient=True, disable=not sys.stderr.isatty())
        with progress, closing(perform([run for _, run in missing])) as outcomes:
            bar = progress.add_task("", total=self.total, completed=self.total - len(missing))
            for index, outcome in outcomes:
                point, run = missing[index]
                variables = {name: value for name, value in point.given.items() if name not in SETTINGS}
                row = self._results.add(variables | run.settings | outcome | {"inputs": inputs[index]})
                if row["status"] != "valid":
                    cause = f" ({row['error']})" if "error" in row else ""
                    tell(f"{row['status']}{cause}: {visible(run.command)}")
                progress.advance(bar)

    def _stands(self, row: Row) -> bool:
        return not (self._retry and row["status"] == "failed" and identity(row) in self._wanted)

    def _check_origin(self) -> None:
        """A file is this sweep's if they have a combination in common, under any seed."""
        ours = {identity(run.settings | {"seed": 0}) for _, run in self._wanted.values()}
        if self._results.rows and ours.isdisjoint(identity(row | {"seed": 0}) for row in self._results.rows):
            raise InputError(f"{self._results.path} holds the results of another sweep; give another --output")

    def _inputs(self, run: Run) -> str | None:
        """A fingerprint of the files that a run reads. The prefix keeps a spreadsheet from taking it for a number."""
        digests = b"".join(self._digest(path) for _, path in sorted(run.files.items()))
        return f"sha256:{sha256(digests).hexdigest()[:12]}" if digests else None


def _digest(path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
