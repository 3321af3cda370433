"""Carries one shard's frames on the shared channel.

Each contender's frame is mailed to every shard with a node within earshot. In the next tick each of those shards works
out for itself who really sent, and what its own nodes heard.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....transport.frames import unpack
from ....transport.radio import MAC_BYTES, Channel
from ...setup.events import Change
from ...setup.regions import Region
from ..mail import Frames, Inboxes, Parcel
from ..node import Outbox
from ..reports import Activity, Sent
from .nodes import BareNode, DiscoveringNode, RadioNode

_SILENCE = Activity(0, 0, 0, 0, 0, 0, 0, ())


class RadioMedium:
    def __init__(self, region: Region, outbox: Outbox) -> None:
        radio, earshot = region.setting.radio, region.earshot
        assert radio and earshot
        self.calendar: defaultdict[int, list[Parcel]] = defaultdict(list)
        self.exports: defaultdict[int, defaultdict[int, list[Parcel]]] = defaultdict(lambda: defaultdict(list))
        self._number, self._setting, self._radio, self._earshot = region.number, region.setting, radio, earshot
        self._outbox, self._ledger = outbox, outbox.ledger
        self._channel = Channel(self._setting.faults.seed, radio.senses, self._setting.faults.loss)
        for direction in zip(
            earshot.senders.tolist(), earshot.receivers.tolist(), earshot.ratios.tolist(), strict=True
        ):
            self._channel.connect(*direction)
        self._nodes: dict[int, BareNode | RadioNode] = {}
        self._rows: dict[int, int] = {}
        self._own = Frames()
        """The frames of this shard's contenders."""
        self._broken: set[tuple[int, int]] = set()
        """The directions that went down in this tick."""
        self._activity = _SILENCE

    def new_node(self, id: int, neighbors: tuple[int, ...]) -> BareNode | RadioNode:
        kind = DiscoveringNode if self._radio.discovers else RadioNode if self._setting.link_layer else BareNode
        self._rows[id] = len(self._rows)
        return self._nodes.setdefault(id, kind(id, neighbors, self._outbox, self._radio, self._channel))

    def carry(self, frames: Frames, now: int, clocks: Mapping[int, int] | None) -> None:
        self._own = frames
        for frame in frames:
            parcel = frame[:3]
            for shard in self._earshot.shards.get(frame[0], ()):
                self.exports[shard][now + 1].append(parcel)
            (self.exports[self._number] if self._setting.all_udp else self.calendar)[now + 1].append(parcel)

    def accept(self, arrival: int, parcels: Sequence[Parcel]) -> None:
        self.calendar[arrival] += parcels

    def deliver(self, now: int) -> Iterator[Inboxes]:
        """Settle the tick before this one."""
        tick, contenders = now - 1, {parcel[0]: parcel for parcel in self.calendar.pop(now, ())}
        if contenders:
            senders = self._channel.senders(tick, contenders)
            audible = self._channel.overlaps(senders)
            self._commit(Frames(frame for frame in self._own if frame[0] in senders), tick, senders, audible)
            yield self._listen(contenders, tick, senders, audible)
        self._broken.clear()

    def apply(self, change: Change) -> None:
        self._broken = {*change.down, *((b, a) for a, b in change.down)}
        for direction in self._broken:
            self._channel.disconnect(*direction)
        for direction in (*change.up, *((b, a) for a, b in change.up)):
            self._channel.connect(*direction, self._earshot.coming[direction])
        if change.cuts is not None:
            self._channel.cuts = change.cuts

    def latest(self) -> list[Sent]:
        """The fate of a frame is not known until the next tick."""
        return []

    def activity(self) -> Activity:
        """Hand over what the radios did since the last time."""
        activity, self._activity = self._activity, _SILENCE
        found, self._outbox.discoveries = self._outbox.discoveries, []
        missed = [(min(node, other), max(node, other)) for node, others in found for other in others]
        return activity._replace(discovered=len(found), missed=missed) if found else activity

    def _commit(self, frames: Frames, tick: int, senders: set[int], audible: Mapping[int, list[int]]) -> None:
        if not frames:
            return
        ledger, sizes = self._ledger, [MAC_BYTES + len(payload) for payload in frames.payloads]
        for sender in frames.senders:
            self._nodes[sender].sent(tick)
        ledger.count(frames, np.array(frames.senders))
        self._activity = self._activity._replace(frames=len(frames), frame_bytes=sum(sizes), largest=max(sizes))
        for frame in map(frames.__getitem__, ledger.watched_among(frames)):
            sender, arrivals, collisions = frame[0], {}, {}
            for listener in self._channel.overlaps([sender]):
                if others := sorted({*audible[listener], *senders.intersection([listener])} - {sender}):
                    collisions[listener] = others
                elif self._gets_through(tick, sender, listener):
                    arrivals[listener] = [tick + 1]
            ledger.sent += ledger.listed(frame, tick + 1, arrivals, collisions)

    def _listen(
        self, parcels: Mapping[int, Parcel], tick: int, senders: set[int], audible: Mapping[int, list[int]]
    ) -> Inboxes:
        rows, letters, decoded = [], [], {}
        collisions = receptions = received_bytes = 0
        for listener, heard in audible.items():
            if listener in senders or listener not in self._nodes or self._nodes[listener].agent is None:
                continue
            if len(heard) > 1:
                collisions += 1
            elif self._gets_through(tick, heard[0], listener):
                sender, receivers, data = parcels[heard[0]]
                receptions, received_bytes = receptions + 1, received_bytes + MAC_BYTES + len(data)
                if self._setting.link_layer or listener in receivers:
                    if sender not in decoded:
                        decoded[sender] = sender, self._decode(data, receivers)
                    rows.append(self._rows[listener])
                    letters.append(decoded[sender])
        self._ledger.deliveries += len(rows)
        heard = {"receptions": receptions, "received_bytes": received_bytes, "collisions": collisions}
        self._activity = self._activity._replace(**heard)
        return Inboxes(rows, range(len(rows) + 1), letters)

    def _gets_through(self, tick: int, sender: int, listener: int) -> bool:
        return (sender, listener) not in self._broken and self._channel.gets_through(tick, sender, listener)

    def _decode(self, data: bytes, roster: Sequence[int]) -> Any:
        return unpack(data, roster) if self._setting.link_layer else self._outbox.codec.decode([data])[0]
