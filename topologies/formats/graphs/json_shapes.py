"""Find the graphs in a JSON document, in any of the shapes that programs give them."""

from typing import Any

from ....files.cells import is_number
from ....files.errors import InputError
from ...columns import roles_of
from ..source import Source

_WRAPPERS = ("batadv", "elements", "graph", "graphs", "collection", "data", "value", "topology", "network")
"""Keys under which ffmap, Cytoscape, the JSON Graph Format, NetJSON, Zigbee2MQTT and OLSR keep the lists."""
LINK_LISTS = ("links", "edges", "connections", "arcs")
_IDS = ("id", "node_id", "key", "ieeeAddr", "name", "label")

Graph = dict[str, Any]


def graphs_in(source: Source, document: Any) -> list[Graph]:
    """The objects that hold links, as "nodes" and a list of links. Those of a collection make one network."""
    if isinstance(document, list):
        return _graphs_in_list(source, document)
    if not isinstance(document, dict):
        return []
    if "topology" in document and (inner := graphs_in(source, document["topology"])):
        return inner  # OLSR's "links" beside it are only the dumping node's
    graph = {key.lower(): value for key, value in document.items()}
    if "vertices" in graph:
        graph.setdefault("nodes", graph["vertices"])
    if isinstance(graph.get("adjacency"), list) and isinstance(graph.get("nodes"), list):
        return [graph | _from_neighbors(source, graph["nodes"], graph["adjacency"])]
    if any(isinstance(graph.get(key), list) or is_keyed(graph.get(key)) for key in LINK_LISTS):
        return [graph]
    inner = [found for key in (*_WRAPPERS, "nodes") for found in graphs_in(source, graph.get(key))]
    return inner or _only_graph_inside(source, document) or _map_of_neighbors(source, document)


def _only_graph_inside(source: Source, document: dict[str, Any]) -> list[Graph]:
    holders = [value for value in document.values() if isinstance(value, dict) and "nodes" in value]
    graphs = [value for value in holders if any(isinstance(value.get(key), list) and value[key] for key in LINK_LISTS)]
    if len(graphs) > 1:
        raise source.seems(f"{len(graphs)} graphs in one file", "keep one")
    return graphs


def _graphs_in_list(source: Source, items: list[Any]) -> list[Graph]:
    if _is_matrix(items):
        cells = ((a, b, value) for a, row in enumerate(items) for b, value in enumerate(row))
        return [{"nodes": list(range(len(items))), "links": [list(cell) for cell in cells if cell[2] > 0]}]
    if items and all(isinstance(item, list) and len(item) in (2, 3) for item in items):
        are_links = source.format is not None or all(
            isinstance(end, str) and not is_number(end) for item in items for end in item[:2]
        )
        return [{"links": items}] if are_links else []
    if not items or not all(isinstance(item, dict) for item in items):
        return []
    nodes = [item for item in items if ends_in(flattened(item)) is None]
    if 0 < len(nodes) < len(items) and "data" in items[0]:  # Cytoscape's flat list
        return [{"nodes": nodes, "links": [item for item in items if ends_in(flattened(item))]}]
    if ends_in(flattened(items[0])):
        return [{"links": items}]
    key, _ = roles_of(tuple(items[0])).get("neighbors", (None, ""))
    if source.range is None and key is not None and isinstance(items[0][key], list):
        return [_from_neighbors(source, items, [item.get(key, []) for item in items])]
    return [graph for item in items if "nodes" in item for graph in graphs_in(source, item)]


def _is_matrix(rows: list[Any]) -> bool:
    if len(rows) < 3 or not all(isinstance(row, list) and len(row) == len(rows) for row in rows):
        return False
    return all(type(value) in (int, float, bool) and 0 <= value <= 1 for row in rows for value in row) and not any(
        row[at] for at, row in enumerate(rows)
    )


def is_keyed(links: Any) -> bool:
    return isinstance(links, dict) and all(isinstance(link, dict) for link in links.values())


def _map_of_neighbors(source: Source, document: dict[str, Any]) -> list[Graph]:
    """`{"a": ["b"], "b": ["a"]}`, or with each link's attributes, as networkx's `to_dict_of_dicts` gives."""
    if source.range is not None or not all(isinstance(others, list | dict) for others in document.values()):
        return []
    ends = [(node, other) for node, others in document.items() for other in others]
    if not ends or not all(type(other) in (str, int) and str(other) in document for _, other in ends):
        return []
    links = [
        (attributes_in(document[node][other]) if isinstance(document[node], dict) else {})
        | {"source": node, "target": str(other)}
        for node, other in ends
    ]
    return [{"nodes": list(document), "links": links}]


def attributes_in(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {"weight": value}


def _from_neighbors(source: Source, nodes: list[Any], lists: list[Any]) -> Graph:
    """Each node with a list of its neighbors, which are ids or records."""
    if len(nodes) != len(lists) or not all(isinstance(others, list) for others in lists):
        raise InputError(f"{source.name}: expected a list of neighbors for each node")
    links = [
        (other if isinstance(other, dict) else {}) | {"source": node, "target": other}
        for node, others in zip(nodes, lists, strict=True)
        for other in others
    ]
    return {"nodes": nodes, "links": links}


def ends_in(link: dict[str, Any]) -> tuple[Any, Any] | None:
    if "source" in link and "target" in link:
        return link["source"], link["target"]
    roles = roles_of(tuple(link))
    return (link[roles["source"][0]], link[roles["target"][0]]) if "source" in roles and "target" in roles else None


def id_key(records: list[dict[str, Any]]) -> str | None:
    known = next((key for key in _IDS if any(key in record for record in records)), None)
    return known or next((roles_of(tuple(record)).get("node", (None,))[0] for record in records), None)


def flattened(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape keeps the fields under `data`, and graphology under `attributes`. NetJSON has `properties`."""
    inner = item.get("data") or item.get("attributes") or item.get("properties") or item.get("metadata")
    return inner | item if isinstance(inner, dict) else item
