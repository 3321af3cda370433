"""A deployed schedule or timetable that `--keep` starts from. Nodes and links may have come and gone since."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..files.errors import InputError, flag_of, log
from ..topologies.topology import Ints, Topology
from ..topologies.trees import ROOT
from .files.claims import claimed_demand, claimed_reading, claimed_rule, claimed_seed
from .files.content import Content, read_content
from .files.reading import match
from .rules import Rule
from .schedule import Schedule
from .timetables.trees import LOOSE, followed_by, regrown


@dataclass(frozen=True, eq=False)
class Kept:
    """What the file says of the nodes that are still there, by their ids in the network of today."""

    name: str
    colors: Ints
    """`UNDECIDED` for a new node. They mean nothing in a timetable."""
    parent: Ints | None
    """A whole tree on today's links, where the file has one. New nodes and orphans have been given parents."""
    cells: Ints | None
    """None unless it is a timetable. A cell may be on a link that is gone."""
    rule: Rule | None
    """The rule that the file says it meets."""
    demand: int | None
    """The `--demand` that it was made with."""


def read_kept(topology: Topology, source: Any, roots: Sequence[int] = (), rule: str | None = None) -> Kept:
    """`source` is a path or a result. `roots` take the place of the file's own in their components.

    `rule` is the one that the user names, which excuses a file whose own is unknown or cannot apply.
    """
    content = read_content(source)
    saved, name = match(topology, content, exactly=False), content.file.name
    parent, cells = saved.parent, saved.cells
    if cells is None:
        shares_nodes = (saved.colors >= 0).any()
    else:
        parent = followed_by(topology, cells) if parent is None else parent
        shares_nodes = (parent != LOOSE).any()
    if not shares_nodes:
        raise InputError(f'{name} gives no slot to any node of {topology.name}, such as "{topology.labels[0]}"')
    _warn_if_read_differently(topology, content)
    if parent is not None:
        parent = regrown(topology, _still_linked(topology, parent, roots))
    claimed = claimed_rule(topology, content, rule) if "rule" in content.document else None
    return Kept(name, saved.colors, parent, cells, claimed, claimed_demand(content))


def _warn_if_read_differently(topology: Topology, content: Content) -> None:
    """A flag that was forgotten gives another network, on which much would move for no reason."""
    then, now = claimed_reading(content, None), {"range": topology.range, **topology.reading}
    if "seed" in now and "seed" in content.document:
        then["seed"] = claimed_seed(content, of_network=True)
    for name, value in then.items():
        if value is not None and now.get(name) != value:
            flag = f"{flag_of(name)} {value}"
            log.warning(f"{content.file.name} is for a network read with {flag}, and {topology.name} was not read so")


def _still_linked(topology: Topology, parent: Ints, roots: Sequence[int]) -> Ints:
    parent, child = parent.copy(), np.flatnonzero(parent >= 0)
    parent[child[~topology.linked(child, parent[child])]] = LOOSE
    if roots:
        parent[(parent == ROOT) & np.isin(topology.components, topology.components[list(roots)])] = LOOSE
        parent[list(roots)] = ROOT
    return parent


def count_moved(kept: Kept, schedule: Schedule) -> int:
    """The nodes that have another color now, or the cells that are gone. New and departed nodes do not count."""
    if kept.cells is None:
        return int(((kept.colors >= 0) & (schedule.colors >= 0) & (kept.colors != schedule.colors)).sum())
    assert schedule.cells is not None
    return len(set(map(tuple, kept.cells.tolist())).difference(map(tuple, schedule.cells.tolist())))
