"""Tell a topology file's format from its content. What no reader accounts for is refused, with what it seems to be."""

import re
from typing import Any

from .source import Source

_REMARKS = r"(?>\s++|(?:#|//).*+|/\*(?s:.*?)\*/)*+"
_SIGNS = {
    "k7": r"(?i)\A\s*+\{.*\}[ \t,;]*+\n\s*+(?=[^{}\n]*\bsrc\b)[^{}\n]*\bpdr\b",
    "json": r"\A\s*+(?:\{\s*+(?:\}|\"(?>[^\"\\]|\\.)*+\"\s*+:)|\[\s*+[{\[\]])",
    "xml": r"\A\s*+<(?:[?!]|[\w:]++(?:\s++[\w:]++\s*+=|>\s*+<|/>)|(?:\w+:)?(?:graphml|gexf|simconf)\b)",
    "dot": rf"(?i)\A{_REMARKS}(?:strict\s+)?(?:di)?graph\b{_REMARKS}(?:\"[^\"]*+\"|[^\s{{\[]*+){_REMARKS}\{{",
    "gml": rf"\A{_REMARKS}(?:\w++\s++(?:\"[^\"]*+\"|[\d.]++){_REMARKS}){{0,9}}graph\s*+\[",
    "dimacs": r"(?mi)^[ \t]*+p[ \t]++(?:edges?|col|sp|graph)[ \t]++-?\d",
    "ns2": r"(?m)^[ \t]*+\$\S++[ \t]++(?:set[ \t]++[XYZ]_|at[ \t]|set-dist)",
    "matrixmarket": r"(?i)\A\s*+%%?MatrixMarket\b(?!.*coordinate.*+(?>\s++|%.*+)*+\d++ \d++ *+\n)",  # or just links
    "pajek": r"(?mi)^[ \t]*+\*vertices[ \t]++\d",
    "tsplib": r"(?m)^[ \t]*+(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION\b",
    "tossim": r'(?mi)^[ \t"]*+gain(?:[ \t,;"]++\d[-+.\de]*+){2}[ \t,;"]++[-+−\d]',
}
"""What the start of each kind of file looks like."""
_SUFFIXES = {".xml": "xml", ".graphml": "xml", ".gexf": "xml", ".csc": "xml", ".json": "json", ".geojson": "json"}
_SUFFIXES |= {".k7": "k7", ".dot": "dot", ".gv": "dot", ".gml": "gml", ".col": "dimacs", ".dimacs": "dimacs"}
_SUFFIXES |= {".tcl": "ns2", ".ns2": "ns2", ".movements": "bonnmotion"}
_ROOTS = {"graphml": "graphml", "gexf": "gexf", "simconf": "cooja"}
_FOREIGN_ROOTS = {"kml": "a KML map", "gpx": "a GPX track", "osm": "OpenStreetMap data", "html": "a web page"}
_FOREIGN_ROOTS |= {"svg": "a drawing", "mxfile": "a draw.io drawing", "cnml": "CNML", "network": "SNDlib XML"}
_FOREIGN_ROOTS |= {"graph": "Cytoscape's XGMML"}
_FOREIGN_SUFFIXES = {".sif": "Cytoscape's SIF", ".nnf": "Cytoscape's NNF", ".cch": "a Rocketfuel map", ".lgl": "LGL"}
_FOREIGN = {
    "YAML": r"\A(?>\s++|#.*+)*+(?:---|- ++\w++:)|(?m:^[A-Za-z_][\w-]*+:[ \t]*+\n\s*?(?: ++[\w-]++:\s|- ))",
    "a Mermaid diagram": r"\A(?>\s++|%%.*+|```.*+)*+(?:graph|flowchart) (?:TD|TB|BT|LR|RL)\b",
    "a LEDA graph": r"(?m)^LEDA\.GRAPH",
    "a UCINET DL file": r"(?i)\A\s*+dl[\s,]++n\w?\s*+=",
    "a GDF graph": r"(?i)\A\s*+nodedef>",
    "a NetDraw VNA file": r"(?i)\A\s*+\*(?:node|tie) data",
    "a Tulip graph": r"\A\s*+\(tlp\b",
    "a graph6 or sparse6 graph": r"\A>>(?:graph|sparse|digraph)6<<",
    "a BRITE topology": r"\A\s*+Topology: ++\(",
    "an SNDlib network": r"\A\s*+\?SNDlib",
    "a Rocketfuel map": r"\A(?>\s++|#.*+)*+-?\d++ ++@\S++ .*->",
    "a routing daemon's text dump, in several tables": r"(?m)^Table: \w++$",
    "an ns-2 script of wired links": r"(?m)^[ \t]*+\$\w++ (?:du|sim)plex-link",
    "an OMNeT++ network": r"(?m)^\*\*?\.\S++ *+=|^[ \t]*+submodules:",
    "a Trivial Graph Format file (nodes, a line of #, then links)": r"\A(?>\d++(?: .*+)?\n)++#\n\d++ \d",
    "a list of nodes and then one of links": r"(?mi)^\W*?(?:nodes|vertices)\W*?\n\w(?s:.*?)^\W*?(?:edges|links)\W*?$",
    "a program": r"\A#!/|(?m:^(?:import [\w.]++(?: as \w++|;)|from [\w.]++ import |#include [<\"]|def \w++\())",
}
"""Kinds of file that are not read, and whose lines could pass for a table's."""


