"""Write a network in another format, and say what that format cannot hold."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..files.errors import InputError, log, unknown
from ..files.output import write_lines
from ..files.text import quoted
from .formats.delivery import DEFAULT_MIN_PDR
from .formats.graphs import dimacs, dot, graphml, nodelink
from .formats.tables import links, positions
from .measured import ROUNDING
from .topology import Ints, Topology


class Writer(NamedTuple):
    write: Callable[[Topology], Iterator[str]]
    noun: str
    suffixes: tuple[str, ...]
    drops: tuple[str, ...] = ()


WRITERS = {
    "graphml": Writer(graphml.write, "GraphML", (".graphml",)),
    "nodelink": Writer(nodelink.write, "node-link JSON", (".json",)),
    "dot": Writer(dot.write, "DOT", (".dot", ".gv"), ("demands",)),
    "dimacs": Writer(dimacs.write, "DIMACS", (".col", ".dimacs"), ("labels", "positions", "rho", "ratios", "demands")),
    "links": Writer(
        links.write,
        "a link list",
        (".edgelist", ".edges", ".txt", ".csv"),
        ("isolated", "positions", "rho", "ratios", "demands"),
    ),
    "positions": Writer(positions.write, "a position table", (".pos",), ("links", "rho", "ratios")),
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
    name = "positions" if is_csv and format is None and _follows_range(topology) else choose_writer(path, format)
    writer = WRITERS[name]
    if name == "positions" and topology.positions is None:
        raise InputError(f"cannot write a position table: not every node of {topology.name} has a position")
    if name == "links" and not topology.link_count:
        raise InputError(f"cannot write a link list: {topology.name} has no links")
    write_lines(path, links.write(topology, ",") if name == "links" and is_csv else writer.write(topology))
    drops = ("unheard", "positions", "rho", "threshold", "demands") if name == "links" and is_csv else writer.drops
    for loss in filter(None, (_loss(topology, kind) for kind in drops)):
        log.warning(f"{path}: {writer.noun} cannot hold {loss}")


def _follows_range(topology: Topology) -> bool:
    return topology.range is not None and topology.measured is None


def _loss(topology: Topology, kind: str) -> str | None:
    """What the network has of that kind, in words."""
    match kind:
        case "labels" if any(label != str(number) for number, label in enumerate(topology.labels, 1)):
            return "labels; the nodes are numbered from 1, and comments give their labels"
        case "positions" if topology.positions is not None:
            return "positions"
        case "rho" if topology.rho is not None:
            return f"the interference ratio of {topology.rho:g}"
        case "isolated" if len(isolated := np.flatnonzero(topology.degrees == 0)):
            return f"isolated nodes; left out {len(isolated):,}, such as {quoted(topology.labels[isolated[0]])}"
        case "unheard" if len(unheard := _unheard(topology)):
            return f"isolated nodes; left out {len(unheard):,}, such as {quoted(topology.labels[unheard[0]])}"
        case "demands" if topology.column("demand") is not None:
            return "the nodes' demands"
        case "ratios" if topology.measured is not None:
            return "delivery ratios"
        case "threshold" if topology.measured is not None and not _follows_ratios(topology):
            return "which ratios make a link; read it with the --min-pdr that this network was made with"
        case "links" if _follows_range(topology):
            return f"links; read it with --range {topology.range:.12g}, or write the links with --to links"
        case "links" if topology.link_count:
            return f"links; left out {topology.link_count:,}"
    return None


def _follows_ratios(topology: Topology) -> bool:
    """Whether the links are those that the ratios give by default."""
    measured = topology.measured
    assert measured is not None
    worse = np.minimum(measured.ratios, measured.ratio(measured.receivers, measured.senders))
    return np.array_equal(worse >= DEFAULT_MIN_PDR - ROUNDING, topology.linked(measured.senders, measured.receivers))


def _unheard(topology: Topology) -> Ints:
    """The nodes with neither a link nor a measure."""
    measured, isolated = topology.measured, np.flatnonzero(topology.degrees == 0)
    return isolated if measured is None else np.setdiff1d(isolated, np.append(measured.senders, measured.receivers))
