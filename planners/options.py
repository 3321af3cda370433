"""What a planner is asked for, and what it hands back."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..files.errors import unknown
from ..schedules.choices import RuleOptions, TreeChoice, choose_tree
from ..schedules.keeping import Kept
from ..schedules.rules import Rule
from ..schedules.rules.physical import check_number
from ..schedules.timetables.traffic import check_demand
from ..topologies.loading import check_seed
from ..topologies.topology import Ints, Topology

ROUTINGS = ("shortest", "greedy")


@dataclass(frozen=True)
class Options(RuleOptions):
    """The keywords of `plan`. None stands for an option that was not given."""

    tree: TreeChoice | None = None
    root: Hashable | list[Hashable] | None = None
    routing: str | None = None
    cell: float | None = None
    seed: int = 0
    demand: int | None = None
    keep: Any = None
    """A path, or a result."""

    def __post_init__(self) -> None:
        check_seed(self.seed)
        if self.routing is not None and self.routing not in ROUTINGS:
            raise unknown("routing", self.routing, ROUTINGS)
        if self.demand is not None:
            check_demand(self.demand)
        if self.cell is not None:
            check_number("cell", self.cell, 0, above=True)


OPTIONS = tuple(option.name for option in fields(Options))


class Task(NamedTuple):
    """Checked options, with the rule and the roots that they mean on this network."""

    topology: Topology
    rule: Rule
    roots: list[int]
    options: Options
    kept: Kept | None = None

    def tree(self) -> Ints:
        """The one that is asked for, or else the one that is kept, or else a breadth-first one."""
        own = None if self.kept is None else self.kept.parent
        return choose_tree(self.topology, self.options.tree, self.roots, self.options.seed, own)


@dataclass(frozen=True, eq=False)
class Draft:
    """A planner's answer, before the check."""

    colors: Ints
    parent: Ints | None = None
    details: dict[str, Any] = field(default_factory=dict)
    """Further JSON keys of the result."""
    chosen: dict[str, Any] = field(default_factory=dict)
    """The values that the planner took for options that were left open."""
    cells: Ints | None = None
    demand: Ints | None = None
