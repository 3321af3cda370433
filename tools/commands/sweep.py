"""`slotweave sweep`: run a grid of topologies, options and seeds."""

import sys
from collections import Counter
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ...files.errors import InputError
from ...files.output import check_writable
from ..terminal.console import print_json, tell, visible, working
from . import flags
from .flags import OUTPUT, option

if TYPE_CHECKING:
    from ..experiments.backlog import Backlog
    from ..experiments.results import ResultsFile, Row
    from ..experiments.runs import Run
    from ..experiments.sweep_files import Sweep
    from ..experiments.sweeping import Crew

File = Annotated[Path, flags.argument(metavar="FILE.toml", help="The topologies, options and seeds to combine.")]
Retry = Annotated[bool, option("--retry", None, "Repeat the runs that are recorded as failed.", "Runs")]
Check = Annotated[bool, option("--check", None, "Only check the file, and count the runs that are left.", "Runs")]
Output = Annotated[
    Path | None, option("--output", "FILE.csv", "A row for each run (default: named after the sweep).", OUTPUT)
]
Plot = Annotated[
    Path | None, option("--plot", "FILE", "Draw the means and their intervals: .png, .svg or .pdf.", OUTPUT)
]
Size = Annotated[
    str | None,
    option("--size", "SIZE", "The plot's width, or WxH, in inches or with cm or mm; or column or page.", OUTPUT),
]


@dataclass(frozen=True)
class Spread(flags.Group):
    heading = flags.Hosts.heading

    workers: Annotated[int | None, option("--workers", "N", "Use N local processes (default: one for each core).")] = (
        None
    )
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Use the workers of a Dask cluster instead.")] = (
        None
    )
    timeout: Annotated[
        float | None,
        option("--timeout", "SECONDS", "How long to wait for a cluster that has no usable worker (default 120)."),
    ] = None


def sweep(
    file: File,
    *,
    retry: Retry = False,
    check: Check = False,
    spread: Spread,
    output: Output = None,
    plot: Plot = None,
    size: Size = None,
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
    A protocol's parameters go in a table, where a list is an axis too:
      params = {p = [0.2, 0.5, 0.8]}

    \b
    Examples:
      slotweave sweep examples/slots-against-density.toml --plot density.png
      slotweave sweep examples/rounds-against-loss.toml --output loss.csv --workers 4
      slotweave sweep examples/rounds-against-loss.toml --scheduler tcp://127.0.0.1:8786
    """
    from ..experiments.backlog import Backlog
    from ..experiments.results import ResultsFile
    from ..experiments.runs import each_warning_once
    from ..experiments.sweep_files import read_sweep
    from ..experiments.sweeping import Crew, check_results_path

    if check and (plot or spread.given):
        raise InputError("--plot, --workers and --scheduler do not apply with --check, which runs nothing")
    crew, results = Crew(**spread.given), ResultsFile(output or Path(f"{file.stem}.csv"))
    check_results_path(results.path)
    if plot:
        from ..plots.figures import Size, check_picture

        check_picture(plot)
        Size.of(size)
    elif size is not None:
        raise InputError("--size does not apply without --plot")
    with each_warning_once():
        with redirect_stdout(sys.stderr), working(f"Checking {file}"):
            described = read_sweep(file)
        for path in filter(None, (results.path, plot)):
            check_writable(path, file, *described.files)
        backlog = Backlog(described, results, retry=retry)
        if check:
            _report_backlog(backlog, results.path, json)
            return
        if 0 < len(backlog) < backlog.total:
            tell(
                f"resuming: {visible(results.path)} has {backlog.total - len(backlog):,} of the {backlog.total:,} runs"
            )
        ran = _run(crew, described, results, retry)
    _report(described, results, ran, plot, size, json)


def _run(crew: "Crew", described: "Sweep", results: "ResultsFile", retry: bool) -> int:
    from ...emulator import ShardError

    try:
        return crew.clear(described, results, retry=retry, report=_report_run)
    except (ShardError, KeyboardInterrupt) as error:
        tell(f"error: {error}" if isinstance(error, ShardError) else "interrupted")
        if results.rows:
            tell(f"{visible(results.path)} keeps the runs that ended; the same command goes on from there")
        raise SystemExit(1 if isinstance(error, ShardError) else 130) from None


def _report_run(run: "Run", row: "Row") -> None:
    if row["status"] != "valid":
        cause = f" ({row['error']})" if "error" in row else ""
        tell(f"{row['status']}{cause}: {visible(run.command)}")


def _report_backlog(backlog: "Backlog", output: Path, json: bool) -> None:
    if json:
        print_json({"format": 1, "output": str(output), "runs": backlog.total, "left": len(backlog)})
    else:
        print(f"{len(backlog):,} of {backlog.total:,} runs are left for {visible(output)}")


def _report(
    described: "Sweep", results: "ResultsFile", ran: int, plot: Path | None, size: str | None, json: bool
) -> None:
    from ..experiments.means import summarize
    from ..experiments.tables import print_means
    from ..terminal.summary import count

    summaries = summarize(described, results.rows)
    if plot:
        from ..experiments.chart import save_chart

        save_chart(described, summaries, plot, size)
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
    raise SystemExit(0 if set(statuses) == {"valid"} else 1)
