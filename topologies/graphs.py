"""To and from networkx graphs."""

from collections import Counter
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..files.errors import InputError, in_python_words, inapplicable, log
from .formats.numbered import each_rated_link
from .formats.source import Source
from .formats.survey import Survey, stored_ratios
from .geometry import pairs_within, warn_if_isolated
from .measured import Measured
from .topology import Floats, Ints, Topology, label_of


@in_python_words()
def from_networkx(graph: Any) -> Topology:
    """Directions, repeats and self-loops collapse. Positions come from `pos`, from `x` and `y`, or from tuple nodes.

    An edge attribute such as `pdr` is a delivery ratio, and an edge is then a link if it reaches 0.5 both ways.
    """
    return read_graph(graph, {})


def read_graph(graph: Any, reading: dict[str, Any]) -> Topology:
    """`from_networkx` under reading keywords. A range links the nodes of a graph that has no edges."""
    source = Source(str(graph.name or "the graph"), "", **reading)
    for flag in reading.keys() - ({"min_pdr", "min_signal"} if graph.number_of_edges() else {"range"}):
        raise inapplicable(flag, f"{source.name}, a networkx graph with {graph.number_of_edges():,} edges")
    nodes = list(graph)
    labels = [label_of(node) for node in nodes]
    if len(set(labels)) < len(labels):
        raise InputError(f'two nodes of the graph are both written "{Counter(labels).most_common(1)[0][0]}"')
    positions, (links, measured) = _positions(graph), _links(source, graph, labels)
    if source.range is not None:
        if positions is None:
            raise inapplicable("range", f"{source.name}, in which not every node has a position")
        links = pairs_within(positions, source.range, source.name)
    names = {name for _, data in graph.nodes(data=True) for name in data if isinstance(name, str)}
    columns = {name: [value for _, value in graph.nodes(data=name)] for name in sorted(names)}
    topology = Topology.from_links(
        labels, links, positions=positions, objects=nodes, name=source.name, measured=measured, columns=columns
    )
    warn_if_isolated(topology := replace(topology, range=source.range))
    return topology


def _links(source: Source, graph: Any, labels: list[str]) -> tuple[Ints, Measured | None]:
    index, survey, pairs = {node: number for number, node in enumerate(graph)}, Survey(source), []
    survey.directed = graph.is_directed()
    survey.describe(graph.graph)
    for a, b, attributes in graph.edges(data=True):
        if attributes:
            survey.read(len(pairs), f"edge {a}-{b}", attributes)
        pairs.append((index[a], index[b]))
    ids = {label: number for number, label in enumerate(labels)}
    return survey.links(np.array(pairs, dtype=np.int64).reshape(-1, 2), ids)


def to_networkx(topology: Topology) -> Any:
    """A `networkx.Graph` with each position under `pos`, and a measured link's worse direction under `pdr`."""
    import networkx as nx

    nodes, graph = topology.nodes, nx.Graph(name=topology.name)
    graph.graph.update(stored_ratios(topology))
    graph.add_nodes_from(nodes)
    for a, b, ratio in each_rated_link(topology):
        graph.add_edge(nodes[a], nodes[b], **{} if ratio is None else {"pdr": ratio})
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
        if np.isnan(row).any() and graph.number_of_edges():
            log.warning(f'node "{label_of(node)}" has the position {row}, so all positions are left out')
            return None
        if not np.isfinite(row).all():
            raise InputError(f'node "{label_of(node)}" has the position {row}, which is not finite')
        rows.append(row)
    return np.array(rows, dtype=np.float64) if {len(row) for row in rows} in ({2}, {3}) else None
