"""What a run, a plan or a check reports: a schedule, the verdict on it, and what it cost."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .bounds import bound_of
from .check import Conflict, count_exposed, find_conflicts, find_orphans
from .schedule import Schedule
from .summary import Summary
from .timetables.traffic import Load

FORMAT = 2
"""The newest version of the JSON form, which timetables need. A schedule of one slot a node is still written as 1.

Every later release must read every earlier version.
"""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Attributes carry the names of the JSON keys."""

    schedule: Schedule
    clashes: list[Conflict]
    """The conflicts, by node id."""
    lower_bound: int
    method: str = "unknown"
    seed: int = 0
    parameters: dict[str, Any] = field(default_factory=dict)
    """The options that reproduce it, by their Python names."""
    stopped: str | None = None
    """Why a run did not finish: `stall` or `max-rounds`."""
    waiting: dict[str, str] = field(default_factory=dict)
    """What the first few unfinished nodes wait for, by label."""
    rounds: int = 0
    deliveries: int = 0
    bytes: int = 0
    max_message_bytes: int = 0
    by_type: dict[str, int] = field(default_factory=dict)
    transport: dict[str, int] = field(default_factory=lambda: {"datagrams": 0, "resent": 0, "rejected": 0})
    details: dict[str, Any] = field(default_factory=dict)
    """Further JSON keys that only some methods have."""
    measures: dict[str, dict[str, float]] = field(default_factory=dict)
    """The `total`, `mean` and `max` of each figure that the agents measured."""
    known: list[str] = field(default_factory=list)
    """What the protocol was told beyond its neighbors."""
    radio: dict[str, Any] | None = None
    """What the run cost on a shared radio."""
    moved: int | None = None
    """The nodes or cells that differ from those of the file that was to be kept."""
    exposed: int | None = None
    """On a network with measured links: the receptions at which another sender of the slot is audible."""
    orphan_ids: list[int] = field(default_factory=list)
    agents: Mapping[Hashable, Any] | None = None
    """Each node's agent, after a run in this process. Neither JSON nor a pickle holds them."""

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"agents": None}

    def __repr__(self) -> str:
        verdict = "incomplete" if not self.complete else "valid" if self.valid else "invalid"
        return f"<Result {self.method}: {verdict} ({self.schedule.rule}), {self.slots} slots, {self.rounds} rounds>"

    @property
    def rule(self) -> str:
        return self.schedule.rule.name

    @property
    def hops(self) -> int:
        return self.schedule.rule.hops

    @property
    def nodes(self) -> int:
        return len(self.schedule.topology)

    @property
    def links(self) -> int:
        return self.schedule.topology.link_count

    @property
    def slots(self) -> int:
        return self.schedule.slots

    @property
    def messages(self) -> int:
        return sum(self.by_type.values())

    @property
    def complete(self) -> bool:
        """Every node that is on has a color, and the run ended by itself."""
        return self.stopped is None and not self._undecided

    @property
    def valid(self) -> bool:
        """Every node that is on has a color, the colors or cells meet the rule, and a tree that it needs is whole."""
        return not (self.clashes or self._undecided or self.orphan_ids)

    @property
    def optimal(self) -> bool:
        return self.valid and self.slots == self.lower_bound

    @cached_property
    def colors(self) -> dict[Hashable, int]:
        """By node: the graph's own node objects, or labels."""
        return self._colors_by(self.schedule.topology.nodes)

    @cached_property
    def parent(self) -> dict[Hashable, Hashable | None] | None:
        return self._parents_by(self.schedule.topology.nodes)

    @cached_property
    def timetable(self) -> list[dict[str, Any]] | None:
        """Each cell's `slot`, `channel`, `sender` and `receiver`. None for a schedule of one slot a node."""
        return None if self.schedule.cells is None else self._cells_by(self.schedule.topology.nodes)

    @property
    def channels(self) -> int | None:
        return self.schedule.rule.parameters.get("channels")

    @cached_property
    def short_of_tries(self) -> int | None:
        """A timetable's measured links that have a cell for every packet, but not for every expected try."""
        if self.schedule.cells is None or self.schedule.topology.measured is None:
            return None
        return Load(self.schedule).short_of_tries

    @property
    def conflicts(self) -> list[dict[str, Any]]:
        return self._conflicts_by(self.schedule.topology.nodes)

    @property
    def undecided(self) -> list[Hashable]:
        return [self.schedule.topology.nodes[node] for node in self._undecided]

    @property
    def orphans(self) -> list[Hashable]:
        """Under a tree rule: the nodes that have lost the link to their parent."""
        return [self.schedule.topology.nodes[node] for node in self.orphan_ids]

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints, and what a `.json` schedule file holds."""
        labels = self.schedule.topology.labels
        tree = {} if self.schedule.parent is None else {"parent": self._parents_by(labels)}
        return self._facts() | tree | self._slots_by(labels)

    def summary(self) -> Summary:
        """The result in words, as a terminal and a notebook show it."""
        cells = self.schedule.cells
        return Summary(self._facts(), self.schedule.rule, self.details, None if cells is None else len(cells))

    def _repr_html_(self) -> str:
        return self.summary().html()

    def _facts(self) -> dict[str, Any]:
        """The JSON keys, but for those that list every node or cell."""
        topology, labels = self.schedule.topology, self.schedule.topology.labels
        head = ("method", "rule", "hops", "seed", "nodes", "links", "complete", "valid", "optimal", "slots")
        costs = ("lower_bound", "rounds", "messages", "deliveries", "bytes", "max_message_bytes", "by_type")
        counts = ("channels", "exposed", "short_of_tries", "moved")
        optional = {
            "stopped": self.stopped,
            "waiting": self.waiting,
            "absent": [labels[node] for node in sorted(self.schedule.absent)],
            "orphans": [labels[node] for node in self.orphan_ids],
            "known": self.known,
            "measures": self.measures,
            "radio": self.radio,
        }
        return {
            "format": 1 if self.schedule.cells is None else FORMAT,
            **{key: getattr(self, key) for key in head + costs},
            "topology": topology.name,
            "range": topology.range,
            "reading": dict(topology.reading),
            "parameters": self.parameters,
            **{key: value for key in counts if (value := getattr(self, key)) is not None},
            **self.details,
            **{key: value for key, value in optional.items() if value},
            "conflicts": self._conflicts_by(labels),
            "undecided": [labels[node] for node in self._undecided],
            "transport": self.transport,
        }

    @cached_property
    def _undecided(self) -> list[int]:
        return [node for node in np.flatnonzero(self.schedule.colors < 0).tolist() if node not in self.schedule.absent]

    def _slots_by(self, labels: Any) -> dict[str, Any]:
        if self.schedule.demand is None:
            return {"colors": self._colors_by(labels)}
        demand = self.schedule.demand.tolist()
        each = demand[0] if len(set(demand)) == 1 else dict(zip(labels, demand, strict=True))
        return {"demand": each, "timetable": self._cells_by(labels)}

    def _cells_by(self, names: Any) -> list[dict[str, Any]]:
        assert self.schedule.cells is not None
        names = list(names)
        return [
            {"slot": slot, "channel": channel, "sender": names[sender], "receiver": names[receiver]}
            for slot, channel, sender, receiver in zip(*self.schedule.cells.T.tolist(), strict=True)
        ]

    def _colors_by(self, names: Any) -> dict[Any, int]:
        return {name: color for name, color in zip(names, self.schedule.colors.tolist(), strict=True) if color >= 0}

    def _conflicts_by(self, names: Any) -> list[dict[str, Any]]:
        def colors(*nodes: int) -> dict[str, list[int]]:
            return {"colors": self.schedule.colors[list(nodes)].tolist()} if self.schedule.cells is None else {}

        return [
            {"nodes": [names[a], names[b]], **colors(a, b), "reason": reason, "round": seen}
            for a, b, reason, seen in self.clashes
        ]

    def _parents_by(self, names: Any) -> dict[Any, Any] | None:
        if self.schedule.parent is None:
            return None
        parents = self.schedule.parent.tolist()
        return {name: names[above] if above >= 0 else None for name, above in zip(names, parents, strict=True)}


def judge(schedule: Schedule, **facts: Any) -> Result:
    """Check a schedule from scratch and bound it. `facts` are the other fields of the result."""
    conflicts = find_conflicts(schedule)
    sound = not conflicts and bool((schedule.colors >= 0).all())
    bound = bound_of(schedule, schedule.slots if sound else None)
    return Result(
        schedule, conflicts, bound, exposed=count_exposed(schedule), orphan_ids=find_orphans(schedule), **facts
    )
