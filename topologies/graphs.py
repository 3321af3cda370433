"""To and from networkx graphs."""

from collections import Counter
from numbers import Real
from typing import Any

import numpy as np

from ..files.errors import InputError
from .topology import Floats, Topology, label_of


def from_networkx(graph: Any) -> Topology:
    """Directions, repeats and self-loops collapse. Positions come from `pos`, from `x` and `y`, or from tuple nodes."""
    nodes = list(graph)
    labels = [label_of(node) for node in nodes]
    if len(set(labels)) < len(labels):
        raise InputError(f'two nodes of the graph are both written "{Counter(labels).most_common(1)[0][0]}"')
    index = {node: number for number, node in enumerate(nodes)}
    links = [(index[a], index[b]) for a, b in graph.edges()]
    names = {name for _, data in graph.nodes(data=True) for name in data if isinstance(name, str)}
    columns = {name: [value for _, value in graph.nodes(data=name)] for name in sorted(names)}
    return Topology.from_links(
        labels, links, positions=_positions(graph), objects=nodes, name=graph.name or "the graph", columns=columns
    )


def to_networkx(topology: Topology) -> Any:
    """A `networkx.Graph` with each position under `pos`."""
    import networkx as nx

    nodes, graph = topology.nodes, nx.Graph(name=topology.name)
    graph.add_nodes_from(nodes)
    graph.add_edges_from((nodes[a], nodes[b]) for a, b in topology.links().tolist())
    if topology.positions is not None:
        for node, position in zip(nodes, topology.positions.tolist(), strict=True):
            graph.nodes[node]["pos"] = tuple(position)
    return graph


def _positions(graph: Any) -> Floats | None:
    rows = []
    for node, data in graph.nodes(data=True):
        row = data.get("pos", tuple(data[axis] for axis in "xyz" if axis in data) or node)
        if not (isinstance(row, tuple | list | np.ndarray) and all(isinstance(value, Real) for value in row)):
            return None
        if not np.isfinite(row).all():
            raise InputError(f'node "{label_of(node)}" has the position {row}, which is not finite')
        rows.append(row)
    return np.array(rows, dtype=np.float64) if {len(row) for row in rows} in ({2}, {3}) else None
