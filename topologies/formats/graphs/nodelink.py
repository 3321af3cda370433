"""JSON with a list of nodes and a list of links: networkx and D3, NetJSON, and Freifunk's meshviewer."""

import json
from collections.abc import Iterator
from typing import Any

from ....files.errors import InputError, log
from ....files.json_files import json_label
from ...topology import Topology
from ..draft import Draft, node_attributes, radio_attributes
from ..numbered import each_rated_link
from ..source import Source
from .json_shapes import LINK_LISTS, attributes_in, ends_in, flattened, graphs_in, id_key, is_keyed

Aliases = dict[str | int, str]
"""From an address, or a place in the list of nodes, to a label."""


def recognizes(source: Source) -> bool:
    return bool(graphs_in(source, source.json))


def read(source: Source) -> Topology:
    graphs, draft = graphs_in(source, source.json), Draft(source)
    if not graphs:
        raise InputError(f'{source.name}: expected JSON with "nodes", and "links" or "edges"')
    for graph in graphs:
        present = [key for key in LINK_LISTS if key in graph]
        key, *others = [key for key in present if graph[key]] or present[:1]
        if others:
            raise InputError(f'{source.name} has both "{key}" and "{others[0]}"; keep one')
        links = list(graph[key].values()) if is_keyed(graph[key]) else graph[key]
        if not isinstance(links, list):
            raise source.error(key, "expected a list")
        _add_links(draft, key, links, _add_nodes(draft, graph.get("nodes", [])))
        draft.survey.directed |= graph.get("directed") is True
        if isinstance(graph.get("graph"), dict):
            draft.describe(graph["graph"])
    if any("nodes" in graph for graph in graphs):
        draft.warn_of_undeclared()
    return draft.finish()


def write(topology: Topology) -> Iterator[str]:
    """What `networkx.node_link_graph` reads, with one node or link on each line."""
    ids = [json.dumps(label, ensure_ascii=False) for label in topology.labels]
    points = None if topology.positions is None else topology.positions.tolist()
    yield f'{{"directed": false, "multigraph": false, "graph": {json.dumps(radio_attributes(topology))}, "nodes": ['
    columns = node_attributes(topology)
    for node, name in enumerate(ids):
        place = "" if points is None else f', "pos": {points[node]}'
        more = "".join(f', "{key}": {json.dumps(values[node])}' for key, values in columns.items())
        yield f'  {{"id": {name}{place}{more}}}' + "," * (node + 1 < len(ids))
    yield '], "edges": ['
    last = topology.link_count
    for number, (a, b, ratio) in enumerate(each_rated_link(topology), 1):
        measure = "" if ratio is None else f', "pdr": {ratio!r}'
        yield f'  {{"source": {ids[a]}, "target": {ids[b]}{measure}}}' + "," * (number < last)
    yield "]}"


def _add_nodes(draft: Draft, nodes: Any) -> Aliases:
    """Declare the nodes, and return the other names that links may call them by."""
    source = draft.source
    if isinstance(nodes, dict):
        nodes = [{**(node if isinstance(node, dict) else {"pos": node}), "id": key} for key, node in nodes.items()]
    if not isinstance(nodes, list):
        raise source.error("nodes", "expected a list")
    records = [flattened(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = id_key(records)
    labels, aliases = [], {}
    for number, record in enumerate(records):
        where = f"nodes[{number}]"
        labels.append(str(number) if key is None else json_label(source, where, record.get(key)))
        addresses = record.get("local_addresses")
        for address in addresses if isinstance(addresses, list) else ():
            name = json_label(source, where, address)
            # An address that two nodes claim is an error only if a link uses it.
            aliases[name] = labels[-1] if aliases.get(name, labels[-1]) == labels[-1] else ""
    if key in ("name", "label") and len(set(labels)) < len(labels):
        labels = list(map(str, range(len(labels))))
    for number, (label, record) in enumerate(zip(labels, records, strict=True)):
        draft.add_described(f"nodes[{number}]", label, record)
    others: Aliases = {name: label for name, label in aliases.items() if name not in draft.ids}
    # Older D3 and networkx name a node by its place in the list. Where ids are numbers too, a number is an id.
    names_only = key in ("name", "label") and all(isinstance(record[key], str) for record in records)
    if names_only or not any(label.isdigit() and len(label) < 9 for label in labels):
        others.update(enumerate(labels))
    return others


def _add_links(draft: Draft, key: str, links: list[Any], aliases: Aliases) -> None:
    source, tunnels = draft.source, 0
    for number, link in enumerate(links):
        where, ends, attributes = f"{key}[{number}]", None, None
        if isinstance(link, dict):
            link = flattened(link)
            tunnels += link.get("type") == "vpn" or link.get("vpn") is True
            ends, attributes = ends_in(link), link if len(link) > 2 else None
        elif isinstance(link, list) and len(link) in (2, 3):
            ends, attributes = link[:2], attributes_in(link[2]) if link[2:] else None
        if ends is None:
            raise source.error(where, 'a link needs a "source" and a "target"')
        draft.link(where, _end(source, where, ends[0], aliases), _end(source, where, ends[1], aliases), attributes)
    if tunnels:
        log.warning(f"{source.name}: {tunnels:,} link(s) are VPN tunnels, and are scheduled as if they were radio")


def _end(source: Source, where: str, value: Any, aliases: Aliases) -> str:
    name = json_label(source, where, value.get(id_key([value])) if isinstance(value, dict) else value)
    if not (label := aliases.get(value if type(value) is int else name, name)):
        raise source.error(where, f'"{name}" is a local address of more than one node')
    return label
