"""Run an emulation before its audience: the dashboard or progress lines, a trace and a capture."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...emulator.emulation import WatchedEmulation
from ...emulator.hosts.loop import complete
from ...emulator.setup.options import Options
from ...emulator.tracing import Ending, Recorder, Stream
from ...files.errors import InputError
from ...files.output import check_writable
from ...schedules import Result
from ...topologies import Topology
from ..terminal.console import working
from ..terminal.progress import ProgressLines
from ..terminal.streams import STDERR, STDOUT, diverted
from ..traces.pcap import PcapWriter
from .pacing import Pacer
from .screen import wants_dashboard

if TYPE_CHECKING:
    from .display import Dashboard


@dataclass(frozen=True)
class Watching:
    """The flags that ask to see a run. None of them changes its result."""

    dashboard: bool | None = None
    pace: float | None = None
    trace: Path | None = None
    pcap: Path | None = None
    focus: str | None = None
    paused: bool = False

    def check(self, options: Options, output: Path | None, inputs: list[str | Path]) -> None:
        """Refuse, before any work, what cannot apply and any file that would replace another."""
        if self.pace is not None and options.clock == "free":
            raise InputError("--pace does not apply to --clock free, where shards wait for no round")
        named: dict[Path, str] = {}
        for flag, path in (("--output", output), ("--trace", self.trace), ("--pcap", self.pcap)):
            if path is not None:
                check_writable(path, *inputs)
                if (first := named.setdefault(path.resolve(), flag)) != flag:
                    raise InputError(f"{first} and {flag} both name {path}")


def watch(read: Callable[[], Topology], protocol: str, options: dict[str, Any], watching: Watching) -> Result:
    with watched(read, protocol, options, watching) as result:
        return result


@contextmanager
def watched(
    read: Callable[[], Topology], protocol: str, options: dict[str, Any], watching: Watching
) -> Iterator[Result]:
    """The result of a run. A trace or a capture that failed is an error only after the block has saved that result."""
    files: list[Recorder | Stream] = []
    yield _watch(read, protocol, options, watching, files)
    for file in files:
        if file.failure:
            raise file.failure


def _watch(
    read: Callable[[], Topology],
    protocol: str,
    options: dict[str, Any],
    watching: Watching,
    files: list[Recorder | Stream],
) -> Result:
    """Read, build, run and check, showing progress all along. What agents print goes to standard error."""
    live, pacer = wants_dashboard(watching.dashboard), Pacer(watching.pace or 0.0)
    with ExitStack() as stack:
        lines = None if live else stack.enter_context(ProgressLines())
        stack.enter_context(diverted(STDOUT, STDERR))
        stack.enter_context(redirect_stdout(sys.stderr))
        with lines.working("reading the network") if lines else nullcontext():
            topology = read()
        with lines.working("building the run") if lines else working("Building the run"):
            emulation = WatchedEmulation(topology, protocol, **options)
        emulation.tap(messages=watching.trace is not None, datagrams=watching.pcap is not None)
        if lines:
            lines.begin(emulation.monitor)
            return complete(_run(emulation, watching, pacer, lines, files))
        from .display import Dashboard

        scenario = emulation.scenario
        controls = None if scenario.setting.free_clock else pacer
        with Dashboard(scenario.method, emulation.monitor, controls) as dashboard:
            result = complete(_run(emulation, watching, pacer, dashboard, files))
            dashboard.finish(Ending.of(result).outcome, result.lower_bound)
        return result


async def _run(
    emulation: WatchedEmulation,
    watching: Watching,
    pacer: Pacer,
    view: "Dashboard | ProgressLines",
    files: list[Recorder | Stream],
) -> Result:
    async with emulation:
        # Files are opened only now, so a run that cannot start leaves those of an earlier run as they were.
        with ExitStack() as opened:
            trace = pcap = None
            if watching.pcap:
                files.append(stream := opened.enter_context(closing(Stream(watching.pcap))))
                pcap = PcapWriter(stream.write)
            if watching.trace:
                classes, ask = emulation.message_classes, getattr(emulation, "ask", None)
                files.append(trace := Recorder(watching.trace, emulation.scenario, emulation.monitor, classes, ask))
            try:
                while step := await emulation.step():
                    if trace:
                        await trace.record(step.reports, step.change, emulation.shards)
                    if pcap:
                        pcap.record(step.captured)
                    view.observe(step, emulation.shards)
                    await pacer.wait()
                view.check()
                result = await emulation.result()
            except BaseException as error:
                if trace:
                    trace.close(error)
                raise
            if trace:
                trace.close(result)
            return result
