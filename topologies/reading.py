"""Hand a topology file to the reader of its format."""

import re
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any, NamedTuple

from ..files.collector import rare_collections
from ..files.errors import InputError, inapplicable, unknown
from ..files.text import TextFile
from .formats.detection import detect
from .formats.source import Source
from .topology import Topology


class Reader(NamedTuple):
    module: str
    """Under `formats`, with a function `read(source)`. It is imported when a file needs it."""
    noun: str
    flags: tuple[str, ...] = ()


_MEASURES = ("min_pdr", "min_signal")
_ANY = ("range", *_MEASURES)
READERS = {
    "positions": Reader("tables.positions", "a position table", ("range",)),
    "mobility": Reader("tables.positions", "a table of movements", ("range",)),
    "links": Reader("tables.links", "a link list", _MEASURES),
    "neighbors": Reader("tables.neighbors", "a neighbor list"),
    "matrix": Reader("tables.matrix", "an adjacency matrix", _MEASURES),
    "graphml": Reader("graphs.graphml", "GraphML", _ANY),
    "gexf": Reader("graphs.gexf", "GEXF", _ANY),
    "gml": Reader("graphs.gml", "GML", _ANY),
    "dot": Reader("graphs.dot", "DOT", _ANY),
    "nodelink": Reader("graphs.nodelink", "node-link JSON", _ANY),
    "netjson": Reader("graphs.nodelink", "NetJSON", _ANY),
    "meshviewer": Reader("graphs.nodelink", "meshviewer JSON", _ANY),
    "pajek": Reader("graphs.pajek", "a Pajek network", _ANY),
    "dimacs": Reader("graphs.dimacs", "DIMACS"),
    "metis": Reader("graphs.metis", "a METIS graph"),
    "matrixmarket": Reader("graphs.market", "a Matrix Market file", _MEASURES),
    "tsplib": Reader("graphs.tsplib", "a TSPLIB file", ("range",)),
    "cooja": Reader("radios.cooja", "a Cooja simulation", ("range", "min_pdr")),
    "tschsim": Reader("radios.tschsim", "a TSCH-Sim configuration", _ANY),
    "tossim": Reader("radios.tossim", "a TOSSIM gain file", ("min_signal",)),
    "k7": Reader("radios.k7", "a K7 trace", _MEASURES),
    "iotlab": Reader("radios.iotlab", "a JSON list of positions", ("range", "site")),
    "geojson": Reader("radios.geojson", "GeoJSON", ("range",)),
    "ns2": Reader("radios.ns2", "an ns-2 scenario", ("range",)),
    "bonnmotion": Reader("radios.bonnmotion", "a BonnMotion scenario", ("range",)),
}

_ALIASES = {"edgelist": "links", "edges": "links", "adjacency": "matrix", "col": "dimacs", "csc": "cooja", "gv": "dot"}
_ALIASES |= {"adjlist": "neighbors", "mtx": "matrixmarket", "net": "pajek", "tsp": "tsplib"}


def reader_of(path: str, *, range_is_given: bool) -> Callable[[dict[str, Any]], Topology]:
    """What reads the file under given keywords, as often as asked."""
    file = TextFile.read(path)
    if not file.text or file.text.isspace():
        raise InputError(f"{file.name} is empty")
    return lambda reading: _read(file, range_is_given, **reading)


def _read(file: TextFile, range_is_given: bool, format: str | None = None, **flags: Any) -> Topology:
    source = Source(file.name, file.text, format=None if format is None else _named(format), **flags)
    with rare_collections():
        kind = source.format or detect(source)
        reader, by_range = READERS[kind], _is_chosen_by_range(source, kind)
        if by_range and not range_is_given:
            raise inapplicable("range", f"{file.name}, which may list links")
        for flag in flags:
            if flag not in reader.flags:
                raise inapplicable(flag, f"{file.name}, which is {reader.noun}")
        topology = import_module(f".formats.{reader.module}", __package__).read(source)
    return replace(topology, reading={"format": kind}) if by_range else topology


def _is_chosen_by_range(source: Source, kind: str) -> bool:
    """Whether bare rows would be links without the range.

    A saved result then remembers the format, since its range alone must not turn another file's links into positions.
    """
    if source.format or source.range is None or kind != "positions" or source.table.columns:
        return False
    try:
        return detect(replace(source, range=None)) != kind
    except InputError:
        return False


def _named(format: str) -> str:
    plain = re.sub("[-_]", "", format.lower())
    if _ALIASES.get(plain, plain) not in READERS:
        raise unknown("format", format, READERS)
    return _ALIASES.get(plain, plain)
