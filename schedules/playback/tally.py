"""The counts that every kind of traffic keeps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...files.progress import Task
from ...topologies.topology import Ints, distinct
from .outcome import Playback
from .radios import Radio


@dataclass
class Tally:
    radio: Radio
    task: Task
    """Shows how many packets have arrived or are lost."""
    elapsed: int = 0
    transmissions: int = 0
    sent: int = 0
    delivered: int = 0
    collisions: int = 0
    tree_collisions: int | None = None
    max_delay: int = 0
    total_delay: int = 0
    energy: int = 0

    def slot(self, number: int, on_air: Ints, awake: Ints, spoiled: np.ndarray) -> None:
        """Count a slot in which the nodes `on_air` transmit, those `awake` listen, and some receptions are spoiled."""
        self.elapsed = number + 1
        self.transmissions += len(on_air)
        self.collisions += int(spoiled.sum())
        self.energy += len(distinct(np.concatenate((on_air, awake))))

    def deliver(self, packets: int, born: int = 0) -> None:
        if packets:
            self.delivered += packets
            self.total_delay += packets * (self.elapsed - born)
            self.max_delay = max(self.max_delay, self.elapsed - born)

    def outcome(self, traffic: str, frame: int, **more: Any) -> Playback:
        return Playback(
            traffic=traffic,
            radio=self.radio.name,
            frame=frame,
            cycles=-(-self.elapsed // max(frame, 1)),
            transmissions=self.transmissions,
            sent=self.sent,
            delivered=self.delivered,
            collisions=self.collisions,
            tree_collisions=self.tree_collisions,
            max_delay=self.max_delay,
            mean_delay=self.total_delay / max(self.delivered, 1),
            energy=self.energy,
            **more,
        )
