"""Add up what the radios did, as seconds and millijoules. docs/radio.md has the sources of the constants."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...transport.radio import TICK_SECONDS as TICK_SECONDS
from .reports import Activity, Report

_VOLTS = 3.0
_SENDING_MILLIAMPS, _LISTENING_MILLIAMPS = 17.4, 18.8
_BYTE_SECONDS = 32e-6
_PREAMBLE_BYTES = 6
_WAIT_SECONDS = 2.2e-3
"""How long a radio listens in a tick that brings no frame. A frame starts halfway through that."""
_LISTED_LINKS = 100


def merged(reports: Iterable[Report]) -> Activity | None:
    """Of all shards as one. None off the radio."""
    if not (parts := [report.radio for report in reports if report.radio is not None]):
        return None
    frames, sent, receptions, received, collisions, largest, discovered, missed = zip(*parts, strict=True)
    sums = sum(frames), sum(sent), sum(receptions), sum(received), sum(collisions)
    return Activity(*sums, max(largest), sum(discovered), sorted(link for links in missed for link in links))


class RadioTally:
    """The totals of a run so far."""

    def __init__(self, nodes: int, discovers: bool) -> None:
        self.frames = self.collisions = self.largest = self.discovered = self.discovery_ticks = 0
        self.missed: set[tuple[int, int]] = set()
        self._nodes, self._discovers = nodes, discovers
        self._sent_bytes = self._receptions = self._received_bytes = 0
        self._tick = self._node_ticks = self._busy_node_ticks = 0
        """The ticks that all radios together were on: until now, and until the last frame or decision."""

    def observe(self, reports: Sequence[Report], absent: int) -> None:
        """Take in one tick. `absent` is the number of nodes that were off since the last."""
        tick, activity = max(report.round for report in reports), merged(reports)
        self._node_ticks += (tick - self._tick) * (self._nodes - absent)
        self._tick = tick
        if activity is None:
            return
        if activity.frames or any(report.decisions for report in reports):
            self._busy_node_ticks = self._node_ticks
        self.frames += activity.frames
        self.collisions += activity.collisions
        self.largest = max(self.largest, activity.largest)
        self._sent_bytes += activity.frame_bytes
        self._receptions += activity.receptions
        self._received_bytes += activity.received_bytes
        self.discovered += activity.discovered
        self.discovery_ticks = tick if activity.discovered else self.discovery_ticks
        self.missed.update((a, b) for a, b in activity.missed)

    @property
    def millijoules(self) -> float:
        """A node's mean, until the network falls silent."""
        sending = (self._sent_bytes + _PREAMBLE_BYTES * self.frames) * _BYTE_SECONDS
        receiving = (self._received_bytes + _PREAMBLE_BYTES * self._receptions) * _BYTE_SECONDS
        waiting = (self._busy_node_ticks - self.frames - self._receptions / 2) * _WAIT_SECONDS
        return _VOLTS * (_SENDING_MILLIAMPS * sending + _LISTENING_MILLIAMPS * (receiving + waiting)) / self._nodes

    def summary(self, ticks: int, labels: Sequence[str]) -> dict[str, Any]:
        """The result's `radio`, where the last decision fell in tick `ticks`."""
        costs = {
            "ticks": ticks,
            "seconds": round(ticks * TICK_SECONDS, 2),
            "frames": self.frames,
            "collisions": self.collisions,
            "max_frame_bytes": self.largest,
            "millijoules": round(self.millijoules, 3),
        }
        if not self._discovers:
            return costs
        missed = [[labels[a], labels[b]] for a, b in sorted(self.missed)[:_LISTED_LINKS]]
        return costs | {"discovery_ticks": self.discovery_ticks, "links_missed": len(self.missed), "missed": missed}
