"""Run a sweep, for the command and for Python."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...emulator.setup.options import Options
from ...files.errors import InputError, in_python_words, log
from ...files.output import check_writable
from ...files.progress import working
from . import processes
from .backlog import Backlog, Performer
from .measures import MEASURES
from .results import ResultsFile, Row, identity, number_in
from .runs import Run, each_warning_once
from .settings import SETTINGS
from .sweep_files import Sweep, read_sweep


@dataclass(frozen=True)
class Crew:
    """Who performs the runs: local processes, or the workers of a Dask cluster."""

    workers: int | None = None
    scheduler: Any = None
    timeout: float | None = None

    def __post_init__(self) -> None:
        if self.scheduler is not None and self.workers is not None:
            raise InputError("--workers does not apply with --scheduler, which uses every worker of the cluster")
        if self.scheduler is None and self.timeout is not None:
            raise InputError("--timeout does not apply without --scheduler: it is the wait for a cluster's workers")
        Options(workers=self.workers, scheduler=self.scheduler, timeout=self.timeout)

    def clear(
        self,
        described: Sweep,
        results: ResultsFile,
        *,
        retry: bool,
        progress: bool = True,
        report: Callable[[Run, Row], object] = lambda run, row: None,
    ) -> int:
        """Make the runs that the file lacks, and `report` each. Returns their number."""
        backlog = Backlog(described, results, retry=retry)
        if not backlog and not backlog.amends:
            return 0
        with ExitStack() as resources:
            task = resources.enter_context(working("Sweeping", backlog.total, shown=progress))
            perform = self._performer(resources) if backlog else lambda runs: processes.in_processes(runs, 1)
            # The file is read again under its lock: another sweep may have added to it since.
            backlog = Backlog(described, resources.enter_context(results), retry=retry)
            task.done = backlog.total - len(backlog)
            for run, row in resources.enter_context(closing(backlog.clear(perform))):
                report(run, row)
                task.advance()
        return len(backlog)

    def _performer(self, resources: ExitStack) -> Performer:
        if self.scheduler is None:
            return partial(processes.in_processes, count=self.workers or processes.usable_cores())
        from .cluster import connect, on_cluster

        client = resources.enter_context(connect(self.scheduler, self.timeout))
        return partial(on_cluster, client=client, timeout=self.timeout)


class Rows(list[Row]):
    """A dict for each run of a sweep. It remembers the sweep, so that `plot` can draw it."""

    def __init__(self, rows: Iterable[Row], sweep: Sweep) -> None:
        super().__init__(rows)
        self.sweep = sweep


@in_python_words()
def sweep(
    file: str | Path | dict[str, Any] | None = None,
    *,
    output: str | Path | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
    retry: bool = False,
    progress: bool = False,
    **keys: Any,
) -> Rows:
    """Run a grid of topologies, options and seeds, and return a dict for each run, with its settings and measures.

    The sweep is a TOML `file`, or its keys as a dict or as keywords; keywords go over the others. A `protocol` may be
    an `Agent` class. With `output`, the rows go to a CSV file as they come, and a later call resumes from it.

        rows = sweep(topology="random:100", protocol=Luby, hops=1, params={"p": [0.2, 0.5]}, seeds=10)
    """
    crew, path = Crew(workers, scheduler, timeout), None if file is None or isinstance(file, dict) else Path(file)
    if retry and output is None:
        raise InputError("--retry does not apply without --output, which holds the runs that failed")
    with each_warning_once(), ExitStack() as resources:
        with working("Checking the sweep", shown=progress):
            described = read_sweep(path, (file if isinstance(file, dict) else {}) | keys)
        results = ResultsFile(Path(output or f"{resources.enter_context(TemporaryDirectory())}/sweep.csv"))
        check_results_path(results.path)
        check_writable(results.path, path, *described.files)
        crew.clear(described, results, retry=retry, progress=progress)
    rows = Rows(_as_returned(described, results.rows), described)
    if faulty := [row for row in rows if row["status"] != "valid"]:
        first = faulty[0].get("error", faulty[0]["status"])
        log.warning(f"{len(faulty):,} of the {len(rows):,} runs are not valid; the first: {first}")
    return rows


def check_results_path(path: Path) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError(f"--output {path} must end in .csv")


def _as_returned(described: Sweep, rows: Iterable[Row]) -> Iterable[Row]:
    """In the sweep's order, and alike whether a run was made now or read from the file."""
    by_run = {identity(row): row for row in rows}
    for point in described.points:
        variables = {name: value for name, value in point.given.items() if name not in SETTINGS}
        for run in point.runs:
            row = by_run[identity(run.settings)]
            numbers = {name: n for name in (*MEASURES, *point.declared) if (n := number_in(row, name)) is not None}
            ending = {name: row[name] for name in ("status", "error") if name in row}
            yield run.settings | variables | ending | numbers
