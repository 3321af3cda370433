"""The signs on the map, and the nodes and links that carry them."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from rich.segment import Segment

from ....emulator.engine.reports import Sent
from ....schedules.rules import Rule, rivalry_of
from ....topologies.topology import distinct
from ....topologies.trees import ROOT
from ...traces.transcript import colliders
from ..state.scene import Snapshot
from .look import Look


class Mark(NamedTuple):
    meaning: str
    sign: str
    plain: str
    """Its sign in ASCII."""
    alarms: bool = False

    def shown(self, look: Look) -> str:
        return self.sign if look.unicode else self.plain


CONFLICT, OFF, RECOLORED = Mark("conflict", "!", "!", True), Mark("off", "×", "x"), Mark("recolored", "◆", "*")
LOST, COLLISION = Mark("lost", "✗", "X", True), Mark("collision", "✱", "#", True)
ORPHAN = Mark("cut from its parent", "?", "?", True)
THE_ROOT, FOCUS, RIVAL = Mark("root", "★", "@"), Mark("selected", "◉", "&"), Mark("rival", "○", "~")


class Picture(NamedTuple):
    lines: list[list[Segment]]
    marks: Sequence[Mark]
    """Those that appear in it."""
    scale: tuple[str, int] | None = None
    """If its colors are a scale: what of, and the top."""


class Hop(NamedTuple):
    """One message on one link."""

    sender: int
    receiver: int
    kind: int
    mishap: Mark | None


def hops_of(messages: Sequence[Sent]) -> Iterator[Hop]:
    for sent in messages:
        arrivals = sent.arrivals or [(sent.round,)] * len(sent.receivers)
        for receiver, rounds, others in zip(sent.receivers, arrivals, colliders(sent), strict=True):
            yield Hop(sent.sender, receiver, sent.kind, COLLISION if others else None if rounds else LOST)


def rivals_of(node: int, snapshot: Snapshot, rule: Rule) -> list[int]:
    """The nodes that must not share its slot, or in a timetable, its cells."""
    topology, parent = snapshot.moment.topology, snapshot.nodes.parent
    if not rule.has_cells or parent is None:
        rivals = distinct(rivalry_of(topology, rule, parent).rivals(np.array([node]))[1])
    elif parent[node] == ROOT:
        return []
    else:
        ends, (senders, receivers) = [node, parent[node]], topology.audible()
        near = np.concatenate((ends, senders[np.isin(receivers, ends)], receivers[np.isin(senders, ends)]))
        rivals = np.flatnonzero((parent != ROOT) & (np.isin(np.arange(len(parent)), near) | np.isin(parent, near)))
    return [rival for rival in rivals.tolist() if rival != node]


def marked(snapshot: Snapshot, focus: int | None, rivals: Sequence[int]) -> dict[Mark, Collection[int]]:
    """Where a node can carry only one sign, a later one hides an earlier."""
    moment, parent = snapshot.moment, snapshot.nodes.parent
    return {
        THE_ROOT: () if parent is None else np.flatnonzero((parent == ROOT) & (moment.topology.degrees > 0)).tolist(),
        RIVAL: rivals,
        RECOLORED: moment.repair.recolored if moment.repair else (),
        OFF: moment.absent,
        ORPHAN: moment.orphans,
        CONFLICT: [node for pair in moment.conflicts for node in pair[:2]],
        FOCUS: () if focus is None else (focus,),
    }
