"""GraphML. It is streamed, because networkx holds the whole document and a dictionary for each edge."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....files.errors import InputError
from ....files.text import TextFile, quoted
from ....files.xml_files import Element, elements
from ...topology import Topology
from ..draft import Draft, radio_attributes
from ..numbered import each_link
from ..places import place_of
from ..source import Source

_TYPES = {bool: "boolean", int: "int", float: "double", str: "string"}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parts(file: TextFile) -> Iterator[tuple[Element, dict[str, Any]]]:
    """Each node, edge and graph. Nodes and graphs come with their data, by name."""
    names: dict[str, str] = {}
    defaults: dict[str, Any] = {}
    for element in elements(file, {"key", "node", "edge", "hyperedge", "graph", "graphml"}):
        if element.tag == "edge":
            yield element, {}
        elif element.tag == "key":
            key = element.attributes.get("id", "")
            names[key] = str(element.attributes.get("attr.name", key))
            if element.attributes.get("for") == "node" and (default := element.value("default")):
                defaults[names[key]] = default
        elif element.tag == "hyperedge":
            raise file.error(element.line, "a hyperedge is not a link between two nodes")
        elif element.tag == "graphml":
            return
        else:
            data = dict(defaults) if element.tag == "node" else {}
            for item in element.all("data"):
                key = item.attributes.get("key", "")
                data[names.get(key) or key] = item.text
                for geometry in (found for shape in item.children for found in shape.all("Geometry")):
                    data["graphics"] = dict(geometry.attributes)  # as yEd writes positions
            yield element, data
    raise InputError(f"{file.name} is XML, but neither GraphML nor a Cooja simulation")


def read(source: Source) -> Topology:
    draft = Draft(source)
    for element, data in parts(source):
        line, attributes = element.line, element.attributes
        if element.tag == "edge":
            draft.link(line, attributes.get("source"), attributes.get("target"))
        elif element.tag == "node":
            draft.add(line, attributes.get("id"), place_of(source, line, data))
        else:
            draft.describe(data)
    draft.warn_of_undeclared()
    return draft.finish()


def check_labels(topology: Topology) -> None:
    for label in filter(_NOT_XML.search, topology.labels):
        raise InputError(f"XML cannot hold the control character in the label {quoted(label)}; write JSON instead")


def write(
    topology: Topology, graph: Mapping[str, Any] | None = None, nodes: Mapping[str, Sequence[Any]] | None = None
) -> Iterator[str]:
    """`graph` holds more data for the graph, and `nodes` more for each node, with None where a node has none."""
    check_labels(topology)
    graph = {**radio_attributes(topology), **(graph or {})}
    axes = {} if topology.positions is None else dict(zip("xyz", topology.positions.T.tolist(), strict=False))
    columns = {**axes, **(nodes or {})}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for scope, table in (("graph", {name: [value] for name, value in graph.items()}), ("node", columns)):
        for name, values in table.items():
            kind = _TYPES[type(next((value for value in values if value is not None), 0))]
            yield f'  <key id="{name}" for="{scope}" attr.name="{name}" attr.type="{kind}"/>'
    yield '  <graph edgedefault="undirected">'
    yield from (f"    {_data(name, value)}" for name, value in graph.items())
    ids = [f'"{_escaped(label)}"' for label in topology.labels]
    for node, name in enumerate(ids):
        data = "".join(_data(key, values[node]) for key, values in columns.items() if values[node] is not None)
        yield f"    <node id={name}>{data}</node>" if data else f"    <node id={name}/>"
    for a, b in each_link(topology):
        yield f"    <edge source={ids[a]} target={ids[b]}/>"
    yield "  </graph>"
    yield "</graphml>"


def _escaped(label: str) -> str:
    """For an attribute. The function in xml.sax would import urllib and ssl."""
    return html.escape(label).replace("\n", "&#10;").replace("\r", "&#13;").replace("\t", "&#9;")


def _data(key: str, value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else html.escape(str(value), False).replace("\r", "&#13;")
    return f'<data key="{key}">{text}</data>'
