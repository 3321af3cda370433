"""The round clock, and the Python API."""

import asyncio
from collections.abc import Hashable, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from ..agents import Agent
from ..files.collector import rare_collections
from ..files.errors import InputError, log
from ..schedules import Result
from ..schedules.result import judge
from ..topologies.loading import as_topology
from ..transport.links import Data
from .engine.errors import AgentError
from .engine.reports import Captured, Report, Sent, ShardStatus, Waits
from .engine.shard import Shard, message_classes
from .hosts.loop import complete
from .monitor import Monitor
from .setup.events import Change
from .setup.options import Options
from .setup.regions import split
from .setup.scenario import Scenario, prepare

if TYPE_CHECKING:
    from .hosts.fleet import Fleet

_ASKED_WAITS = 5000
_LONG_CHECK = 20_000


@dataclass(frozen=True)
class Step:
    """What one round brought. `round`, `colors` and `messages` are public; the rest feeds traces."""

    round: int
    decisions: dict[int, int]
    """New colors, by node id."""
    messages: int
    change: Change | None
    reports: Sequence[Report]
    nodes: Sequence[Hashable] = field(repr=False)

    @property
    def colors(self) -> dict[Hashable, int]:
        """New colors, by the graph's own nodes or by label."""
        return {self.nodes[node]: color for node, color in sorted(self.decisions.items())}

    @property
    def sent(self) -> list[Sent]:
        return sorted((sent for report in self.reports for sent in report.sent), key=lambda sent: sent[:2])

    @property
    def captured(self) -> list[Captured]:
        return sorted(captured for report in self.reports for captured in report.captured)


class _OneShard:
    """Stands in for a fleet when no socket is needed."""

    status: Sequence[ShardStatus] = ()
    rejected = 0

    def __init__(self, scenario: Scenario) -> None:
        self.shard = Shard(split(scenario, 1)[0], scenario.agent)

    async def open(self) -> None:
        await self.shard.open()

    async def step(self, now: int) -> list[Report]:
        await self.shard.step(now)
        return [self.shard.report()]

    async def accounts(self, nodes: list[int]) -> list[tuple[int, Waits]]:
        return self.shard.accounts(nodes)

    async def close(self) -> None:
        await self.shard.close()


