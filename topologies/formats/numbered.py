"""Links as pairs of whole numbers: the fast lane into large files, and the way out for every writer."""

import re
from collections.abc import Iterator

import numpy as np

from ..measured import Measured
from ..topology import Ints, Topology
from .source import Source

_WHOLE = "(?:0|[1-9][0-9]{0,8}+)"


def plain_pairs(text: str, prefix: str = "") -> Ints | None:
    """The pairs, or None if any line needs a closer look. Measured at six times the speed of going line by line."""
    text = text.rstrip() + "\n"
    for gap in " \t,":
        if re.fullmatch(f"(?>{prefix}{_WHOLE}{gap}{_WHOLE}\n)++", text):
            return np.fromstring(text.replace(prefix or gap, " "), dtype=np.int32, sep=" ").reshape(-1, 2)
    return None


def from_numbers(source: Source, count: int, links: Ints, measured: Measured | None = None) -> Topology:
    """The network of a format whose nodes are 1 to `count`. The links count from 0."""
    labels = list(map(str, range(1, count + 1)))
    return Topology.from_links(labels, links, name=source.name, ordered=True, measured=measured)


def each_link(topology: Topology) -> Iterator[list[int]]:
    """Each link's two ids, without making Python objects of them all at once."""
    links = topology.links()
    for start in range(0, len(links), 10_000):
        yield from links[start : start + 10_000].tolist()


def each_rated_link(topology: Topology) -> Iterator[tuple[int, int, float | None]]:
    """With the ratio of the link's worse direction, where the network is measured."""
    if topology.measured is None:
        return ((a, b, None) for a, b in each_link(topology))
    a, b = topology.links().T
    return zip(a.tolist(), b.tolist(), np.minimum(topology.ratio(a, b), topology.ratio(b, a)).tolist(), strict=True)
