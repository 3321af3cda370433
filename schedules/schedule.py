"""A color for each node, or cells for each link of a tree, with the rule that they claim to meet."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..topologies.topology import Ints, Topology
from .rules import Rule

UNDECIDED = -1
MAX_COLOR = 2**31 - 2
SLOT, CHANNEL, SENDER, RECEIVER = range(4)
"""The columns of a timetable's cells."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """`colors`, `parent` and `demand` are indexed by node id."""

    topology: Topology
    colors: Ints
    """`UNDECIDED` where a node has none. In a timetable, the first slot in which a node sends, or 0."""
    rule: Rule
    parent: Ints | None = None
    absent: frozenset[int] = frozenset()
    """Nodes that are switched off. They have no color and need none."""
    cells: Ints | None = None
    """A timetable's rows of slot, channel, sender and receiver."""
    demand: Ints | None = None
    """The packets that each node of a timetable makes in a frame."""

    @classmethod
    def of_cells(
        cls,
        topology: Topology,
        cells: ArrayLike,
        rule: Rule,
        parent: Ints,
        demand: Ints,
        absent: frozenset[int] = frozenset(),
        undecided: ArrayLike = (),
    ) -> Self:
        """A timetable, with its cells in order. `undecided` lists the nodes that have not finished."""
        rows = np.asarray(cells, dtype=np.int64).reshape(-1, 4)
        rows = rows[np.lexsort(rows.T[::-1])]
        colors = np.zeros(len(topology), dtype=np.int64)
        senders, first = np.unique(rows[:, SENDER], return_index=True)
        colors[senders] = rows[first, SLOT]
        colors[np.asarray(undecided, dtype=np.int64)] = colors[list(absent)] = UNDECIDED
        return cls(topology, colors, rule, parent, absent, rows, demand)

    @property
    def slots(self) -> int:
        """The length of the frame."""
        used = self.colors if self.cells is None else self.cells[:, SLOT]
        return int(used.max(initial=-1)) + 1
