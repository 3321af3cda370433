"""The round clock, and the Python API."""

from collections.abc import Hashable, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..agents import Agent
from ..files.collector import rare_collections
from ..files.errors import InputError, in_python_words
from ..files.output import check_writable
from ..files.progress import working
from ..schedules import Result
from ..schedules.keeping import count_moved
from ..schedules.result import judge
from ..topologies.loading import READING, as_topology
from .ending import STABLE, reason_to_end
from .engine.airtime import RadioTally
from .engine.errors import AgentError
from .engine.reports import Captured, Report, Sent, ShardStatus
from .engine.shard import Shard, message_classes
from .hosts.loop import complete
from .measures import summed
from .monitor import Monitor
from .setup.events import Change
from .setup.options import Options
from .setup.protocols import DEFAULT
from .setup.regions import split
from .setup.scenario import Scenario, prepare
from .tracing import Recorder

if TYPE_CHECKING:
    from .hosts.fleet import Fleet

_ASKED_WAITS = 5000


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
    def cells(self) -> dict[int, Sequence[tuple[int, int]]]:
        """The (slot, channel) pairs of the nodes that took cells, by id."""
        return {node: cells for report in self.reports for node, cells in report.cells}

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

    async def ask(self, question: str, *arguments: Any) -> list[Any]:
        return [self.shard.answer(question, *arguments)]

    async def close(self) -> None:
        await self.shard.close()


class Emulation:
    """A run that can be stepped. It takes the arguments of `run`.

    async with Emulation("grid:9x9") as emulation:
        while step := await emulation.step():
            print(step.round, step.colors)
        result = await emulation.result()
    """

    @in_python_words()
    def __init__(
        self, network: Any, protocol: str | type[Agent] = DEFAULT, *, trace: str | Path | None = None, **options: Any
    ) -> None:
        reading = {name: options.pop(name) for name in READING if name in options}
        self._options = Options.of(options)
        self._trace = None if trace is None else Path(trace)
        if self._trace:
            inputs = (network, self._options.tree, self._options.events, self._options.keep)
            check_writable(self._trace, *(each for each in inputs if isinstance(each, str | Path)))
        self._scenario = scenario = prepare(
            as_topology(network, self._options.seed, **reading), protocol, self._options
        )
        if self._trace:
            check_writable(self._trace, *scenario.setting.program.files)
            self._scenario = replace(scenario, setting=replace(scenario.setting, tap_messages=True))
        self._classes = message_classes(scenario.agent, scenario.setting)
        kinds = [cls.__name__ for cls in self._classes]
        tally = (radio := scenario.setting.radio) and RadioTally(len(scenario.topology), radio.discovers)
        self._monitor = Monitor(scenario.topology, scenario.rule, scenario.parent, kinds, scenario.demand, tally)
        self._changes = list(reversed(scenario.setting.changes))
        self._next: int | None = 0
        self._stopped: str | None = None
        self._waiting: dict[str, str] = {}
        self._measures: dict[str, dict[str, float]] = {}
        self._agents: dict[int, Agent] | None = None
        self._resources = AsyncExitStack()
        self._shards: Fleet | _OneShard | None = None
        self._recorder: Recorder | None = None

    @in_python_words()
    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as resources:
            resources.enter_context(rare_collections(len(self._scenario.topology)))
            if self._options.uses_sockets:
                from .hosts.fleet import Fleet

                self._shards = Fleet(self._scenario, self._options)
            else:
                self._shards = _OneShard(self._scenario)
            resources.push_async_callback(self._shards.close)
            resources.callback(self._keep_agents)
            await self._shards.open()
            if self._trace:
                self._recorder = Recorder(self._trace, self._scenario, self._monitor, self._classes, self._shards.ask)
            self._resources = resources.pop_all()
        return self

    async def __aexit__(self, _: object, error: BaseException | None, __: object) -> None:
        self._next = None
        if self._recorder:
            self._recorder.close(error)
        await self._resources.aclose()

    @property
    def agents(self) -> dict[Hashable, Agent] | None:
        """The agent of each node that is on, by the graph's own nodes or by label. None if they live elsewhere."""
        shard, nodes = self._shards and self._shards.shard, self._scenario.topology.nodes
        agents = shard.agents if shard and self._agents is None else self._agents
        return None if agents is None else {nodes[node]: agents[node] for node in sorted(agents)}

    @in_python_words()
    async def step(self) -> Step | None:
        """Run the next round in which anything happens; the first step is the start, round 0. None after the last."""
        if (shards := self._shards) is None:
            raise RuntimeError("an Emulation runs inside `async with`")
        if (now := self._next) is None:
            return None
        monitor, reports = self._monitor, await shards.step(now)
        if failures := sorted((report.failure, report.round) for report in reports if report.failure):
            (node, traceback), when = failures[0]
            raise AgentError(monitor.topology.labels[node], when, traceback) from shards.shard and shards.shard.error
        change = self._changes.pop() if self._changes and self._changes[-1].round == now else None
        decisions = monitor.observe(reports, change)
        if self._recorder:
            await self._recorder.record(reports, change, shards.status)
        self._next = self._next_round(reports)
        if self._next is None:
            await self._take_stock(shards)
        messages = sum(sum(report.counts) for report in reports)
        return Step(monitor.round, decisions, messages, change, reports, monitor.topology.nodes)

    async def result(self) -> Result:
        """Run what is left, release the shards, and check the whole schedule afresh."""
        while await self.step():
            pass
        await self._resources.aclose()
        assert self._shards
        monitor, scenario, status = self._monitor, self._scenario, self._shards.status
        rounds = monitor.rounds if self._options.until_stable is None else max(monitor.last_recolored, 1)
        result = judge(
            schedule := monitor.final_schedule(),
            method=scenario.method,
            seed=self._options.seed,
            parameters=scenario.parameters,
            stopped=self._stopped or (None if monitor.finished else "stall"),
            waiting=self._waiting,
            rounds=rounds,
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
            moved=scenario.kept and count_moved(scenario.kept, schedule),
            radio=monitor.radio and monitor.radio.summary(rounds, monitor.topology.labels),
            known=scenario.known,
            measures=self._measures,
            agents=self.agents,
        )
        result = replace(result, clashes=monitor.dated(result.clashes))
        if self._recorder:
            self._recorder.close(result)
        return result

    def _next_round(self, reports: Sequence[Report]) -> int | None:
        due = [report.next_round for report in reports] + [change.round for change in self._changes[-1:]]
        if (following := min((round for round in due if round is not None), default=None)) is None:
            return None
        reason = reason_to_end(self._monitor, self._options, self._scenario.patience, following, bool(self._changes))
        self._stopped = None if reason == STABLE else reason
        return None if reason else following

    async def _take_stock(self, shards: "Fleet | _OneShard") -> None:
        """Ask what only the agents know, while they are still there."""
        monitor = self._monitor
        if not monitor.finished:
            self._stopped = self._stopped or "stall"
            answers = await shards.ask("inspect", monitor.undecided(_ASKED_WAITS))
            accounts = dict(chain.from_iterable(await shards.ask("blocked")))
            accounts |= {node: waits for node, waits, _ in chain.from_iterable(answers)}
            self._waiting = monitor.describe(accounts.items())
        if names := self._scenario.setting.measures:
            self._measures = summed(names, chain.from_iterable(await shards.ask("measures")), monitor)

    def _keep_agents(self) -> None:
        if self._shards and self._shards.shard:
            self._agents = self._shards.shard.agents


