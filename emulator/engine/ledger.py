"""Counts what one shard's nodes send, and lists it for whoever watches."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...topologies.topology import Ints
from ...transport.radio import MAC_BYTES
from ..setup.scenario import Setting
from .mail import Frame, Frames
from .reports import Sent


class Item(NamedTuple):
    """A message that a link layer's frame completes; or, if it completes none, one of the layer's own kinds."""

    kind: int
    size: int = 0
    """The bytes of a message."""
    payload: bytes = b""
    """This and the rest are filled in only where the sender is watched."""
    receivers: Sequence[int] = ()
    repeats: Sequence[bytes] = ()


class Ledger:
    def __init__(self, ids: Ints, setting: Setting) -> None:
        self.counts: Counter[int] = Counter()
        self.packed: Counter[int] = Counter()
        self.deliveries = self.bytes = self.largest = 0
        self.sent: list[Sent] = []
        self.watched: set[int] = set()
        self.ids, self.traffic = ids, np.zeros(len(ids), dtype=np.int32)
        """The shard's nodes, and the messages that each has sent."""
        self.row_of = np.zeros(ids.max() + 1, dtype=np.int32)
        self.row_of[ids] = np.arange(len(ids))
        self._linked, self._watches_all = setting.link_layer, setting.tap_messages
        self._header = MAC_BYTES if setting.radio else 0

    def watches(self, sender: int) -> bool:
        return self._watches_all or sender in self.watched

    def watched_among(self, frames: Frames) -> Iterable[int]:
        """Their indexes."""
        if self._watches_all:
            return range(len(frames))
        return [at for at, sender in enumerate(frames.senders) if sender in self.watched] if self.watched else ()

    def count(self, frames: Frames, senders: Ints) -> None:
        sizes, contents = list(map(len, frames.payloads)), frames.contents
        self.bytes += sum(sizes) + self._header * len(frames)
        if self._linked:
            sizes = [item.size for items in contents for item in items]
            self.packed.update([item.kind for items in contents for item in items[1:]])
        self.counts.update([items[0].kind for items in contents] if self._linked else contents)
        self.largest = max(self.largest, max(sizes, default=0))
        np.add.at(self.traffic, self.row_of[senders], np.int32(1))

    def listed(
        self,
        frame: Frame,
        round: int,
        arrivals: Mapping[int, Sequence[int]] | None = None,
        collisions: Mapping[int, Sequence[int]] | None = None,
    ) -> list[Sent]:
        """The messages of a frame, with its fate at each receiver. Without `arrivals`, all get it in `round`."""
        sender, receivers, payload, contents = frame
        items = contents if self._linked else [Item(contents, len(payload), payload, receivers)]
        sizes = [item.size for item in items[1:]]
        return [
            Sent(
                round,
                sender,
                item.kind,
                item.payload,
                size,
                item.receivers,
                None if arrivals is None else [tuple(arrivals.get(node, ())) for node in item.receivers],
                [(node, collisions[node]) for node in item.receivers if node in collisions] if collisions else (),
                item.repeats,
            )
            for item, size in zip(items, [self._header + len(payload) - sum(sizes), *sizes], strict=True)
            if item.payload
        ]
