"""Injected faults. Each is a pure function of the seed, the link, and how many frames that link has carried."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]

_MOST_HELD = 3
"""A reordered frame, or the copy of a duplicated one, comes up to this many rounds late."""
_SCALE = 2**32
_DRAWS = 6


@dataclass(frozen=True)
class Faults:
    seed: int = 0
    delay: tuple[int, int] = (1, 1)
    """The fewest and the most rounds that a frame takes."""
    loss: float = 0.0
    duplicate: float = 0.0
    reorder: float = 0.0
    script: Mapping[tuple[int, int], Sequence[int]] | None = None
    """By (sender, receiver): the rounds in which the link's first frames arrive. Later frames are drawn as usual."""

    @property
    def unreliable(self) -> bool:
        return bool(self.loss or self.duplicate or self.reorder)

    @property
    def harmless(self) -> bool:
        """Whether every frame simply arrives in the next round."""
        return not self.unreliable and self.delay == (1, 1) and self.script is None

    @property
    def round_trip(self) -> int:
        """The longest that a frame and its answer can take."""
        return 2 * (self.delay[1] + (_MOST_HELD if self.reorder else 0))


class Air:
    """Decides when the frames that leave one shard arrive. Only the digest is worked out frame by frame."""

    def __init__(self, faults: Faults, senders: Ints, receivers: Ints) -> None:
        """It is given every link that it will ever carry a frame on."""
        self.faults = faults
        self.cuts: tuple[frozenset[int], ...] = ()
        """Groups of nodes that a partition has cut off from the rest."""
        self._links = np.sort(_keys(senders, receivers))
        self._carried = np.zeros(len(self._links), dtype=np.int64)
        self._last = np.zeros(len(self._links), dtype=np.int64)
        """The arrival round of the last frame that kept its order."""

    def arrivals(self, senders: Ints, receivers: Ints, now: int) -> tuple[Ints, Ints]:
        """For frames sent now, in order: the index and the round of each arrival. A lost one has none, a copied two."""
        faults, keys = self.faults, _keys(senders, receivers)
        index = np.argsort(keys, kind="stable")
        for cut in map(list, self.cuts):
            index = index[np.isin(senders[index], cut) == np.isin(receivers[index], cut)]
        keys = keys[index]
        link = np.searchsorted(self._links, keys)
        number = self._carried[link] + np.arange(len(keys)) - np.searchsorted(keys, keys)
        self._carried[link] = number + 1  # of several frames on one link, the last is what stays

        lost, delayed, reordered, held, duplicated, lag = _draws(faults.seed, keys, number)
        arrival = now + self._in_order(link, self._delays(keys, number, delayed, now), now)
        if faults.reorder:
            arrival += (reordered < faults.reorder * _SCALE) * (1 + held % _MOST_HELD)
        kept = lost >= faults.loss * _SCALE
        if faults.duplicate:
            index, arrival = np.append(index, index), np.append(arrival, arrival + 1 + lag % _MOST_HELD)
            kept = np.append(kept, kept & (duplicated < faults.duplicate * _SCALE))
        order = np.argsort(index := index[kept], kind="stable")
        return index[order], arrival[kept][order]

    def _delays(self, keys: Ints, numbers: Ints, draws: Ints, now: int) -> Ints:
        (fewest, most), script = self.faults.delay, self.faults.script
        delays = fewest + draws % (most - fewest + 1)
        for at, (key, number) in enumerate(zip(keys.tolist(), numbers.tolist(), strict=True)) if script else ():
            if script and number < len(rounds := script.get(divmod(key, _SCALE), ())):
                delays[at] = max(1, rounds[number] - now)
        return delays

    def _in_order(self, link: Ints, delays: Ints, now: int) -> Ints:
        """Hold each frame until the one before it on its link has arrived. The frames are sorted by link."""
        delays = np.maximum(delays, self._last[link] - now)
        apart = link * (delays.max(initial=0) + 1)
        delays = np.maximum.accumulate(delays + apart) - apart
        self._last[link] = now + delays
        return delays


def _keys(senders: Ints, receivers: Ints) -> Ints:
    return senders.astype(np.int64) << 32 | receivers


def _draws(seed: int, keys: Ints, numbers: Ints) -> Ints:
    """Rows of 32-bit numbers, with a column for each frame. Released results depend on this very hash."""
    inputs = np.column_stack((np.full(len(keys), seed), keys >> 32, keys % _SCALE, numbers)).astype("<u8")
    blank, digests = blake2b(digest_size=4 * _DRAWS).copy, bytearray()
    for data in inputs.view("V32").ravel().tolist():
        state = blank()  # a copy takes a third less time than a new one
        state.update(data)
        digests += state.digest()
    return np.frombuffer(digests, dtype="<u4").reshape(-1, _DRAWS).T.astype(np.int64)
