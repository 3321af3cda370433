"""Injected faults. Each is a pure function of the seed, the link, and how many frames that link has carried."""

import struct
from dataclasses import dataclass
from hashlib import blake2b

_MOST_HELD = 3
"""A reordered frame, or the copy of a duplicated one, comes up to this many rounds late."""
_KEY = struct.Struct("<4Q")
_DRAWS = struct.Struct("<6I")
_SCALE = 2**32


@dataclass(frozen=True)
class Faults:
    seed: int = 0
    delay: tuple[int, int] = (1, 1)
    """The fewest and the most rounds that a frame takes."""
    loss: float = 0.0
    duplicate: float = 0.0
    reorder: float = 0.0

    @property
    def unreliable(self) -> bool:
        return bool(self.loss or self.duplicate or self.reorder)

    @property
    def round_trip(self) -> int:
        """The longest that a frame and its answer can take."""
        return 2 * (self.delay[1] + (_MOST_HELD if self.reorder else 0))


class Air:
    """Decides when the frames that leave one shard arrive."""

    def __init__(self, faults: Faults) -> None:
        self.faults = faults
        self.cuts: tuple[frozenset[int], ...] = ()
        """Groups of nodes that a partition has cut off from the rest."""
        self._links: dict[tuple[int, int], tuple[int, int]] = {}
        """The frames carried so far, and the arrival round of the last that kept its order."""

    @property
    def clear(self) -> bool:
        """Whether every frame simply arrives in the next round."""
        return not (self.cuts or self.faults.unreliable) and self.faults.delay == (1, 1)

    def arrivals(self, sender: int, receiver: int, now: int) -> tuple[int, ...]:
        """The rounds in which a frame sent now arrives: none if it is lost, two if it is duplicated."""
        if any((sender in cut) != (receiver in cut) for cut in self.cuts):
            return ()
        faults, (number, last) = self.faults, self._links.get((sender, receiver), (0, 0))
        digest = blake2b(_KEY.pack(faults.seed, sender, receiver, number), digest_size=_DRAWS.size).digest()
        lost, delayed, reordered, held, duplicated, lag = _DRAWS.unpack(digest)
        fewest, most = faults.delay
        arrival = max(last, now + fewest + delayed % (most - fewest + 1))
        self._links[sender, receiver] = number + 1, arrival
        if lost < faults.loss * _SCALE:
            return ()
        if reordered < faults.reorder * _SCALE:
            arrival += 1 + held % _MOST_HELD
        return (arrival, arrival + 1 + lag % _MOST_HELD) if duplicated < faults.duplicate * _SCALE else (arrival,)
