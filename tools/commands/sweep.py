"""`slotweave sweep`: run a grid of topologies, options and seeds."""

import sys
from collections import Counter
from contextlib import ExitStack, redirect_stdout
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..terminal.console import print_json, tell, visible, working
from . import flags
from .flags import option

if TYPE_CHECKING:
    from ..experiments.results import ResultsFile
    from ..experiments.sweep_files import Sweep
    from ..experiments.sweeping import Backlog

File = Annotated[Path, typer.Argument(metavar="FILE.toml", help="The topologies, options and seeds to combine.")]
Output = Annotated[Path | None, option("--output", "FILE.csv", "A row for each run (default: named after the sweep).")]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw the means and their intervals: .png, .svg or .pdf.")]
Workers = Annotated[int | None, option("--workers", "N", "Use N local processes (default: one for each core).")]
Scheduler = Annotated[str | None, option("--scheduler", "ADDRESS", "Use the workers of a Dask cluster instead.")]
Retry = Annotated[bool, option("--retry", None, "Repeat the runs that are recorded as failed.")]
Check = Annotated[bool, option("--check", None, "Only check the file, and count the runs that are left.")]


def sweep(
    file: File,
    output: Output = None,
    plot: Plot = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    retry: Retry = False,
    check: Check = False,
    json: flags.Json = False,
) -> None:
    """Run a grid of topologies, options and seeds into a CSV file. Run it again to resume.

    \b
    A sweep file:
      topology = "random:200,degree={degree}"
      degree = [6, 12, 18]
      protocol = ["serena", "drand"]
      seeds = 10

    \b
    Examples:
      slotweave sweep examples/slots-against-density.toml --plot density.png
      slotweave sweep examples/rounds-against-loss.toml --output loss.csv --workers 4
      slotweave sweep examples/rounds-against-loss.toml --scheduler tcp://127.0.0.1:8786
    """
    from ...emulator.setup.options import Options
    from ...files.errors import InputError
    from ...files.output import check_writable
    from ..experiments.results import ResultsFile
    from ..experiments.sweep_files import read_sweep
    from ..experiments.sweeping import Backlog
    from ..experiments.warnings import each_warning_once

    if check and (plot or workers is not None or scheduler is not None):
        raise InputError("--plot, --workers and --scheduler do not apply with --check, which runs nothing")
    if scheduler is not None and workers is not None:
        raise InputError("--workers does not apply with --scheduler, which uses every worker of the cluster")
    Options(workers=workers)
    output = output or Path(f"{file.stem}.csv")
    if output.suffix.lower() != ".csv":
        raise InputError(f"--output {output} must end in .csv")
    if plot:
        from ..plots.figures import check_picture

        check_picture(plot)
    with redirect_stdout(sys.stderr), each_warning_once(), working(f"Checking {file}"):
        described = read_sweep(file)
    inputs = {path for point in described.points for run in point.runs for path in run.files.values()}
    for path in filter(None, (output, plot)):
        check_writable(path, file, *inputs)
    results = ResultsFile(output)
    with each_warning_once():
        backlog = Backlog(described, results, retry=retry)
        if check:
            _report_backlog(backlog, output, json)
            return
        if backlog:
            _run(described, results, workers, scheduler, retry)
    _report(described, results, len(backlog), plot, json)


def _run(described: "Sweep", results: "ResultsFile", workers: int | None, scheduler: str | None, retry: bool) -> None:
    from ...emulator import ShardError
    from ..experiments.processes import in_processes, usable_cores
    from ..experiments.sweeping import Backlog

    try:
        with ExitStack() as resources:
            if scheduler is None:
                perform = partial(in_processes, count=workers or usable_cores())
            else:
                from ..experiments.cluster import connect, on_cluster

                perform = partial(on_cluster, client=resources.enter_context(connect(scheduler)))
            # The file is read again under its lock: another sweep may have added to it since.
            backlog = Backlog(described, resources.enter_context(results), retry=retry)
            if done := backlog.total - len(backlog):
                tell(f"resuming: {visible(results.path)} has {done:,} of the {backlog.total:,} runs")
            backlog.clear(perform)
    except (ShardError, KeyboardInterrupt) as error:
        tell(f"error: {error}" if isinstance(error, ShardError) else "interrupted")
        if results.rows:
            tell(f"{visible(results.path)} keeps the runs that ended; the same command goes on from there")
        raise typer.Exit(1 if isinstance(error, ShardError) else 130) from None


def _report_backlog(backlog: "Backlog", output: Path, json: bool) -> None:
    if json:
        print_json({"format": 1, "output": str(output), "runs": backlog.total, "left": len(backlog)})
    else:
        print(f"{len(backlog):,} of {backlog.total:,} runs are left for {visible(output)}")


def _report(described: "Sweep", results: "ResultsFile", ran: int, plot: Path | None, json: bool) -> None:
    from ..experiments.means import summarize
    from ..experiments.tables import print_means
    from ..terminal.summary import count

    summaries = summarize(described, results.rows)
    statuses = sum((summary.statuses for summary in summaries), Counter[str]())
    if json:
        counts = {"runs": statuses.total(), "ran": ran, "statuses": statuses}
        points = [summary.to_json() for summary in summaries]
        print_json({"format": 1, "output": str(results.path), **counts, "points": points})
    else:
        print_means(described, summaries)
        tally = ", ".join(f"{number:,} {status}" for status, number in statuses.items())
        print(f"\nMeans of the valid runs, with 95% confidence intervals. {visible(results.path)} holds", end=" ")
        print(
            f"{count(statuses.total(), 'run')}: {tally}" + "; --retry repeats the failed ones" * ("failed" in statuses)
        )
    if plot:
        from ..experiments.chart import save_chart

        save_chart(described, summaries, plot)
    raise typer.Exit(0 if set(statuses) == {"valid"} else 1)
