"""A shard behind its UDP socket: it obeys the coordinator, and trades mail with the shards around it.

On the round clock the coordinator says `step`, naming the shards whose mail from the last round must be in first.
On the free clock the shard runs whatever arrives, and `step` only asks for a report and lets timers fire.
"""

import asyncio
import pickle
import socket
import sys
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from ...files.collector import rare_collections
from ...transport.endpoint import Address, Endpoint
from ..engine.mail import Parcel
from ..engine.reports import Captured
from ..engine.shard import Shard
from ..setup.regions import Region
from .watchdog import Watchdog

COORDINATOR = 0xFFFF
"""The coordinator's number on the wire. Shards count from 0."""
CONNECT_SECONDS = 6
TIMEOUT = 15
"""The default of `--timeout`."""
_LAUNCH_SECONDS = 120
"""The coordinator says nothing until it has fed every shard."""
_PIECE = 128
"""Items of a long list that travel as one value, which bounds what a receiver must reassemble."""


class Limits(NamedTuple):
    """What `--timeout` allows, in seconds."""

    call: float | None
    """One call of an agent."""
    silence: float
    """It leaves room for a few lost heartbeats."""
    stall: float
    """A stream that stands still. It leaves room to try smaller datagrams."""

    @classmethod
    def of(cls, timeout: float) -> "Limits":
        return cls(timeout, max(timeout, 3), max(timeout, 8))


class Orders(NamedTuple):
    """What a launcher hands a shard: over a pipe or through Dask, and never over UDP."""

    region: Region
    key: bytes
    limits: Limits
    outlives_silence: bool
    """Whether something other than the coordinator's silence will tell it when to quit."""

    def pickled(self) -> bytes:
        return pickle.dumps(self)


def unpickled(data: bytes) -> tuple[Orders, Shard]:
    orders: Orders = pickle.loads(data)
    return orders, Shard(orders.region)


class Bell:
    """Lets a task sleep until a datagram may have changed something."""

    def __init__(self, check: Callable[[], None]) -> None:
        self._check = check
        self._waiter: asyncio.Future[None] | None = None

    def ring(self) -> None:
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)

    async def until(self, condition: Callable[[], object]) -> None:
        """Meanwhile `check` is called several times a second, and may raise."""
        loop = asyncio.get_running_loop()
        while not condition():
            self._check()
            self._waiter, timer = loop.create_future(), loop.call_later(0.1, self.ring)
            try:
                await self._waiter
            finally:
                timer.cancel()


class _DismissedError(Exception):
    """The run is over for this shard."""


