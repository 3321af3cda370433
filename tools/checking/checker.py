"""`check`: search for a failure, shrink it, and show it."""

import json
import math
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...agents import Agent
from ...emulator.setup.protocols import SPELLINGS, find_protocol
from ...files.errors import InputError, in_python_words, unknown
from ...files.output import atomic, check_writable, write_lines
from ...files.progress import Task, working
from ...schedules import Result
from ...topologies.trees import TREES
from ...topologies.writing import write_topology
from ..terminal.summary import count
from .cases import Case
from .guards import hushed, loops_broken
from .repeating import find_expectation, repeat_of
from .report import CheckFailed, Report, transcript_of
from .scope import Scope
from .search import Search
from .sharing import NoProcessError
from .shrinking import shrink, test_for
from .subject import Subject
from .trials import LOSSES, Bench, OutOfTimeError

_OPTIONS = ("hops", "rule", "params", *SPELLINGS, "tree", "max_rounds", "until_stable", "channels", "demand")
_FAULTS = ("delay", *LOSSES, "mac", "access", "discover")
_LEAST_SHRINKING = 20
"""The seconds that shrinking gets, however late a failure is found."""
_FILES = NETWORK, TRACE, REPORT = "network.graphml", "run.trace", "report.json"


@in_python_words()
def check(
    protocol: str | type[Agent],
    *,
    budget: float | None = None,
    nodes: int | None = None,
    samples: int | None = None,
    seed: int | None = None,
    events: Any = None,
    churn: bool | None = None,
    expect: Callable[[Result], object] | str | None = None,
    case: str | Mapping[str, Any] | None = None,
    output: str | Path | None = None,
    progress: bool = False,
    **options: Any,
) -> Report:
    """Hunt for a run in which the protocol fails. If there is one, raise an `AssertionError` that shows it.

    The keywords are the flags of `slotweave check`. The error's `report` is what is returned when all goes well.
    """
    __tracebackhide__ = True
    started, folder = time.monotonic(), None if output is None else Path(output)
    scope = Scope(budget, nodes, samples, seed, events, churn, every_tree=options.get("tree") == "all")
    options = _run_options(options)
    if case is not None:
        scope.refuse_all("--case, which runs only that case")
    if folder:
        _check_folder(folder)
    with hushed():
        expectation = find_expectation(expect) if isinstance(expect, str) else expect
        bench = Bench(find_protocol(protocol).script or protocol, options, expectation)
    with loops_broken(), tempfile.TemporaryDirectory() as scratch:
        trace = Path(scratch, TRACE)
        if case is None:
            with hushed(), working("Checking", math.ceil(scope.seconds), shown=progress) as task:
                report = _hunt(bench, scope, started, task, trace)
        else:
            report = _replay(bench, Case.of(case), trace)
        report = replace(report, seconds=round(time.monotonic() - started, 1))
        if not (failure := report.failure):
            return report
        repeat = repeat_of(protocol, options, expect, failure.case)
        report = replace(report, repeat=repeat, transcript=transcript_of(trace))
        if folder:
            _save(folder, failure.case, trace, report)
    raise CheckFailed(report)


def _run_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that every run gets."""
    for name in given.keys() - {*_OPTIONS, *_FAULTS}:
        raise unknown("option", name, (*_OPTIONS, *_FAULTS, *Scope.__dataclass_fields__))
    options = {name: value for name, value in given.items() if value is not None and value is not False and value != {}}
    if (tree := options.get("tree", "bfs")) not in (trees := (*TREES, "flood", "all")):
        raise unknown("--tree", tree, trees)
    return options | ({"tree": "random"} if tree == "all" else {})


def _hunt(bench: Bench, scope: Scope, started: float, task: Task, trace: Path) -> Report:
    subject = Subject(bench, scope)
    search, failure = Search(subject, scope), None
    bench.deadline = started + scope.seconds
    coverage, heard = search.coverage, started
    try:
        for failure in search.failures():
            heard = time.monotonic()
            task.text = f"Checking {subject.method} in {bench.runs:,} runs, seconds"
            task.done = min(int(heard - started), int(scope.seconds))
            if failure:
                break
    except OutOfTimeError as cut:
        if cut.args and time.monotonic() - heard > scope.seconds / 4:
            coverage.notes.append(
                "one run was still going in round {1:,}, and may never end: --case '{0}'".format(*cut.args)
            )
    if not (failure or coverage.small or coverage.random["runs"]):
        raise InputError(coverage.refusal or f"--budget {scope.seconds:g} was over before any case had run")
    rule = subject.rule.name if subject.varies_channels else str(subject.rule)
    report = Report(subject.method, rule, coverage.to_json(), coverage.limits(), list(coverage.rows()))
    if not failure:
        return report
    task.text, task.total = f"Shrinking a failure on {count(failure.case.nodes, 'node')}", None
    bench.deadline = max(bench.deadline, time.monotonic() + _LEAST_SHRINKING)
    failure, minimal = shrink(subject, failure)
    bench.deadline = math.inf
    cause, doubts = search.cause_of(failure)
    if cause is not failure:
        bench.deadline = time.monotonic() + _LEAST_SHRINKING
        failure, minimal = shrink(subject, cause)
        bench.deadline = math.inf
    bench.run(failure.case, trace=trace)
    return replace(report, failure=failure, minimal=minimal, limits=doubts)


def _replay(bench: Bench, case: Case, trace: Path) -> Report:
    """Here an agent may print, and stop at a breakpoint."""
    with hushed():
        scenario = bench.emulation(case).scenario
    with redirect_stdout(sys.stderr):
        try:
            differing = case.compare and test_for(bench, case.compare)([case])
        except NoProcessError as error:
            raise InputError(f"--case needs another process, which cannot run the protocol: {error}") from None
        failure = bench.run(case, trace=trace).failure
    tried = [("tried", "only this case")]
    return Report(scenario.method, str(scenario.rule), {"runs": bench.runs}, [], tried, differing or failure)


def _check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write in {folder}: it is not a folder")
    for path in [folder / name for name in _FILES] if folder.exists() else [folder]:
        check_writable(path)


def _save(folder: Path, case: Case, trace: Path, report: Report) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None
    write_topology(case.topology, folder / NETWORK)
    with atomic(folder / TRACE) as file:
        file.write(trace.read_bytes())
    write_lines(folder / REPORT, [json.dumps(report.to_json(), indent=1)])
