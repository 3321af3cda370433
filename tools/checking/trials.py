"""Run one case on the emulator, and say what went wrong. Every verdict of a check comes from here."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ...agents import Agent
from ...emulator.emulation import Emulation, WatchedEmulation
from ...emulator.engine.errors import AgentError
from ...emulator.hosts.loop import complete
from ...emulator.setup.programs import Script
from ...schedules import Result
from ..terminal.summary import count
from .cases import Case
from .guards import without_guard

LOSSES = ("loss", "duplicate", "reorder", "raw")
"""A case that fixes its arrivals runs without these options."""

_MOST_MESSAGES_A_NODE = 2000
"""In one round. Messages that multiply would fill the memory long before the emulator's own guard ends the run."""
_LISTED = 3


class OutOfTimeError(Exception):
    """It holds the case and the round of the run that it cut off, if any."""


class Failure(NamedTuple):
    case: Case
    problem: str
    detail: str


class Trial(NamedTuple):
    failure: Failure | None
    outcome: Mapping[str, Any]
    """What one seed must keep the same."""
    effort: int
    """About the tenths of a millisecond that it took, but the same on every machine."""


@dataclass
class Bench:
    """A protocol with the options of all its runs."""

    protocol: str | type[Agent] | Script
    options: Mapping[str, Any]
    expect: Callable[[Result], object] | None = None
    deadline: float = math.inf
    runs: int = 0
    draws: bool = False
    """Whether an agent has used `self.random`."""

    def emulation(self, case: Case, **more: Any) -> WatchedEmulation:
        options = {name: value for name, value in self.options.items() if not (case.arrivals and name in LOSSES)}
        events = [event.table for event in case.events] or None
        drawn = {"root": case.root, "delay": case.delay, "channels": case.channels, "events": events}
        options |= {name: value for name, value in drawn.items() if value is not None}
        options |= {"tree": dict(enumerate(case.parents))} if case.parents else {}
        emulation = _Scripted(case.topology, self.protocol, seed=case.seed, **options, **more)  # pyright: ignore
        emulation.follow(case)
        return emulation

    def run(self, case: Case, *, trace: Path | None = None, workers: int | None = None) -> Trial:
        emulation = self.emulation(case, trace=trace, workers=workers)
        try:
            result = complete(self._finish(emulation, case))
        except AgentError as error:
            trial = Trial(
                Failure(case, "exception", without_guard(str(error))), {"error": [error.node, error.round]}, 0
            )
        except _FloodError as error:
            trial = Trial(Failure(case, "chatter", str(error)), {"error": str(error)}, 0)
        else:
            found, keys = _problem_of(result, emulation.monitor.round) or self._unmet(result), result.to_json()
            outcome = {key: keys.get(key) for key in ("colors", "timetable", "parent", "stopped", "rounds", "by_type")}
            self.draws |= any("random" in vars(agent) for agent in (result.agents or {}).values())
            trial = Trial(found and Failure(case, *found), outcome, 0)
        self.runs += 1
        return trial._replace(effort=15 + case.nodes + 2 * emulation.monitor.round + emulation.monitor.deliveries // 20)

    def check_time(self, *where: Any) -> None:
        if time.monotonic() > self.deadline:
            raise OutOfTimeError(*where)

    async def _finish(self, emulation: WatchedEmulation, case: Case) -> Result:
        async with emulation:
            while step := await emulation.step():
                self.check_time(case, step.round)
                if step.messages > _MOST_MESSAGES_A_NODE * case.nodes:
                    raise _FloodError(f"messages multiply: round {step.round:,} alone has {step.messages:,}")
            return await emulation.result()

    def _unmet(self, result: Result) -> tuple[str, str] | None:
        if self.expect is None:
            return None
        name = getattr(self.expect, "__name__", "the expectation")
        try:
            if (answer := self.expect(result)) is None or answer:
                return None
            how = f"gives {answer}"
        except Exception as error:
            how = f"raises {type(error).__name__}" + f": {error}" * bool(error.args)
        return "expectation", f"the schedule is valid, but {name} {how}"


class _FloodError(Exception):
    pass


class _Scripted(WatchedEmulation):
    _keep_agents = Emulation._keep_agents

    def follow(self, case: Case) -> None:
        """Call it before entering."""
        if case.arrivals:
            setting = self._scenario.setting
            setting = replace(setting, faults=replace(setting.faults, script=case.arrivals))
            self._scenario = replace(self._scenario, setting=setting)


def _problem_of(result: Result, last_round: int) -> tuple[str, str] | None:
    waits = [f"node {node} waits for {what}" for node, what in result.waiting.items()]
    clashes = [f"nodes {a} and {b}{_held(result, a, b)}: {reason}" for a, b, reason, _ in result.clashes]
    if result.stopped == "max-rounds":
        if not result.valid:
            return "chatter", _some([f"still active in round {last_round:,}, with no valid schedule", *clashes, *waits])
        advice = "" if "until_stable" in result.parameters else "; if it is meant never to stop, give --until-stable K"
        return "chatter", f"the schedule is valid, but nodes are still active in round {last_round:,}{advice}"
    if clashes:
        return "conflict", _some(clashes)
    if result.stopped:
        return "stall", _some([f"nothing more happens, with {count(len(result.undecided), 'node')} undecided", *waits])
    return None if result.valid else ("invalid", _some([f"node {node} has lost its parent" for node in result.orphans]))


def _held(result: Result, a: int, b: int) -> str:
    if result.schedule.cells is not None:
        return ""
    first, second = result.schedule.colors[[a, b]]
    return f" share color {first}" if first == second else f" have colors {first} and {second}"


def _some(lines: list[str]) -> str:
    rest = len(lines) - _LISTED - 1
    return "\n".join(lines if rest <= 0 else [*lines[:_LISTED], f"and {rest + 1:,} more"])