def detect(source: Source) -> str:
    """The name of the reader."""
    comments = re.match(r"(?>c .*\n)++", source.text)  # DIMACS may have one for every node
    offset = comments.end() if comments else 0
    start = source.text[offset : offset + (1 << 18)]
    kind = next((kind for kind, sign in _SIGNS.items() if re.search(sign, start)), _SUFFIXES.get(source.suffix))
    if kind == "json":
        return _kind_of_json(source, source.json)
    if kind == "xml":
        return _kind_of_xml(source)
    if kind is not None:
        return kind
    if source.suffix in _FOREIGN_SUFFIXES:
        raise source.seems(f"{_FOREIGN_SUFFIXES[source.suffix]}, which is not read")
    for what, sign in _FOREIGN.items():
        if re.search(sign, start[: 1 << 15]):
            raise source.seems(f"{what}, which is not read")

    from .tables.kinds import kind_of_table

    return kind_of_table(source)


def _kind_of_xml(source: Source) -> str:
    root = re.match(r"(?>[^<]++|<!--(?s:.*?)-->|<[?!])*+<(?:[\w.-]++:)?([\w.-]++)", source.text)
    if root is None:
        return "graphml"
    if root[1] not in _ROOTS:
        what = _FOREIGN_ROOTS.get(root[1].lower(), f"XML that starts with <{root[1][:40]}>")
        raise source.seems(f"{what}, and is neither GraphML nor GEXF nor a Cooja simulation")
    return _ROOTS[root[1]]


def _kind_of_json(source: Source, document: Any) -> str:
    from .graphs import nodelink
    from .radios import geojson, iotlab, tschsim

    if isinstance(document, dict) and ({"colors", "method"} <= set(document) or {"timetable", "rule"} <= set(document)):
        raise source.seems("a schedule, not a topology", "give the network that it was made for")
    for kind, module in (("tschsim", tschsim), ("geojson", geojson), ("nodelink", nodelink), ("iotlab", iotlab)):
        if module.recognizes(source):
            return kind
    record = document[0] if isinstance(document, list) and document else document
    keys = ", ".join(f'"{key[:30]}"' for key in list(record)[:6]) if isinstance(record, dict) else ""
    raise source.seems(
        'JSON with neither links ("links" or "edges") nor positions ("x" and "y")' + f": it has {keys}" * bool(keys)
    )
