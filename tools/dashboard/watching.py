"""Run an emulation before its audience: the dashboard or progress lines, a trace and a capture."""

import asyncio
import sys
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...emulator.emulation import Step, WatchedEmulation
from ...emulator.hosts.loop import complete
from ...emulator.setup.options import Options
from ...emulator.tracing import Ending, Stream, kinds_of
from ...files.errors import InputError
from ...files.output import check_writable
from ...files.progress import working
from ...schedules import Result
from ...topologies import Topology
from ..terminal.progress import ProgressLines
from ..terminal.streams import STDERR, STDOUT, diverted
from ..traces.pcap import PcapWriter
from .debugging import debuggable
from .screen import check_steering, wants_dashboard
from .state.pacing import Pacer, check_pace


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
        check_pace(self.pace)
        if (self.pace is not None or self.paused) and options.clock == "free":
            flag = "--paused" if self.paused else "--pace"
            raise InputError(f"{flag} does not apply to --clock free, where shards wait for no round")
        check_steering(wants_dashboard(self.dashboard), focus=self.focus, paused=self.paused)
        named: dict[Path, str] = {}
        for flag, path in (("--output", output), ("--trace", self.trace), ("--pcap", self.pcap)):
            if path is not None:
                check_writable(path, *inputs)
                if (first := named.setdefault(path.resolve(), flag)) != flag:
                    raise InputError(f"{first} and {flag} both name {path}")


@contextmanager
def watched(
    read: Callable[[], Topology], protocol: str, options: dict[str, Any], watching: Watching
) -> Iterator[Result]:
    """Read, build, run and check, showing progress all along. What agents print goes to standard error.

    A trace or a capture that failed is an error only after the block, which can so save the result.
    """
    with ExitStack() as stack:
        lines = None if wants_dashboard(watching.dashboard) else stack.enter_context(ProgressLines())
        stack.enter_context(diverted(STDOUT, STDERR))
        stack.enter_context(redirect_stdout(sys.stderr))
        with lines.working("reading the network") if lines else nullcontext():
            topology = read()
        focus = None if watching.focus is None else topology.find(watching.focus, "--focus")
        with lines.working("building the run") if lines else working("Building the run"):
            run = _Run(WatchedEmulation(topology, protocol, trace=watching.trace, **options), watching.pcap)
        result = _tell(run, lines, watching.pace or 0.0) if lines else _show(run, watching, focus)
    yield result
    if failure := run.failure:
        raise failure


class _Run:
    """An emulation, and the capture of its datagrams."""

    def __init__(self, emulation: WatchedEmulation, pcap: Path | None) -> None:
        self.emulation, self._pcap = emulation, pcap
        self._capture: tuple[Stream, PcapWriter] | None = None
        emulation.tap(datagrams=pcap is not None)

    @property
    def failure(self) -> InputError | None:
        files = self.emulation.recorder, self._capture and self._capture[0]
        return next((file.failure for file in files if file and file.failure), None)

    async def before(self, audience: Callable[[], Awaitable[None]]) -> Result:
        """The capture is opened once the shards are up, so a run that cannot start leaves an older one as it was."""
        async with self.emulation:
            with closing(Stream(self._pcap)) if self._pcap else nullcontext() as stream:
                self._capture = stream and (stream, PcapWriter(stream.write))
                await audience()
            return await self.emulation.result()

    async def step(self) -> Step | None:
        if (step := await self.emulation.step()) and self._capture:
            self._capture[1].record(step.captured)
        return step


def _tell(run: _Run, lines: ProgressLines, pace: float) -> Result:
    async def audience() -> None:
        started = time.monotonic()
        while step := await run.step():
            lines.observe(step, run.emulation.shards)
            if pace:
                await asyncio.sleep(started + pace - time.monotonic())
                started = time.monotonic()
        lines.check()

    lines.begin(run.emulation.monitor)
    with debuggable(lines.close):
        return complete(run.before(audience))


def _show(run: _Run, watching: Watching, focus: int | None) -> Result:
    from .display import Dashboard
    from .feeds import LiveFeed
    from .state.scene import Scene

    async def audience() -> None:
        await dashboard.play(LiveFeed(emulation, run.step, scene, pacer))
        scene.phase = "checking"

    emulation = run.emulation
    scene = Scene(emulation.scenario.method, emulation.monitor, kinds_of(emulation.message_classes))
    pacer, steerable = (
        Pacer(scene, watching.pace or 0.0, paused=watching.paused),
        not emulation.scenario.setting.free_clock,
    )
    with Dashboard(scene, pacer, focus=focus, steerable=steerable) as dashboard, debuggable(dashboard.hand_over):
        result = complete(run.before(audience))
        dashboard.finish(Ending.of(result).outcome, result.lower_bound)
    return result
