"""Tell a topology file's format from its content, and hand it to that format's reader."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from ..files.collector import rare_collections
from ..files.errors import InputError, inapplicable, unknown
from ..files.text import TextFile
from .formats.graphs import dimacs, dot, gml, graphml, nodelink
from .formats.radios import cooja, iotlab, k7, ns2
from .formats.source import Source
from .formats.tables import links, matrix, positions
from .topology import Topology


class Reader(NamedTuple):
    read: Callable[[Source], Topology]
    noun: str
    flags: tuple[str, ...] = ()


READERS = {
    "positions": Reader(positions.read, "a position table", ("range",)),
    "links": Reader(links.read, "a link list", ("min_pdr",)),
    "matrix": Reader(matrix.read, "an adjacency matrix", ("min_pdr",)),
    "graphml": Reader(graphml.read, "GraphML", ("range",)),
    "gml": Reader(gml.read, "GML", ("range",)),
    "dot": Reader(dot.read, "DOT", ("range",)),
    "nodelink": Reader(nodelink.read, "node-link JSON", ("range",)),
    "netjson": Reader(nodelink.read, "NetJSON", ("range",)),
    "meshviewer": Reader(nodelink.read, "meshviewer JSON", ("range",)),
    "dimacs": Reader(dimacs.read, "DIMACS"),
    "cooja": Reader(cooja.read, "a Cooja simulation", ("range", "min_pdr")),
    "k7": Reader(k7.read, "a K7 trace", ("min_pdr",)),
    "iotlab": Reader(iotlab.read, "a JSON list of positions", ("range", "site")),
    "ns2": Reader(ns2.read, "an ns-2 scenario", ("range",)),
}

_ALIASES = {"edgelist": "links", "edges": "links", "adjacency": "matrix", "col": "dimacs", "csc": "cooja", "gv": "dot"}
_REMARKS = r"(?>\s++|(?:#|//).*+|/\*(?s:.*?)\*/)*+"
_SIGNS = {
    "k7": r"(?i)\A\s*+\{.*\}[ \t,;]*+\n\s*+(?=[^{}\n]*\bsrc\b)[^{}\n]*\bpdr\b",
    "json": r"\A\s*+(?:\{\s*+(?:\}|\"(?>[^\"\\]|\\.)*+\"\s*+:)|\[\s*+[{\[\]])",
    "cooja": r"\A\s*+(?=<)(?s:.*?)<simconf\b",
    "graphml": r"\A\s*+<(?:[?!]|(?:\w+:)?graphml\b)",
    "dot": rf"(?i)\A{_REMARKS}(?:strict\s+)?(?:di)?graph\b{_REMARKS}(?:\"[^\"]*+\"|[^\s{{\[]*+){_REMARKS}\{{",
    "gml": rf"\A{_REMARKS}(?:\w++\s++(?:\"[^\"]*+\"|[\d.]++){_REMARKS}){{0,9}}graph\s*+\[",
    "dimacs": r"(?mi)^[ \t]*+p[ \t]++(?:edges?|col|sp|graph)[ \t]++-?\d",
    "ns2": r"(?m)^[ \t]*+\$\S++[ \t]++(?:set[ \t]++[XYZ]_|at[ \t]|set-dist)",
}
"""What the start of each kind of file looks like. A file with none of these signs is a table."""
_SUFFIXES = {".json": "json", ".xml": "graphml", ".csc": "cooja", ".gv": "dot", ".col": "dimacs", ".tcl": "ns2"}


def reader_of(path: str) -> Callable[[dict[str, Any]], Topology]:
    file = TextFile.read(path)
    return lambda reading: read_topology(file, **reading)


def read_topology(file: TextFile, format: str | None = None, **flags: Any) -> Topology:
    if format is not None:
        plain = re.sub("[-_]", "", format.lower())
        if _ALIASES.get(plain, plain) not in READERS:
            raise unknown("format", format, READERS)
        format = _ALIASES.get(plain, plain)
    if not file.text or file.text.isspace():
        raise InputError(f"{file.name} is empty")
    source = Source(file.name, file.text, **flags)
    with rare_collections():
        reader = READERS[format or detect(source)]
        for flag in flags:
            if flag not in reader.flags:
                raise inapplicable(flag, f"{file.name}, which is {reader.noun}")
        return reader.read(source)


def detect(source: Source) -> str:
    comments = re.match(r"(?>c .*\n)++", source.text)  # DIMACS may have one for every node
    offset = comments.end() if comments else 0
    start, suffix = source.text[offset : offset + (1 << 18)], source.suffix
    hinted = suffix[1:] if suffix[1:] in _SIGNS else _SUFFIXES.get(suffix)
    kind = next((kind for kind, sign in _SIGNS.items() if re.search(sign, start)), hinted)
    if kind == "json":
        if isinstance(source.json, dict) and "colors" in source.json and "method" in source.json:
            raise _not_a_topology(source)
        return "nodelink" if nodelink.recognizes(source) else "iotlab"
    return kind or _kind_of_table(source)


def _kind_of_table(source: Source) -> str:
    table = source.table
    placed = any(table.has(axis) for axis in ("x", "y", "latitude", "longitude"))
    if matrix.recognizes(source):
        return "matrix"
    if table.has("source", "target") and not (placed and source.range):
        return "links"
    if table.has("slot") and not placed:
        raise _not_a_topology(source)
    if table.columns:
        return "positions" if placed else "links"
    if source.range is not None:
        return "positions"
    if source.min_pdr is None and positions.resembles(table):
        raise InputError(
            f"{source.name} looks like a table of positions: give the radio range with --range "
            "(or --format links, if it lists links)"
        )
    return "links"


def _not_a_topology(source: Source) -> InputError:
    return InputError(f"{source.name} looks like a schedule, not a topology")
