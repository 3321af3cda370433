"""Send traffic over a schedule, slot by slot, and count what arrives. Nothing is acknowledged or sent again."""

from collections.abc import Hashable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from ..files.errors import InputError, unknown
from ..topologies.loading import check_seed
from ..topologies.topology import Ints, distinct
from .choices import RuleOptions, TreeChoice, choose_tree, find_roots
from .gathering import Timetable, by_slot, has_cycle, read_cycle, slots_of, through_the_cycle, up_the_tree
from .radios import Radio, radio_for
from .result import Result
from .schedule import Schedule

TRAFFICS = ("beacon", "gather")


@dataclass(frozen=True)
class Playback:
    """Attributes carry the names of the JSON keys. Delays are in slots, from the start to the end of the last hop."""

    traffic: str
    radio: str
    frame: int
    """Slots in one cycle."""
    cycles: int
    transmissions: int
    sent: int
    """Packets that should arrive: a beacon for each neighbor, or the reading of each node but the sinks."""
    delivered: int
    collisions: int
    """Receptions that failed."""
    tree_collisions: int | None
    """Those of them that were beacons on a link of the tree, where there is one."""
    max_delay: int
    mean_delay: float
    energy: int
    """Awake slots, summed over the nodes."""

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


@dataclass(frozen=True)
class PlayOptions(RuleOptions):
    """The parameters of a radio, to use in place of the one that the schedule's rule has in mind; and a tree."""

    tree: TreeChoice | None = None
    root: Hashable | list[Any] | None = None
    seed: int = 0


def play(result: Result, traffic: str = "beacon", **options: Any) -> Playback:
    """Play the result of a run or a plan: `beacon` has everyone broadcast once, `gather` sends readings to the root.

    `rho`, or `alpha`, `beta`, `noise` and `power`, choose another radio than that of the result's rule. `tree`, `root`
    and `seed` choose another tree than the result's own, or than the breadth-first one where it has none.
    """
    known = [option.name for option in fields(PlayOptions) if option.name not in ("rule", "hops")]
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    if not isinstance(result, Result):
        raise InputError(f"expected the result of a run or a plan, not {type(result).__name__}")
    return play_schedule(result.schedule, result.details, traffic, PlayOptions(**options))


def play_schedule(
    schedule: Schedule, details: Mapping[str, Any], traffic: str, options: PlayOptions, name: str = "the schedule"
) -> Playback:
    """`details` may hold ORCHID's cycle, unchecked."""
    if traffic not in TRAFFICS:
        raise unknown("traffic", traffic, TRAFFICS)
    check_seed(options.seed)
    topology, roots = schedule.topology, find_roots(schedule.topology, options.root)
    names_tree = options.tree is not None or bool(roots)
    rule = options.choose_rule(topology, schedule.rule)
    tally = _Tally(radio_for(topology, rule))
    if traffic == "gather" and has_cycle(details):
        cycle = read_cycle(topology, details, name)
        if options.tree is not None or not set(roots) <= set(cycle.sinks):
            raise InputError(f"{name} has its own routes and sinks, so --tree and --root belong to its plan")
        frame = _gather(schedule, through_the_cycle(schedule, cycle), tally)
    elif traffic == "gather":
        parent = choose_tree(topology, options.tree, roots, options.seed, schedule.parent)
        frame = _gather(schedule, up_the_tree(schedule, parent), tally)
    elif names_tree and not schedule.rule.needs_tree:
        raise InputError(f"--tree and --root do not apply to beacons under the {schedule.rule.name} rule")
    else:
        parent = (
            choose_tree(topology, options.tree, roots, options.seed, schedule.parent) if names_tree else schedule.parent
        )
        frame = _beacon(schedule, parent, tally)
    return Playback(
        traffic=traffic,
        radio=str(rule) if rule.name in ("interference", "sinr") else "links",
        frame=frame,
        cycles=-(-tally.elapsed // max(frame, 1)),
        transmissions=tally.transmissions,
        sent=tally.sent,
        delivered=tally.delivered,
        collisions=tally.collisions,
        tree_collisions=tally.tree_collisions,
        max_delay=tally.max_delay,
        mean_delay=tally.total_delay / max(tally.delivered, 1),
        energy=tally.energy,
    )


@dataclass
class _Tally:
    radio: Radio
    elapsed: int = 0
    transmissions: int = 0
    sent: int = 0
    delivered: int = 0
    collisions: int = 0
    tree_collisions: int | None = None
    max_delay: int = 0
    total_delay: int = 0
    energy: int = 0

    def slot(self, number: int, on_air: Ints, senders: Ints, listeners: Ints, awake: Ints) -> np.ndarray:
        """Play one slot, in which the nodes `awake` listen, and say which receptions succeed."""
        clear = self.radio.decodes(on_air, senders, listeners) if len(senders) else np.ones(0, dtype=bool)
        self.elapsed = number + 1
        self.transmissions += len(on_air)
        self.collisions += len(clear) - int(clear.sum())
        self.energy += len(distinct(np.concatenate((on_air, awake))))
        return clear

    def deliver(self, packets: int) -> None:
        if packets:
            self.delivered += packets
            self.total_delay += packets * self.elapsed
            self.max_delay = self.elapsed


def _beacon(schedule: Schedule, parent: Ints | None, tally: _Tally) -> int:
    """A node is awake in its own slot and in those of its neighbors."""
    topology, on_tree = schedule.topology, 0
    tally.sent = 2 * topology.link_count
    for number, on_air in by_slot(slots_of(schedule), np.arange(len(topology))):
        source, listeners = topology.spread(on_air)
        senders = on_air[source]
        clear = tally.slot(number, on_air, senders, listeners, listeners)
        tally.deliver(int(clear.sum()))
        if parent is not None:
            on_tree += int((~clear & ((parent[senders] == listeners) | (parent[listeners] == senders))).sum())
    tally.tree_collisions = None if parent is None else on_tree
    return schedule.slots


def _gather(schedule: Schedule, timetable: Timetable, tally: _Tally) -> int:
    """A node sends all that it holds in one packet, if it holds any. It listens in every slot in which one may come."""
    is_sink, held = np.zeros(len(timetable.forwards), dtype=bool), np.zeros(len(timetable.forwards), dtype=np.int64)
    is_sink[timetable.sinks] = True
    held[: len(schedule.topology)] = 1
    held[timetable.sinks] = held[list(schedule.absent)] = 0
    is_sink[list(schedule.absent)] = False
    keeps = timetable.forwards & ~is_sink
    tally.sent, underway = int(held.sum()), int(held[keeps].sum())
    for number, hops in timetable.slots:
        if not underway:
            break
        senders, listeners, sources, targets = hops[:, held[hops[2]] > 0]
        clear = tally.slot(number, senders, senders, listeners, hops[1])
        readings = held[sources]
        held[sources] = 0
        kept = clear & keeps[targets]
        np.add.at(held, targets[kept], readings[kept])
        underway -= int(readings[~kept].sum())
        tally.deliver(int(readings[clear & is_sink[targets]].sum()))
    return timetable.frame
