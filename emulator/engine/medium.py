"""Carries one shard's frames: counts them, applies the faults, and files each under the round of its arrival."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np

from ...transport.codec import Codec
from ...transport.faults import Air
from ...transport.links import Data
from ..setup.events import Link
from ..setup.regions import Region
from .node import Frame
from .reports import Sent

_SENDER, _RECEIVERS, _PAYLOAD, _KIND = map(itemgetter, range(4))


class Medium:
    def __init__(self, region: Region, codec: Codec) -> None:
        self.air = Air(region.setting.faults)
        self.calendar: defaultdict[int, list[Frame]] = defaultdict(list)
        self.exports: defaultdict[int, defaultdict[int, list[Frame]]] = defaultdict(lambda: defaultdict(list))
        """By shard and arrival round: what must travel over UDP."""
        self.counts: Counter[int] = Counter()
        self.deliveries = self.bytes = self.largest = 0
        self.sent: list[Sent] = []
        self._number, self._setting, self._codec = region.number, region.setting, codec
        self._border = region.border()
        own = region.ids[: region.size]
        self.row_of = np.zeros(own.max() + 1, dtype=np.int32)
        self.row_of[own] = np.arange(region.size)

    def carry(self, frames: list[Frame], now: int, clocks: Mapping[int, int] | None) -> None:
        """Take one round's frames. With a free clock, `clocks` gives each sender its own time."""
        sizes = list(map(len, map(_PAYLOAD, frames)))
        self.counts.update(map(_KIND, frames))
        self.bytes, self.largest = self.bytes + sum(sizes), max(self.largest, max(sizes, default=0))
        if self.air.clear and clocks is None and not self._setting.tap_messages:
            self._post(now + 1, frames)
            return
        by_arrival: defaultdict[int, list[Frame]] = defaultdict(list)
        for frame in frames:
            sender, receivers, payload, kind = frame
            time, arrivals = now if clocks is None else clocks[sender], None
            if self.air.clear:
                by_arrival[time + 1].append(frame)
            else:
                arrivals = [self.air.arrivals(sender, receiver, time) for receiver in receivers]
                together = defaultdict(list)
                for receiver, rounds in zip(receivers, arrivals, strict=True):
                    for arrival in rounds:
                        together[arrival].append(receiver)
                for arrival, group in together.items():
                    by_arrival[arrival].append((sender, tuple(group), payload, kind))
            if self._setting.tap_messages:
                self.sent.append(
                    Sent(time + 1, sender, kind, self._unwrapped(payload), len(payload), receivers, arrivals)
                )
        for arrival, due in by_arrival.items():
            self._post(arrival, due)

    def accept(self, arrival: int, frames: Iterable[Frame]) -> None:
        self.calendar[arrival] += frames

    def deliver(self, now: int) -> tuple[list[int], list[tuple[int, Any]], list[int]]:
        """The rows of the nodes with mail, all their letters, and the bounds of each one's inbox among those.

        One stable sort by receiver and sender does it. With nodes woken in row order, 100,000 of them took a third
        less time than with a list appended to for each receiver.
        """
        frames = self.calendar.pop(now, [])
        senders, groups = list(map(_SENDER, frames)), list(map(_RECEIVERS, frames))
        letters = zip(senders, self._codec.decode(map(_PAYLOAD, frames)), strict=True)
        letters = np.fromiter(letters, dtype=object, count=len(frames))
        frame = np.repeat(np.arange(len(frames)), np.fromiter(map(len, groups), dtype=np.int64, count=len(frames)))
        rows = self.row_of[np.fromiter(chain.from_iterable(groups), dtype=np.int64, count=len(frame))]
        order = np.argsort(rows.astype(np.int64) << 32 | np.array(senders, dtype=np.int64)[frame], kind="stable")
        rows = rows[order]
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        self.deliveries += len(rows)
        return rows[starts].tolist(), letters[frame[order]].tolist(), [*starts.tolist(), len(rows)]

    def drop_on(self, links: Iterable[Link]) -> None:
        """Lose what is in flight on links that go down."""
        cut = defaultdict(set)
        for a, b in links:
            cut[a].add(b)
            cut[b].add(a)
        for frames in self.calendar.values():
            for at, (sender, receivers, payload, kind) in enumerate(frames):
                if sender in cut:
                    frames[at] = sender, tuple(node for node in receivers if node not in cut[sender]), payload, kind

    def _post(self, arrival: int, frames: list[Frame]) -> None:
        border, inside = self._border, frames
        if border:
            inside, is_inside = [], border.keys().isdisjoint
            for frame in frames:
                if is_inside(frame[1]):
                    inside.append(frame)
                    continue
                by_shard = defaultdict(list)
                for receiver in frame[1]:
                    by_shard[border.get(receiver, self._number)].append(receiver)
                for shard, receivers in by_shard.items():
                    part = frame[0], tuple(receivers), frame[2], frame[3]
                    if shard == self._number:
                        inside.append(part)
                    else:
                        self.exports[shard][arrival].append(part)
        if inside and self._setting.all_udp:
            self.exports[self._number][arrival] += inside
        elif inside:
            self.calendar[arrival] += inside

    def _unwrapped(self, payload: bytes) -> bytes:
        if self._setting.link_layer and isinstance(frame := self._codec.decode([payload])[0], Data):
            return frame.payload
        return payload