class WatchedEmulation(Emulation):
    """An emulation with its inner state on show, for the dashboard and for traces. It is not public."""

    def tap(self, *, messages: bool = False, datagrams: bool = False) -> None:
        """Have each step carry its messages, its datagrams or both. Call it before entering."""
        if datagrams and not self._options.uses_sockets:
            raise InputError("--pcap does not apply without sockets: add --transport udp, --workers or --scheduler")
        setting = self._scenario.setting
        setting = replace(setting, tap_messages=messages or setting.tap_messages, tap_datagrams=datagrams)
        self._scenario = replace(self._scenario, setting=setting)

    async def ask(self, question: str, *arguments: Any) -> list[Any]:
        """Between steps: what `Shard.answer` says on each shard."""
        assert self._shards
        return await self._shards.ask(question, *arguments)

    @property
    def scenario(self) -> Scenario:
        return self._scenario

    @property
    def monitor(self) -> Monitor:
        return self._monitor

    @property
    def recorder(self) -> Recorder | None:
        return self._recorder

    @property
    def message_classes(self) -> Sequence[type]:
        """The class of each kind."""
        return self._classes

    @property
    def shards(self) -> Sequence[ShardStatus]:
        """Empty for a run without sockets."""
        return self._shards.status if self._shards else ()

    def _keep_agents(self) -> None:
        """Nobody asks for them, so their memory is free for the final check."""
        self._agents = {}


async def arun(
    network: Any, protocol: str | type[Agent] = DEFAULT, *, progress: bool = False, **options: Any
) -> Result:
    """`run`, on the caller's event loop."""
    async with Emulation(network, protocol, **options) as emulation:
        monitor, method = emulation._monitor, emulation._scenario.method
        with working(f"Running {method}", len(monitor.topology), shown=progress) as task:
            while step := await emulation.step():
                task.text, task.done = f"Running {method}, round {step.round:,}", monitor.decided
            return await emulation.result()


def run(network: Any, protocol: str | type[Agent] = DEFAULT, **options: Any) -> Result:
    """Run a protocol to its end, and return the checked result.

    `network` is a networkx graph, a `Topology`, a path or a generator such as "grid:9x9". `protocol` is a built-in
    name, an `Agent` class, "FILE.py:Class" or "package.module:Class". The options are the flags of `slotweave run`:
    `range=8.5`, `hops=3`, `loss=0.3`, `params={"p": 0.3}`, `trace="run.trace"`. `progress=True` shows a bar.
    Bad input raises `InputError`; an invalid or stalled schedule is a result like any other.
    """
    return complete(arun(network, protocol, **options))
