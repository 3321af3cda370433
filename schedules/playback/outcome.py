"""What playing finds."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Playback:
    """Attributes carry the names of the JSON keys, and are None where they do not apply.

    Delays are in slots, to the end of the last hop. Latencies are in seconds, to its start, as TSCH-Sim counts them.
    """

    traffic: str
    radio: str
    frame: int
    """Slots in one cycle."""
    cycles: int
    transmissions: int
    sent: int
    """Packets that should arrive."""
    delivered: int
    collisions: int
    """Receptions that another transmission spoiled."""
    tree_collisions: int | None
    """Those of them that were beacons on a link of the tree, where there is one."""
    max_delay: int
    mean_delay: float
    energy: int
    """Awake slots, summed over the nodes."""
    dead_links: int | None = None
    """Links of the tree that the network does not have, if there are any."""
    missing_cells: int | None = None
    """Cells that a timetable lacks for the packets of one frame, if any."""
    sinks: int | None = None
    """How many nodes collect the packets, if more than one."""

    # Of periodic traffic only:
    period: float | None = None
    duration: float | None = None
    queue: int | None = None
    retries: int | None = None
    delivery: float | None = None
    """`delivered` over `sent`."""
    lost: dict[str, int] | None = None
    """By cause: at a full `queue`, out of `retries`, or at a node with `no_cell` toward its parent."""
    mean_latency: float | None = None
    max_latency: float | None = None
    peak_queue: int | None = None
    duty_cycle: float | None = None
    """The share of the time for which a radio is on, as a mean over the nodes."""
    busiest: str | None = None
    """The label of the node whose radio is on the longest."""
    busiest_duty_cycle: float | None = None
    bottleneck: str | None = None
    """The label of the node whose cells are the fullest."""
    load: float | None = None
    """The tries that its packets need over the cells that it has. Above 1, its queue can only grow."""

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}
