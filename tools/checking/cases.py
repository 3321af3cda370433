"""One run to try: a network of nodes 0, 1, 2 and so on, with all that was drawn for it. It fits on a command line."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np

from ...files.errors import InputError, unknown
from ...topologies.topology import Topology

MOST_NODES = 500
COMPARISONS = ("runs", "hash seeds", "workers")

Link = tuple[int, int]
Arrivals = Mapping[Link, Sequence[int]]
"""By sender and receiver: the rounds in which a link's first messages arrive."""


class Event(NamedTuple):
    round: int
    verb: str
    nodes: tuple[int, ...]

    @property
    def table(self) -> dict[str, Any]:
        """As in a file of events."""
        several = self.verb in ("link-up", "link-down", "partition")
        return {"round": self.round, self.verb: list(self.nodes) if several else self.nodes[0] if self.nodes else True}


@dataclass(frozen=True)
class Case:
    nodes: int
    links: tuple[Link, ...] = ()
    positions: tuple[tuple[float, ...], ...] = ()
    range: float | None = None
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    channels: int | None = None
    seed: int = 0
    root: int | None = None
    parents: tuple[int | None, ...] = ()
    delay: str | None = None
    arrivals: Arrivals = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    compare: str | None = None
    """One of the `COMPARISONS`, where the fault is that runs differ."""

    @property
    def topology(self) -> Topology:
        labels, positions = list(map(str, range(self.nodes))), self.positions or None
        options = {"positions": positions, "columns": self.columns, "name": "the network", "ordered": True}
        return replace(Topology.from_links(labels, self.links, **options), range=self.range)

    @property
    def graph(self) -> nx.Graph:
        graph = nx.empty_graph(self.nodes)
        graph.add_edges_from(self.links)
        return graph

    def among(self, kept: Sequence[int]) -> Self:
        """What is left with only these nodes, numbered anew in this order."""
        new = {node: number for number, node in enumerate(kept)}

        def renamed(nodes: Sequence[int]) -> Any:
            return tuple(new[node] for node in nodes if node in new)

        events = [(event, event._replace(nodes=renamed(event.nodes))) for event in self.events]
        return replace(
            self,
            nodes=len(kept),
            links=tuple(sorted((min(ends), max(ends)) for ends in map(renamed, self.links) if len(ends) == 2)),
            positions=tuple(self.positions[node] for node in kept) if self.positions else (),
            columns={name: [values[node] for node in kept] for name, values in self.columns.items()},
            root=None if self.root is None else new.get(self.root, 0),
            parents=(),
            arrivals={renamed(link): rounds for link, rounds in self.arrivals.items() if len(renamed(link)) == 2},
            events=tuple(
                left
                for whole, left in events
                if len(left.nodes) == len(whole.nodes) or (left.verb == "partition" and left.nodes)
            ),
        )

    def to_json(self) -> dict[str, Any]:
        fields = asdict(self) | {"arrivals": {f"{a}>{b}": rounds for (a, b), rounds in sorted(self.arrivals.items())}}
        return json.loads(json.dumps({name: value for name, value in fields.items() if value}))

    def __str__(self) -> str:
        return json.dumps(self.to_json(), separators=(",", ":"))

    @classmethod
    def of(cls, given: str | Mapping[str, Any]) -> Self:
        try:
            fields = dict(json.loads(given) if isinstance(given, str) else given)
            for name in fields.keys() - cls.__dataclass_fields__.keys():
                raise unknown("key of --case", name, cls.__dataclass_fields__)
            return cls(**fields)._checked()
        except InputError:
            raise
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
            raise InputError(f"--case is not as a failed check prints it: {error}") from None

    def _checked(self) -> Self:
        """With tuples for JSON's lists. What becomes an option of the run is left to the emulator."""
        nodes = _within(self.nodes, 1, MOST_NODES)

        def link(a: Any, b: Any) -> Link:
            return _within(a, 0, nodes - 1), _within(b, 0, nodes - 1)

        points = np.array(self.positions, dtype=np.float64)
        if self.positions and not (points.shape == (nodes, 2) and np.isfinite(points).all()):
            raise ValueError("the positions are not one point for each node")
        if any(len(values) != nodes for values in (*self.columns.values(), *filter(None, [self.parents]))):
            raise ValueError("a list does not have one value for each node")
        if self.range is not None and not 0 < self.range < np.inf:
            raise ValueError("the range is not a length")
        if self.compare not in (None, *COMPARISONS):
            raise unknown("comparison", self.compare, COMPARISONS)
        arrivals: Any = self.arrivals
        return replace(
            self,
            links=tuple(link(*ends) for ends in self.links),
            arrivals={
                link(*map(int, ends.split(">"))): [_within(round, 1, 10**9) for round in rounds]
                for ends, rounds in arrivals.items()
            },
            events=tuple(Event(round, str(verb), tuple(ends)) for round, verb, ends in self.events),
        )


def _within(value: Any, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"{value!r:.40} is not a whole number from {least} to {most:,}")
    return value
