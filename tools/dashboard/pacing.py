"""When the next round may start. The dashboard's thread works the controls while the run waits here."""

import asyncio
import time

from ...files.errors import InputError

_PACES = (0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_SLOWEST = 3600
_GLANCE_SECONDS = 0.02


class Pacer:
    def __init__(self, seconds: float = 0.0) -> None:
        if not 0 <= seconds <= _SLOWEST:
            raise InputError(f"--pace must be from 0 to {_SLOWEST:,} seconds, not {seconds:g}")
        self.seconds = seconds
        """The least time from one round to the next."""
        self.paused = False
        self._granted = self._taken = 0
        self._started = time.monotonic()

    def toggle(self) -> None:
        self._granted, self.paused = self._taken, not self.paused

    def step(self) -> None:
        """Pause, or if already paused, allow one more round."""
        self._granted, self.paused = max(self._granted, self._taken) + self.paused, True

    def faster(self) -> None:
        self.seconds = max((pace for pace in _PACES if pace < self.seconds), default=0.0)

    def slower(self) -> None:
        self.seconds = min((pace for pace in _PACES if pace > self.seconds), default=self.seconds)

    async def wait(self) -> None:
        """The loop runs meanwhile, so shards keep hearing from the coordinator through any pause."""
        while (left := self._left()) > 0:
            await asyncio.sleep(min(max(left, 0.001), _GLANCE_SECONDS))
        self._taken, self._started = self._taken + 1, time.monotonic()

    def _left(self) -> float:
        if self.paused:
            return 0 if self._granted > self._taken else _GLANCE_SECONDS
        return self._started + self.seconds - time.monotonic()
