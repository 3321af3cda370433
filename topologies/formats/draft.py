"""A network while it is being read."""

import unicodedata
from array import array
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from ...files.decimals import finite
from ...files.errors import InputError, inapplicable, log
from ...files.text import quoted
from .. import earth
from ..geometry import pairs_within, warn_if_isolated, warn_if_unlikely
from ..limits import MAX_COORDINATE, MAX_NODES, check_size
from ..measured import Measured
from ..topology import Floats, Ints, Topology
from .places import Place, place_of
from .source import Source
from .survey import Survey, stored_ratios


class Numbering(dict[str, int]):
    """Gives each label a number when first looked up. Two encodings of one accented label get the same."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.labels: list[str] = []

    def __missing__(self, label: str) -> int:
        count = len(self.labels)
        node = self[label] = self.setdefault(unicodedata.normalize("NFC", label), count)
        if node == count:
            self.labels.append(label)
            if count == MAX_NODES:
                check_size(self.name, nodes=count + 1)
        return node


class Draft:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.ids = Numbering(source.name)
        self.labels = self.ids.labels
        self.ends = array("i")
        """The two ends of each link, one after the other."""
        self._declared: set[int] = set()
        self._places: dict[int, Place] = {}
        self._radio: dict[str, float] = {}
        self._columns: dict[str, dict[int, Any]] = {}
        self._bad_place: InputError | None = None
        self.survey = Survey(source)

    def add(self, where: int | str, label: str, place: Place | None = None) -> int:
        """Declare a node. Doing so again is harmless unless it moves the node."""
        if not label:
            raise self.source.error(where, "a node's id is missing")
        node = self.ids[label]
        self._declared.add(node)
        if place is None:
            return node
        if max(map(abs, place.point)) > MAX_COORDINATE:
            raise self.source.error(where, f"a coordinate is over the limit of {MAX_COORDINATE:g}")
        if self._places.setdefault(node, place) != place:
            raise self.source.error(where, f"node {quoted(label)} is repeated with other coordinates")
        return node

    def add_described(self, where: int | str, label: str, attributes: Mapping[str, Any]) -> int:
        """Declare a node of a graph format. A position that cannot be read is a fault only where it is needed."""
        place = None
        try:
            place = place_of(self.source, where, attributes)
        except InputError as error:
            self._bad_place = self._bad_place or error
        node = self.add(where, label, place)
        self.note(node, attributes)
        return node

    def rename(self, names: Mapping[int, str]) -> None:
        """Drawn labels stand in for the ids, but only where they tell all the nodes apart."""
        if len(set(filter(None, names.values()))) == len(self.labels):
            self.labels[:] = [names[node] for node in range(len(names))]

    def note(self, node: int, attributes: Mapping[str, Any]) -> None:
        """Keep a node's plain attributes, for `Topology.column`."""
        for name, value in attributes.items():
            if isinstance(value, str | int | float):
                self._columns.setdefault(name, {})[node] = value

    def link(self, where: int | str, a: str, b: str, attributes: Mapping[str, Any] | None = None) -> int:
        """List a link, and give its number."""
        if not (a and b):
            raise self.source.error(where, "a link needs a node at each end")
        self.ends.append(self.ids[a])
        self.ends.append(self.ids[b])
        link = len(self.ends) // 2 - 1
        if attributes:
            self.survey.read(link, where, attributes)
        return link

    def pairs(self) -> Ints:
        return np.frombuffer(self.ends, dtype=np.intc).reshape(-1, 2)

    def describe(self, attributes: Mapping[str, Any]) -> None:
        """Take the radio's figures from the graph attributes that slotweave writes."""
        self.survey.describe(attributes)
        for key, field in (("radio_range", "range"), ("interference_ratio", "rho")):
            if key in attributes:
                self._radio[field] = finite(self.source, "graph", key, attributes[key])
                if self._radio[field] <= 0:
                    raise self.source.error("graph", f"{key} must be above 0")

    def warn_of_undeclared(self) -> None:
        strays = [label for node, label in enumerate(self.labels) if node not in self._declared]
        if strays:
            log.warning(
                f"{self.source.name}: added {len(strays):,} node(s) that only links name, such as {quoted(strays[0])}"
            )

    def finish(self) -> Topology:
        """The network of a format that has links, and perhaps positions. `--range` is for a file with no links."""
        source = self.source
        if self._bad_place and not self.ends:
            raise self._bad_place
        if source.range is None:
            if not self.ends and len(self._places) > 1 and "range" not in self._radio:
                log.warning(f"{source.name} has positions but no links; --range would link the nodes")
            return self.with_links(*self.survey.links(self.pairs(), self.ids))
        if self.ends:
            raise inapplicable("range", f"{source.name}, which lists its links")
        for flag in ("min_pdr", "min_signal"):
            if getattr(source, flag) is not None:
                raise inapplicable(flag, f"{source.name}, whose nodes are linked by --range")
        return self.within(source.range)

    def at_the_start(self, moves: int) -> Topology:
        """The network of the first positions in a file of movements."""
        topology = self.within(self.source.range)
        if moves:
            self.source.warn(f"the network is as it stands at the start; {moves:,} later move(s) are left out")
        return topology

    def with_links(self, links: Ints, measured: Measured | None = None) -> Topology:
        """The network with these links, and with positions if every node has one."""
        fault = self._fault()
        if self._bad_place:
            log.warning(f"{self._bad_place}, so all positions are left out")
        elif fault and self._places:
            log.warning(f"{self.source.name}: left out all positions, as {fault}")
        points = None if fault else self._points()
        if points is not None and self._on_earth:
            points = self._drawn(earth.to_meters(points), points)
        return replace(self._built(links, points, measured), **self._radio)

    def within(self, radio_range: float | None) -> Topology:
        """The network in which nodes that close are linked."""
        name, points = self.source.name, self.points()
        if radio_range is None:
            unit = ", in meters" * self._on_earth
            raise InputError(f"{name} holds positions and no links: give the radio range with --range{unit}")
        if self._on_earth:
            meters = earth.to_meters(points)
            links, points = pairs_within(meters, earth.chord(radio_range), name), self._drawn(meters, points)
        else:
            links = pairs_within(points, radio_range, name)
        topology = replace(self._built(links, points, None), range=radio_range)
        warn_if_isolated(topology, on_earth=self._on_earth)
        if self.source.range is not None:
            warn_if_unlikely(topology, on_earth=self._on_earth)
        return topology

    def points(self) -> Floats:
        """Each node's position as the file gives it."""
        if fault := self._fault():
            raise InputError(f"{self.source.name}: {fault}")
        return self._points()

    def pairs_within(self, distance: float) -> Ints:
        return pairs_within(self.points(), distance, self.source.name)

    def _built(self, links: Ints, points: Floats | None, measured: Measured | None) -> Topology:
        columns = {name: list(map(values.get, range(len(self.labels)))) for name, values in self._columns.items()}
        return Topology.from_links(
            self.labels, links, positions=points, name=self.source.name, measured=measured, columns=columns
        )

    @property
    def _on_earth(self) -> bool:
        return self._places[0].on_earth

    def _fault(self) -> str | None:
        """Why the nodes' places do not make one set of positions."""
        if not self.labels:
            return "there are no nodes"
        for node, label in enumerate(self.labels):
            place = self._places.get(node)
            if place is None:
                return f"node {quoted(label)} has no position"
            if (place.on_earth, len(place.point)) != (self._on_earth, len(self._places[0].point)):
                return f"nodes {quoted(self.labels[0])} and {quoted(label)} have different kinds of coordinates"
            if place.on_earth and not place.is_valid_on_earth:
                return f"node {quoted(label)} has a latitude or a longitude out of bounds"
        return None

    def _points(self) -> Floats:
        points = np.array([self._places[node].point for node in range(len(self.labels))], dtype=np.float64)
        return points if points[:, 2:].any() else points[:, :2]

    @staticmethod
    def _drawn(meters: Floats, degrees: Floats) -> Floats:
        return earth.flattened(meters) if degrees.shape[1] == 2 else meters


def radio_attributes(topology: Topology) -> dict[str, float | str]:
    """The graph attributes that `Draft.describe` reads back."""
    figures = {"radio_range": topology.range, "interference_ratio": topology.rho}
    return {key: float(value) for key, value in figures.items() if value is not None} | stored_ratios(topology)


def node_attributes(topology: Topology) -> dict[str, list[Any]]:
    """The columns that slotweave itself has a use for, and so writes back."""
    demands = topology.column("demand")
    if demands is None:
        return {}
    kind = int if all(demand is None or isinstance(demand, Integral) for demand in demands) else str
    return {"demand": [None if demand is None else kind(demand) for demand in demands]}
