"""A color for each node, with the rule that it claims to meet."""

from dataclasses import dataclass

from ..topologies.topology import Ints, Topology
from .rules import Rule

UNDECIDED = -1
MAX_COLOR = 2**31 - 2


@dataclass(frozen=True, eq=False)
class Schedule:
    """Both arrays are indexed by node id."""

    topology: Topology
    colors: Ints
    """`UNDECIDED` where a node has none."""
    rule: Rule
    parent: Ints | None = None
    absent: frozenset[int] = frozenset()
    """Nodes that are switched off. They have no color and need none."""

    @property
    def slots(self) -> int:
        return int(self.colors.max()) + 1