class Emulation:
    """A run that can be stepped. It takes the arguments of `run`.

    async with Emulation("grid:9x9", "serena") as emulation:
        while step := await emulation.step():
            print(step.round, step.colors)
        result = await emulation.result()
    """

    def __init__(self, network: Any, protocol: str | type[Agent] = "serena", **options: Any) -> None:
        self._options = Options.of(options)
        self._scenario = scenario = prepare(as_topology(network, self._options.seed), protocol, self._options)
        kinds = [cls.__name__ for cls in message_classes(scenario.agent, scenario.setting) if cls is not Data]
        self._monitor = Monitor(scenario.topology, scenario.rule, scenario.parent, kinds)
        self._changes = list(reversed(scenario.setting.changes))
        self._next: int | None = 0
        self._stopped: str | None = None
        self._waiting: dict[str, str] = {}
        self._resources = AsyncExitStack()
        self._shards: Fleet | _OneShard | None = None

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as resources:
            resources.enter_context(rare_collections(len(self._scenario.topology)))
            if self._options.uses_sockets:
                from .hosts.fleet import Fleet

                self._shards = Fleet(self._scenario, self._options)
            else:
                self._shards = _OneShard(self._scenario)
            resources.push_async_callback(self._shards.close)
            await self._shards.open()
            self._resources = resources.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._next = None
        await self._resources.aclose()

    async def step(self) -> Step | None:
        """Run the next round in which anything happens; the first step is the start, round 0. None after the last."""
        if self._shards is None:
            raise RuntimeError("an Emulation runs inside `async with`")
        if (now := self._next) is None:
            return None
        monitor, reports = self._monitor, await self._shards.step(now)
        if failures := sorted((report.failure, report.round) for report in reports if report.failure):
            (node, traceback), when = failures[0]
            cause = self._shards.shard.error if isinstance(self._shards, _OneShard) else None
            raise AgentError(monitor.topology.labels[node], when, traceback) from cause
        change = self._changes.pop() if self._changes and self._changes[-1].round == now else None
        if self._shards.status and (change or sum(len(report.decisions) for report in reports) > _LONG_CHECK):
            decisions = await asyncio.to_thread(monitor.observe, reports, change)  # the shards must keep hearing us
        else:
            decisions = monitor.observe(reports, change)
        due = [report.next_round for report in reports] + [change.round for change in self._changes[-1:]]
        self._next = min((round for round in due if round is not None), default=None)
        if self._next is not None and self._is_overdue(self._next):
            self._next, self._stopped = None, "max-rounds"
        if self._next is None and not monitor.finished:
            self._stopped = self._stopped or "stall"
            self._waiting = monitor.describe(await self._shards.accounts(monitor.undecided(_ASKED_WAITS)))
        messages = sum(sum(report.counts) for report in reports)
        return Step(monitor.round, decisions, messages, change, reports, monitor.topology.nodes)

    async def result(self) -> Result:
        """Run what is left, release the shards, and check the whole schedule afresh."""
        while await self.step():
            pass
        await self._resources.aclose()
        assert self._shards
        monitor, scenario, status = self._monitor, self._scenario, self._shards.status
        result = judge(
            monitor.schedule,
            method=scenario.method,
            seed=self._options.seed,
            parameters=scenario.parameters,
            stopped=self._stopped or (None if monitor.finished else "stall"),
            waiting=self._waiting,
            rounds=monitor.rounds,
            deliveries=monitor.deliveries,
            bytes=monitor.bytes,
            max_message_bytes=monitor.largest,
            by_type={kind: count for kind, count in monitor.by_type.items() if count},
            transport={
                "datagrams": sum(shard.datagrams for shard in status),
                "resent": sum(shard.resent for shard in status),
                "rejected": sum(shard.rejected for shard in status) + self._shards.rejected,
            },
            details=scenario.details | monitor.details(),
        )
        return replace(result, clashes=monitor.dated(result.clashes))

    def _is_overdue(self, next_round: int) -> bool:
        if self._options.max_rounds is not None:
            return next_round > self._options.max_rounds
        if overdue := self._monitor.fruitless_rounds > self._scenario.patience:
            log.warning(
                "no node finished in %s busy rounds; give --max-rounds to allow more", f"{self._scenario.patience:,}"
            )
        return overdue


class WatchedEmulation(Emulation):
    """An emulation with its inner state on show, for the dashboard and for traces. It is not public."""

    def tap(self, *, messages: bool, datagrams: bool) -> None:
        """Have each step carry its messages, its datagrams or both. Call it before entering."""
        if datagrams and not self._options.uses_sockets:
            raise InputError("--pcap does not apply without sockets: add --transport udp, --workers or --scheduler")
        setting = replace(self._scenario.setting, tap_messages=messages, tap_datagrams=datagrams)
        self._scenario = replace(self._scenario, setting=setting)

    @property
    def scenario(self) -> Scenario:
        return self._scenario

    @property
    def monitor(self) -> Monitor:
        return self._monitor

    @property
    def message_classes(self) -> tuple[type, ...]:
        """The `NamedTuple` class of each kind."""
        return message_classes(self._scenario.agent, self._scenario.setting)[: len(self._monitor.kinds)]

    @property
    def shards(self) -> Sequence[ShardStatus]:
        """Empty for a run without sockets."""
        return self._shards.status if self._shards else ()


async def arun(network: Any, protocol: str | type[Agent] = "serena", **options: Any) -> Result:
    """`run`, on the caller's event loop."""
    async with Emulation(network, protocol, **options) as emulation:
        return await emulation.result()


def run(network: Any, protocol: str | type[Agent] = "serena", **options: Any) -> Result:
    """Run a protocol to its end, and return the checked result.

    `network` is a networkx graph, a `Topology`, a path or a generator such as "grid:9x9". `protocol` is a built-in
    name, an `Agent` class or "FILE.py:Class". The options are the flags of `slotweave run`: `hops=3`, `loss=0.3`.
    Bad input raises `InputError`; an invalid or stalled schedule is a result like any other.
    """
    return complete(arun(network, protocol, **options))
