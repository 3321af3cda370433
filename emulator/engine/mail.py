"""Frames in flight, held as arrays, and their sorting into inboxes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from ...topologies.topology import Ints

Letter = tuple[int, Any]
"""A sender, and its decoded message."""
Parcel = tuple[int, Sequence[int], bytes]
"""A frame on its way to another shard: sender, receivers, bytes."""
Decoder = Callable[[Iterable[bytes]], list[Any]]
Frame = tuple[int, tuple[int, ...], bytes, Any]
"""Sender, receivers, bytes, and what it is counted as: the message's kind, or under a link layer a list of `Item`."""

_BLOCK = 128
"""Nodes whose mail is decoded together. It is read while still in the cache, and SERENA takes 1.3 KB a node less."""


class Frames:
    """A round's frames, end to end in one list and read by column. Keeping a tuple for each cost a tenth of a run."""

    def __init__(self, frames: Iterable[Frame] = ()) -> None:
        self.fields: list[Any] = list(chain.from_iterable(frames))
        """To add a frame, extend this with it."""

    def __len__(self) -> int:
        return len(self.fields) // 4

    def __getitem__(self, at: int) -> Frame:
        return tuple(self.fields[4 * at : 4 * at + 4])

    def __iter__(self) -> Iterator[Frame]:
        return zip(self.senders, self.receivers, self.payloads, self.contents, strict=True)

    @property
    def senders(self) -> list[int]:
        return self.fields[0::4]

    @property
    def receivers(self) -> list[tuple[int, ...]]:
        return self.fields[1::4]

    @property
    def payloads(self) -> list[bytes]:
        return self.fields[2::4]

    @property
    def contents(self) -> list[Any]:
        return self.fields[3::4]


class Inboxes(NamedTuple):
    """The node in `rows[i]` gets `letters[bounds[i]:bounds[i + 1]]`."""

    rows: Sequence[int]
    bounds: Sequence[int]
    letters: Sequence[Letter]


class _Block(NamedTuple):
    rows: list[int]
    bounds: list[int]
    frame: Ints
    """Of each letter."""
    fresh: Ints
    spent: Ints
    """The frames that no earlier block needs, and those that no later one does."""


@dataclass(eq=False)
class Routes:
    """Who gets which frame. `senders` has an entry for each frame, and the next two have one for each delivery."""

    senders: Ints
    frame: Ints
    receivers: Ints
    row_of: Ints

    @classmethod
    def of(cls, senders: Sequence[int], groups: Sequence[Sequence[int]], row_of: Ints) -> Self:
        frame = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), dtype=np.int64, count=len(groups)))
        receivers = np.fromiter(chain.from_iterable(groups), dtype=np.int64, count=len(frame))
        return cls(np.array(senders, dtype=np.int64), frame, receivers, row_of)

    @cached_property
    def blocks(self) -> list[_Block]:
        """The nodes with mail, and which frames make up their inboxes.

        One sort by receiver and sender does it. With nodes woken in row order, 100,000 of them took a third less time
        than with a list appended to for each receiver.
        """
        by_sender = np.argsort(self.senders, kind="stable")
        place = np.empty_like(by_sender)
        place[by_sender] = np.arange(len(place))
        keys = np.sort(self.row_of[self.receivers].astype(np.int64) << 32 | place[self.frame])
        rows, frame = keys >> 32, by_sender[keys & 0xFFFFFFFF]
        bounds = np.flatnonzero(np.diff(rows, prepend=-1, append=-1))
        cuts = [bounds[first : first + _BLOCK + 1] for first in range(0, len(bounds) - 1, _BLOCK)]
        needs = [frame[at[0] : at[-1]] for at in cuts]
        fresh, spent = self._last_needed(needs[::-1])[::-1], self._last_needed(needs)
        return [
            _Block(rows[at[:-1]].tolist(), (at - at[0]).tolist(), *rest)
            for at, *rest in zip(cuts, needs, fresh, spent, strict=True)
        ]

    def _last_needed(self, needs: Sequence[Ints]) -> list[Ints]:
        """Of the frames that each block needs, those that none after it does."""
        if len(needs) == 1:
            return [np.arange(len(self.senders))]
        last = np.full(len(self.senders), -1, dtype=np.int32)
        for block, frames in enumerate(needs):
            last[frames] = block
        order = np.argsort(last, kind="stable")
        bounds = np.searchsorted(last[order], np.arange(len(needs) + 1)).tolist()
        return [order[start:end] for start, end in pairwise(bounds)]


class Mail(NamedTuple):
    routes: Routes
    payloads: list[bytes]

    @classmethod
    def joined(cls, batches: Sequence["Mail"]) -> "Mail":
        if len(batches) == 1:
            return batches[0]
        routes, firsts = [mail.routes for mail in batches], np.cumsum([0, *(len(mail.payloads) for mail in batches)])
        whole = Routes(
            np.concatenate([each.senders for each in routes]),
            np.concatenate([each.frame + first for each, first in zip(routes, firsts, strict=False)]),
            np.concatenate([each.receivers for each in routes]),
            routes[0].row_of,
        )
        return cls(whole, list(chain.from_iterable(mail.payloads for mail in batches)))

    def only(self, deliveries: Any) -> "Mail":
        """With just the deliveries that an ascending index or a mask picks, and the frames that those need."""
        routes, frame = self.routes, self.routes.frame[deliveries]
        is_first = np.diff(frame, prepend=-1) != 0
        used = frame[is_first]
        part = Routes(routes.senders[used], np.cumsum(is_first) - 1, routes.receivers[deliveries], routes.row_of)
        return Mail(part, list(map(self.payloads.__getitem__, used.tolist())))

    def parcels(self) -> list[Parcel]:
        routes, receivers = self.routes, self.routes.receivers.tolist()
        bounds = np.searchsorted(routes.frame, np.arange(len(self.payloads) + 1)).tolist()
        groups = [receivers[start:end] for start, end in pairwise(bounds)]
        return list(zip(routes.senders.tolist(), groups, self.payloads, strict=True))

    def inboxes(self, decode: Decoder) -> Iterator[Inboxes]:
        """A frame is decoded once, for the first block that needs it, and let go after the last."""
        letters = np.empty(len(self.payloads), dtype=object)
        for rows, bounds, frame, fresh, spent in self.routes.blocks:
            messages = decode(map(self.payloads.__getitem__, fresh.tolist()))
            pairs = zip(self.routes.senders[fresh].tolist(), messages, strict=True)
            letters[fresh] = np.fromiter(pairs, dtype=object, count=len(fresh))
            yield Inboxes(rows, bounds, tuple(letters[frame].tolist()))  # a tuple is the cheaper to slice
            letters[spent] = None
