"""Which moment is shown, and when the run must bring another. Keys move it in one thread, and the run follows."""

import time
from enum import Enum, auto

from ....files.errors import InputError
from .scene import Scene

_PACES = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_SLOWEST = 3600
_GLANCE_SECONDS = 0.02
_FAR_AHEAD = 20


def check_pace(seconds: float | None) -> None:
    if seconds is not None and not 0 <= seconds <= _SLOWEST:
        raise InputError(f"--pace must be from 0 to {_SLOWEST:,} seconds, not {seconds:g}")


class Move(Enum):
    STEP = auto()
    REWIND = auto()
    WAIT = auto()
    LEAVE = auto()


class Pacer:
    """Call its controls with the scene's lock held."""

    def __init__(self, scene: Scene, seconds: float = 0.0, *, paused: bool = False, rewinds: bool = False) -> None:
        self.seconds = seconds
        """The least time from one round to the next."""
        self.paused = paused
        self.place = 0
        """The number of the moment to show. It may be one that is still to come."""
        self.sought: int | None = None
        """A round that is being run to at full speed."""
        self._scene, self._rewinds, self._started = scene, rewinds, time.monotonic()

    @property
    def nap(self) -> float:
        """How long the run may sleep before it asks for its next move."""
        return _GLANCE_SECONDS if self.paused else min(max(self._left(), 0.001), _GLANCE_SECONDS)

    @property
    def is_seeking(self) -> bool:
        return self.sought is not None or self.place > self._scene.history.latest + _FAR_AHEAD

    @property
    def is_slowed(self) -> bool:
        return not self.is_seeking and bool(self.paused or self.seconds)

    def toggle(self) -> None:
        self.place = min(self.place, self._scene.history.latest + 1)
        self.paused, self.sought = not self.paused, None

    def step(self) -> None:
        """Pause, or if already paused, go one round on."""
        self.place, self.paused, self.sought = self.place + self.paused, True, None

    def back(self) -> bool:
        """Pause, and go one round back. Returns whether that round can be had."""
        history = self._scene.history
        place = self.place if self.paused and not self._scene.has_ended else min(self.place, history.latest)
        first = 0 if self._rewinds else history.oldest
        self.place, self.paused, self.sought = max(place - 1, first), True, None
        return place > first

    def seek(self, round: int) -> bool:
        """Pause at the last busy round up to this one. Returns whether that round can be had."""
        self.paused, self.sought, history = True, round, self._scene.history
        return self._rewinds or not history.oldest or history.find(round) >= history.oldest

    def leave(self) -> None:
        """Run to the end at full speed."""
        self.paused, self.sought, self.seconds, self.place = False, None, 0.0, max(self._scene.history.latest, 0)

    def faster(self) -> None:
        self.seconds = max((pace for pace in _PACES if pace < self.seconds), default=0.0)

    def slower(self) -> None:
        self.seconds = min((pace for pace in _PACES if pace > self.seconds), default=self.seconds)

    def next_move(self) -> Move:
        with self._scene.lock:
            history, has_ended = self._scene.history, self._scene.has_ended
            if self.sought is not None:
                if not has_ended and (history.latest < 0 or self._scene.latest.round < self.sought):
                    self.place = history.latest + 1
                    return Move.STEP
                self.place = max(history.find(self.sought), 0)
                if self.place >= history.oldest or not self._rewinds:
                    self.sought = None
            elif not self.paused and self.place <= history.latest and self._left() <= 0:
                self.place, self._started = self.place + 1, time.monotonic()
            if self.place < history.oldest and self._rewinds:
                return Move.REWIND
            if self.place > history.latest and not has_ended:
                return Move.STEP
            if self.place > history.latest and not self.paused:
                return Move.LEAVE
            self.place = max(min(self.place, history.latest), history.oldest)
            return Move.WAIT

    def _left(self) -> float:
        return self._started + self.seconds - time.monotonic()
