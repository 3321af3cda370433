"""Carries one shard's frames over links: applies the faults, and files each frame under the round of its arrival."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import itemgetter

import numpy as np

from ...topologies.topology import Ints, distinct
from ...transport.faults import Air
from ..setup.events import Change
from ..setup.regions import Region
from .linked import LinkedNode
from .mail import Frames, Inboxes, Mail, Parcel, Routes
from .node import Node, Outbox
from .reports import Sent

_SENDER, _RECEIVERS, _PAYLOAD = map(itemgetter, range(3))
_KEPT_FRAMES = 100_000
"""A round of up to this many frames is kept until the next, for a dashboard that turns to other nodes meanwhile."""


class Medium:
    def __init__(self, region: Region, outbox: Outbox) -> None:
        self.calendar: defaultdict[int, list[Mail]] = defaultdict(list)
        self.exports: defaultdict[int, defaultdict[int, list[Parcel]]] = defaultdict(lambda: defaultdict(list))
        """By shard and arrival round: what must travel over UDP."""
        self._number, self._setting, self._outbox, self._ledger = region.number, region.setting, outbox, outbox.ledger
        self._decode = outbox.wire.decode if self._setting.link_layer else outbox.codec.decode
        faults = self._setting.faults
        is_cut = any(change.cuts for change in self._setting.changes)
        self._air = Air(faults, *region.links()) if is_cut or not faults.harmless else None
        self._shard_of = None
        if len(region.ids) > region.size:
            self._shard_of = np.zeros(region.ids.max() + 1, dtype=np.uint16)
            self._shard_of[region.ids] = region.owner
        self._addresses: tuple[list[int], list[tuple[int, ...]]] = [], []
        self._routes = Routes.of([], [], outbox.ledger.row_of)
        self._latest = 0, Frames()

    def new_node(self, id: int, neighbors: tuple[int, ...]) -> Node:
        return (LinkedNode if self._setting.link_layer else Node)(id, neighbors, self._outbox)

    def carry(self, frames: Frames, now: int, clocks: Mapping[int, int] | None) -> None:
        """Take one round's frames. With a free clock, `clocks` gives each sender its own time."""
        is_kept = clocks is None and not self._air and len(frames) <= _KEPT_FRAMES
        self._latest = now + 1, frames if is_kept else Frames()
        if not frames:
            return
        ledger, routes = self._ledger, self._routes_of(frames)
        mail = Mail(routes, frames.payloads)
        ledger.count(frames, routes.senders)
        if self._air:
            index, arrivals = self._air.arrivals(routes.senders[routes.frame], routes.receivers, now)
            self._list_fates(frames, now + 1, routes.frame[index], routes.receivers[index], arrivals)
            self._post_each(mail, index, arrivals)
            return
        for at in ledger.watched_among(frames):
            ledger.sent += ledger.listed(frames[at], 1 + (now if clocks is None else clocks[frames[at][0]]))
        if clocks is None:
            self._post(now + 1, mail)
        else:
            times = np.array([clocks[sender] for sender in frames.senders])
            self._post_each(mail, np.arange(len(routes.frame)), times[routes.frame] + 1)

    def accept(self, arrival: int, parcels: Sequence[Parcel]) -> None:
        routes = Routes.of(list(map(_SENDER, parcels)), list(map(_RECEIVERS, parcels)), self._ledger.row_of)
        self.calendar[arrival].append(Mail(routes, list(map(_PAYLOAD, parcels))))

    def deliver(self, now: int) -> Iterator[Inboxes]:
        if now in self.calendar:
            mail = Mail.joined(self.calendar.pop(now))
            self._ledger.deliveries += len(mail.routes.frame)
            yield from mail.inboxes(self._decode)

    def apply(self, change: Change) -> None:
        """What is in flight on a link that goes down is lost."""
        if self._air and change.cuts is not None:
            self._air.cuts = change.cuts
        down = [key for a, b in change.down for key in (a << 32 | b, b << 32 | a)]
        for batches in self.calendar.values() if down else ():
            for at, mail in enumerate(batches):
                routes = mail.routes
                batches[at] = mail.only(~np.isin(routes.senders[routes.frame] << 32 | routes.receivers, down))

    def latest(self) -> list[Sent]:
        """What the watched nodes sent in the round just run, where no fault could befall it."""
        round, frames = self._latest
        return [sent for at in self._ledger.watched_among(frames) for sent in self._ledger.listed(frames[at], round)]

    def activity(self) -> None:
        """Links have no radio."""

    def _routes_of(self, frames: Frames) -> Routes:
        """Where the same nodes send to the same receivers round after round, one sort serves: gossip gains a tenth."""
        addresses = frames.senders, frames.receivers
        if addresses != self._addresses:
            self._addresses, self._routes = addresses, Routes.of(*addresses, self._ledger.row_of)
        return self._routes

    def _list_fates(self, frames: Frames, round: int, frame: Ints, receivers: Ints, arrivals: Ints) -> None:
        if not (watched := self._ledger.watched_among(frames)):
            return
        bounds = np.searchsorted(frame, np.arange(len(frames) + 1)).tolist()
        for at in watched:
            fates, own = defaultdict(list), slice(bounds[at], bounds[at + 1])
            for receiver, arrival in zip(receivers[own].tolist(), arrivals[own].tolist(), strict=True):
                fates[receiver].append(arrival)
            self._ledger.sent += self._ledger.listed(frames[at], round, fates)

    def _post_each(self, mail: Mail, deliveries: Ints, arrivals: Ints) -> None:
        for arrival, chosen in _grouped(arrivals):
            self._post(arrival, mail.only(deliveries[chosen]))

    def _post(self, arrival: int, mail: Mail) -> None:
        parts = [(self._number, mail)]
        if self._shard_of is not None:
            parts = [(shard, mail.only(chosen)) for shard, chosen in _grouped(self._shard_of[mail.routes.receivers])]
        for shard, part in parts:
            if shard != self._number or self._setting.all_udp:
                self.exports[shard][arrival] += part.parcels()
            else:
                self.calendar[arrival].append(part)


def _grouped(values: Ints) -> Iterable[tuple[int, Ints]]:
    """Each distinct value, with the ascending indexes at which it stands."""
    order = np.argsort(values, kind="stable")
    kinds = distinct(values)
    return zip(kinds.tolist(), np.split(order, np.searchsorted(values[order], kinds[1:])), strict=False)