class Station:
    def __init__(self, orders: Orders, shard: Shard, udp: socket.socket) -> None:
        self._orders, self._shard, self._setting = orders, shard, orders.region.setting
        self._endpoint = Endpoint(udp, orders.key, orders.region.number, self._receive)
        self._endpoint.connect(COORDINATOR, None)
        self._bell = Bell(self._check)
        self._commands: deque[Sequence[Any]] = deque()
        self._mail: defaultdict[tuple[int, int], list[tuple[int, Sequence[Parcel]]]] = defaultdict(list)
        self._whole: set[tuple[int, int]] = set()
        """The (shard, round) batches of mail that have arrived in full."""
        self._batches_sent = self._batches_received = 0
        self._mailed: dict[int, int] = {}
        """Since the last report: the shards that were sent mail, and its earliest arrival."""
        self._captured: list[Captured] = []
        self._round = self._horizon = 0
        self._dismissed = self._complained = self._blamed = False
        self._watchdog = Watchdog()
        if orders.limits.call is not None:
            self._endpoint.on_hold_up = partial(self._watch, orders.limits.call)
        if self._setting.tap_datagrams:
            self._endpoint.tap = self._capture

    async def serve(self) -> None:
        try:
            with rare_collections(self._orders.region.size):
                while True:
                    await self._bell.until(lambda: self._commands or self._can_run_ahead())
                    if self._commands:
                        verb, *arguments = self._commands.popleft()
                        await {"peers": self._meet, "step": self._step, "ask": self._answer}[verb](*arguments)
                    else:
                        await self._run(self._shard.next_round or 0)
        except _DismissedError:
            pass
        except Exception as error:
            self._tell("broken", f"failed with {error!r}")
            raise
        finally:
            self._endpoint.close()

    def abandon(self) -> None:
        """From another thread: let go of the port at once, even if an agent holds up the loop."""
        self._dismissed = True
        self._endpoint.abandon()
        self._watchdog.interrupt()

    async def _meet(self, addresses: Sequence[Address]) -> None:
        region, peers = self._orders.region, self._endpoint.peers
        for number in {*region.border().values(), *([region.number] if self._setting.all_udp else [])}:
            self._endpoint.connect(number, addresses[number])
            self._endpoint.send(number, ("hello",))
        self._tell("heard")
        await self._shard.open()
        await self._bell.until(lambda: all(peer.heard and peer.channel.drained for peer in peers.values()))
        self._tell("ready")

    async def _step(self, now: int, senders: Sequence[int]) -> None:
        if self._setting.free_clock:
            self._horizon = now
        else:
            batches = [(sender, self._round) for sender in senders]
            await self._bell.until(lambda: self._whole.issuperset(batches))
            for batch in batches:
                self._whole.remove(batch)
                for arrival, frames in self._mail.pop(batch):
                    self._shard.medium.accept(arrival, frames)
        if not (self._setting.free_clock and now):
            await self._run(now)
        self._report()

    def _can_run_ahead(self) -> bool:
        due = self._shard.next_round if self._setting.free_clock and self._horizon else None
        if due is None or self._shard.error or due > (self._setting.max_rounds or due):
            return False
        return due <= self._horizon or bool(self._shard.medium.calendar)

    async def _run(self, now: int) -> None:
        self._round = now
        await self._shard.step(now)
        exports = self._shard.medium.exports
        for number, mail in exports.items():
            for arrival, frames in mail.items():
                self._send_pieces(number, ("mail", now, arrival), frames)
            self._endpoint.send(number, ("whole", now))
            self._batches_sent += 1
            self._mailed[number] = min(mail)
        exports.clear()
        self._endpoint.flush()

    def _report(self) -> None:
        with suppress(OSError, ValueError, AttributeError):
            sys.stdout.flush()  # a worker is killed at the end, with any half line that an agent has printed
        report = self._shard.report()
        if self._mailed and not self._setting.free_clock:
            report = report._replace(next_round=min(filter(None, (report.next_round, *self._mailed.values()))))
        self._send_pieces(COORDINATOR, ("sent",), report.sent)
        channels = [peer.channel for number, peer in self._endpoint.peers.items() if number != COORDINATOR]
        with self._endpoint.lock:
            udp = sum(channel.sent for channel in channels), sum(channel.resent for channel in channels)
            captured, self._captured = self._captured, []
        self._send_pieces(COORDINATOR, ("captured",), captured)
        mailed, self._mailed = list(self._mailed), {}
        batches, size = (self._batches_sent, self._batches_received), self._endpoint.size
        self._tell("report", report._replace(sent=()), mailed, batches, (*udp, self._endpoint.rejected), size)

    async def _answer(self, question: str, *arguments: Any) -> None:
        self._tell("answer", self._shard.answer(question, *arguments))

    def _receive(self, sender: int, value: Sequence[Any]) -> None:
        if value[0] == "mail" and self._setting.free_clock:
            self._shard.medium.accept(value[2], value[3])
        elif value[0] == "mail":
            self._mail[sender, value[1]].append((value[2], value[3]))
        elif value[0] == "whole":
            self._batches_received += 1
            if not self._setting.free_clock:
                self._whole.add((sender, value[1]))
        elif value[0] == "stop":
            self._dismissed = True
            self._commands.clear()
        elif sender == COORDINATOR:
            self._commands.append(value)
        self._bell.ring()

    def _check(self) -> None:
        peers, limits = self._endpoint.peers, self._orders.limits
        if self._dismissed:
            raise _DismissedError
        patience = limits.silence if peers[COORDINATOR].heard else max(limits.silence, _LAUNCH_SECONDS)
        if peers[COORDINATOR].silence > patience and not self._orders.outlives_silence:
            self._tell("deserted")
            raise _DismissedError
        for number, peer in peers.items():
            if number == COORDINATOR or self._complained:
                continue
            # A frozen shard is for the coordinator to name, so its neighbors wait a little longer.
            if peer.silence > (limits.silence + 5 if peer.heard else CONNECT_SECONDS):
                self._complained = True
                self._tell("unreachable", number, peer.error)
            elif peer.channel.stalled > limits.stall:
                self._complained = True
                self._tell("stalled", number)

    def _watch(self, seconds: float) -> None:
        """On the endpoint's thread, while the loop is held up."""
        if not self._blamed and (call := self._watchdog.overdue(seconds)):
            self._blamed = True
            self._endpoint.send(COORDINATOR, ("slow", self._round, *call))
            self._watchdog.interrupt()

    def _send_pieces(self, number: int, head: tuple[Any, ...], items: Sequence[Any]) -> None:
        for start in range(0, len(items), _PIECE):
            self._endpoint.send(number, (*head, items[start : start + _PIECE]))

    def _tell(self, *value: Any) -> None:
        self._endpoint.send(COORDINATOR, value)
        self._endpoint.flush()

    def _capture(self, number: int, address: Address, data: bytes) -> None:
        if number != COORDINATOR:
            self._captured.append(Captured(time.time(), self._endpoint.address, address, data))
