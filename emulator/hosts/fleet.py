"""The coordinator's side of a run on sockets: it starts shards, keeps them in step, and notices a lost one."""

import asyncio
import secrets
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from ...files.errors import InputError, log
from ...transport.datagrams import SIZES
from ...transport.endpoint import Address, Endpoint
from ..engine.errors import ShardError
from ..engine.reports import Captured, Report, Sent, ShardStatus
from ..engine.shard import Shard
from ..setup.options import Options
from ..setup.regions import split
from ..setup.scenario import Scenario
from .launchers import InProcess, Launcher, Processes, bound_socket
from .station import CONNECT_SECONDS, COORDINATOR, TIMEOUT, Bell, Limits, Orders

_POLL_SECONDS = 0.002
"""The pause between reports on the free clock."""
_FIREWALL = "check that the firewall lets UDP through to that port (see --bind and --port)"


class Fleet:
    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.status: list[ShardStatus] = []
        self._scenario, self._options = scenario, options
        self._launcher: Launcher
        if options.scheduler is not None:
            from .cluster import Cluster

            self._launcher = Cluster(options)
        else:
            self._launcher = Processes(options) if (options.workers or 1) > 1 else InProcess(options, scenario.agent)
        self._limits = Limits.of(options.timeout or TIMEOUT)
        if isinstance(self._launcher, InProcess) and options.timeout is None:
            # No other process is kept waiting, and the agent may be sitting in a debugger.
            self._limits = self._limits._replace(call=None)
        self._size = SIZES[0]
        self._endpoint: Endpoint | None = None
        self._bell = Bell(self._check)
        self._answers: defaultdict[str, dict[int, Sequence[Any]]] = defaultdict(dict)
        self._pieces: defaultdict[tuple[str, int], list[Any]] = defaultdict(list)
        self._senders: defaultdict[int, list[int]] = defaultdict(list)
        self._decided: list[set[int]] = []
        self._last_batches: list[Sequence[int]] | None = None

    @property
    def rejected(self) -> int:
        return self._endpoint.rejected if self._endpoint else 0

    async def open(self) -> None:
        count, host = await self._launcher.find_hosts()
        if count > len(self._scenario.topology):
            count = len(self._scenario.topology)
            log.warning("there are more workers than nodes; using %d", count)
        first_port, key = self._options.port, secrets.token_bytes(32)
        if first_port and first_port + count > 65535:
            raise InputError(f"--port {first_port} leaves no room for the {count} ports after it")
        self._endpoint = endpoint = Endpoint(bound_socket(host, first_port or 0), key, COORDINATOR, self._receive)
        regions = split(self._scenario, count)
        orders = [Orders(region, key, self._limits, self._options.scheduler is None) for region in regions]
        addresses = await self._launcher.launch(orders)
        for region, address in zip(regions, addresses, strict=True):
            self.status.append(ShardStatus(_written(address), region.size))
            self._decided.append(set())
            endpoint.connect(region.number, address)
        await self._ask("ready", [("peers", addresses)] * count)

    async def step(self, now: int) -> list[Report]:
        free = self._scenario.setting.free_clock
        if free and now:
            await asyncio.sleep(_POLL_SECONDS)
        answers = await self._ask("report", [("step", now, self._senders.pop(n, ())) for n in range(len(self.status))])
        reports = []
        for number, (fields, mailed, _, udp, size) in enumerate(answers):
            self._note_size(size)
            sent = list(map(Sent._make, self._pieces.pop(("sent", number), ())))
            captured = list(map(Captured._make, self._pieces.pop(("captured", number), ())))
            reports.append(report := Report._make(fields)._replace(sent=sent, captured=captured))
            for receiver in mailed:
                self._senders[receiver].append(number)
            self._decided[number].update(node for node, _ in report.decisions)
            self.status[number] = ShardStatus(*self.status[number][:2], len(self._decided[number]), *udp)
        if free and not self._is_settled([batches for _, _, batches, *_ in answers]):
            reports[0] = reports[0]._replace(next_round=max(now, 1))
        return reports

    async def ask(self, question: str, *arguments: Any) -> list[Any]:
        """Each shard's answer."""
        return [answer for (answer,) in await self._ask("answer", [("ask", question, *arguments)] * len(self.status))]

    @property
    def shard(self) -> Shard | None:
        """The only one, where it runs in this process."""
        return self._launcher.shard if isinstance(self._launcher, InProcess) else None

    async def close(self) -> None:
        try:
            if endpoint := self._endpoint:
                for number in endpoint.peers:
                    endpoint.send(number, ("stop",))
                endpoint.flush()
                deadline, peers = time.monotonic() + 0.3, endpoint.peers.values()
                while time.monotonic() < deadline and not all(peer.channel.drained for peer in peers):
                    await asyncio.sleep(0.002)
        finally:
            if self._endpoint:
                self._endpoint.close()
            await self._launcher.close()

    def _is_settled(self, batches: list[Sequence[int]]) -> bool:
        """No mail is in flight if all that was sent has been received, and two reports in a row agree on how much."""
        previous, self._last_batches = self._last_batches, batches
        return previous == batches and sum(sent - received for sent, received in batches) == 0

    async def _ask(self, answer: str, questions: Sequence[tuple[Any, ...]]) -> list[Sequence[Any]]:
        assert self._endpoint
        for number, question in enumerate(questions):
            self._endpoint.send(number, question)
        self._endpoint.flush()
        await self._bell.until(lambda: len(self._answers[answer]) == len(questions))
        if self._answers["slow"]:  # its call was broken into, so the answer has only the symptom
            self._check()
        return [value for _, value in sorted(self._answers.pop(answer).items())]

    def _receive(self, number: int, value: Sequence[Any]) -> None:
        if value[0] in ("sent", "captured"):
            self._pieces[value[0], number] += value[1]
        else:
            self._answers[value[0]][number] = value[1:]
            self._bell.ring()

    def _check(self) -> None:
        for problem in chain(self._complaints(), self._losses()):
            raise ShardError(problem)

    def _complaints(self) -> Iterator[str]:
        """What shards have said is wrong."""
        assert self._endpoint
        for number, (problem,) in self._answers["broken"].items():
            yield f"{self._name(number)} {problem}"
        for now, node, method, place in self._answers["slow"].values():
            agent = "a new agent" if node is None else f"the agent of node {self._scenario.topology.labels[node]}"
            yield (
                f"{agent} spent over {self._limits.call:g} s in one call of {method} in round {now}, at {place}; "
                "give a larger --timeout if it needs that long"
            )
        for number in self._answers["deserted"]:
            yield self._own_fault(number) or f"{self._name(number)} stopped hearing from the coordinator, and gave up"
        for number, (other,) in self._answers["stalled"].items():
            yield self._stall(self._name(number), self._name(other))
        if all(peer.heard for peer in self._endpoint.peers.values()):
            for number, (other, error) in self._answers["unreachable"].items():
                yield f"{self._name(number)} hears nothing from {self._name(other)} over UDP: {error or _FIREWALL}"

    def _losses(self) -> Iterator[str]:
        """What the coordinator can see for itself."""
        assert self._endpoint
        for number, peer in self._endpoint.peers.items():
            if fate := self._launcher.fate(number):
                yield f"{self._name(number)} {fate}"
            if not peer.heard and peer.silence > CONNECT_SECONDS:
                yield f"cannot reach {self._name(number)} over UDP: {peer.error or _FIREWALL}"
            if peer.heard and peer.silence > self._limits.silence:
                yield self._own_fault(number) or (
                    f"{self._name(number)} has been silent for {self._limits.silence:g} s: "
                    f"{self._launcher.explain_silence(number)}; a larger --timeout waits longer"
                )
            if peer.channel.stalled > self._limits.stall:
                yield self._stall("the coordinator", self._name(number))

    def _own_fault(self, number: int) -> str | None:
        """Shards on a cluster do not wait for a coordinator that is stopped."""
        assert self._endpoint
        if self._options.scheduler is None or (pause := self._endpoint.longest_pause) < self._limits.silence - 1:
            return None
        return (
            f"this process, the coordinator, was stopped or held up for {pause:.0f} s, so {self._name(number)} "
            "gave up on it; a larger --timeout waits longer"
        )

    def _stall(self, one: str, other: str) -> str:
        return (
            f"no data has passed between {one} and {other} for {self._limits.stall:g} s, though heartbeats do: "
            f"the path drops even datagrams of {SIZES[-1]} bytes (check its MTU), or passes UDP in one direction only"
        )

    def _note_size(self, size: int) -> None:
        if size < self._size:
            log.warning("datagrams of %s bytes do not arrive (is the MTU small?); using %d", f"{self._size:,}", size)
            self._size = size

    def _name(self, number: int) -> str:
        return f"shard {number} at {self.status[number].host}"


def _written(address: Address) -> str:
    host, port = address
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
