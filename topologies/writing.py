"""Write a network in another format, and say what that format cannot hold."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..files.errors import InputError, log, unknown
from ..files.output import write_lines
from ..files.text import quoted
from .formats.graphs import dimacs, dot, graphml, nodelink
from .formats.tables import links, positions
from .topology import Topology


class Writer(NamedTuple):
    write: Callable[[Topology], Iterator[str]]
    noun: str
    suffixes: tuple[str, ...]
    drops: tuple[str, ...] = ()


WRITERS = {
    "graphml": Writer(graphml.write, "GraphML", (".graphml",)),
    "nodelink": Writer(nodelink.write, "node-link JSON", (".json",)),
    "dot": Writer(dot.write, "DOT", (".dot", ".gv")),
    "dimacs": Writer(dimacs.write, "DIMACS", (".col", ".dimacs"), ("labels", "positions", "rho")),
    "links": Writer(
        links.write, "a link list", (".edgelist", ".edges", ".txt", ".csv"), ("isolated", "positions", "rho")
    ),
    "positions": Writer(positions.write, "a position table", (".pos",), ("links", "rho")),
}


def choose_writer(path: Path, format: str | None = None) -> str:
    """The format to write: the one named, or the one for the extension."""
    if format is not None:
        if format not in WRITERS:
            raise unknown("output format", format, WRITERS)
        return format
    by_suffix = {suffix: name for name, writer in WRITERS.items() for suffix in writer.suffixes}
    if path.suffix.lower() not in by_suffix:
        raise InputError(f"cannot tell the format of {path}: end it in {', '.join(by_suffix)}, or give --to")
    return by_suffix[path.suffix.lower()]


def write_topology(topology: Topology, path: Path, format: str | None = None) -> None:
    """A `.csv` file is a position table if the links come from a range, and a link list otherwise."""
    is_csv = path.suffix.lower() == ".csv"
    name = "positions" if is_csv and format is None and topology.range is not None else choose_writer(path, format)
    writer = WRITERS[name]
    if name == "positions" and topology.positions is None:
        raise InputError(f"cannot write a position table: not every node of {topology.name} has a position")
    if name == "links" and not topology.link_count:
        raise InputError(f"cannot write a link list: {topology.name} has no links")
    write_lines(path, links.write(topology, ",") if name == "links" and is_csv else writer.write(topology))
    for loss in filter(None, (_loss(topology, kind) for kind in writer.drops)):
        log.warning(f"{path}: {writer.noun} cannot hold {loss}")


def _loss(topology: Topology, kind: str) -> str | None:
    """What the network has of that kind, in words."""
    match kind:
        case "labels" if any(label != str(number) for number, label in enumerate(topology.labels, 1)):
            return "labels; the nodes are numbered from 1, and comments give their labels"
        case "positions" if topology.positions is not None:
            return "positions"
        case "rho" if topology.rho is not None:
            return f"the interference ratio of {topology.rho:g}"
        case "isolated" if not topology.degrees.all():
            example = quoted(topology.labels[int(topology.degrees.argmin())])
            return f"isolated nodes; left out {int((topology.degrees == 0).sum()):,}, such as {example}"
        case "links" if topology.range is not None:
            return f"links; read it with --range {topology.range:.12g}, or write the links with --to links"
        case "links" if topology.link_count:
            return f"links; left out {topology.link_count:,}"
    return None
