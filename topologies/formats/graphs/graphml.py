"""GraphML. It is streamed, because networkx holds the whole document and a dictionary for each edge."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ....files.decimals import finite
from ....files.errors import InputError
from ....files.text import TextFile, quoted
from ....files.xml_files import Element, elements
from ...topology import Topology
from ..draft import Draft, node_attributes, radio_attributes
from ..numbered import each_rated_link
from ..source import Source

_TYPES = {bool: "boolean", int: "int", float: "double", str: "string"}
_BOX = ("x", "y", "width", "height")
_DRAWN = "drawn label"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parts(file: TextFile) -> Iterator[tuple[Element, dict[str, Any]]]:
    """Each node, edge and graph, with its data by name. A box that yEd draws around nodes is no node."""
    names: dict[str, str] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}, "graph": {}}
    for element in elements(file, {"key", "node", "edge", "hyperedge", "graph", "graphml"}):
        if element.tag == "key":
            key = element.attributes.get("id", "")
            names[key] = str(element.attributes.get("attr.name", key))
            for scope in ("node", "edge"):
                if element.attributes.get("for", "all") in (scope, "all") and (default := element.value("default")):
                    defaults[scope][names[key]] = default
        elif element.tag == "hyperedge":
            raise file.error(element.line, "a hyperedge is not a link between two nodes")
        elif element.tag == "graphml":
            return
        elif "yfiles.foldertype" not in element.attributes:
            data = dict(defaults[element.tag])
            for item in element.children:
                if item.tag == "data" and item.children:
                    data |= _drawing(file, item) if element.tag == "node" else {}
                elif item.tag == "data":
                    key = item.attributes.get("key", "")
                    data[names.get(key) or key] = item.text
            yield element, data
    raise InputError(f"{file.name} is XML, but not GraphML")


def _drawing(file: TextFile, item: Element) -> dict[str, Any]:
    """The center and the label of a yEd shape, whose geometry gives its top left corner."""
    found: dict[str, Any] = {}
    for shape in item.children:
        for geometry in shape.all("Geometry"):
            box = {key: finite(file, geometry.line, key, geometry.attributes.get(key, 0)) for key in _BOX}
            found["graphics"] = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        if label := shape.value("NodeLabel"):
            found[_DRAWN] = label
    return found


def read(source: Source) -> Topology:
    draft, names = Draft(source), {}
    for element, data in parts(source):
        line, attributes = element.line, element.attributes
        if element.tag == "edge":
            draft.link(line, attributes.get("source"), attributes.get("target"), data)
        elif element.tag == "node":
            names[draft.add_described(line, attributes.get("id"), data)] = data.get(_DRAWN, "")
        else:
            draft.survey.directed = attributes.get("edgedefault") == "directed"
            draft.describe(data)
    draft.warn_of_undeclared()
    draft.rename(names)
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
    columns = {**axes, **node_attributes(topology), **(nodes or {})}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for scope, table in (("graph", {name: [value] for name, value in graph.items()}), ("node", columns)):
        for name, values in table.items():
            kind = _TYPES[type(next((value for value in values if value is not None), 0))]
            yield f'  <key id="{name}" for="{scope}" attr.name="{name}" attr.type="{kind}"/>'
    if topology.measured is not None:
        yield '  <key id="pdr" for="edge" attr.name="pdr" attr.type="double"/>'
    yield '  <graph edgedefault="undirected">'
    yield from (f"    {_data(name, value)}" for name, value in graph.items())
    ids = [f'"{_escaped(label)}"' for label in topology.labels]
    for node, name in enumerate(ids):
        data = "".join(_data(key, values[node]) for key, values in columns.items() if values[node] is not None)
        yield f"    <node id={name}>{data}</node>" if data else f"    <node id={name}/>"
    for a, b, ratio in each_rated_link(topology):
        yield f"    <edge source={ids[a]} target={ids[b]}" + (
            "/>" if ratio is None else f">{_data('pdr', ratio)}</edge>"
        )
    yield "  </graph>"
    yield "</graphml>"


def _escaped(label: str) -> str:
    """For an attribute. The function in xml.sax would import urllib and ssl."""
    return html.escape(label).replace("\n", "&#10;").replace("\r", "&#13;").replace("\t", "&#9;")


def _data(key: str, value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else html.escape(str(value), False).replace("\r", "&#13;")
    return f'<data key="{key}">{text}</data>'
