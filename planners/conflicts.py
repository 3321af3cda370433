"""Conflict graphs, as products of sparse matrices. The checker finds its rivals another way."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..schedules.rules import Rule, check_conflict_count
from ..schedules.rules.audible import check_measured
from ..schedules.rules.physical import placed
from ..topologies.geometry import pairs_within
from ..topologies.topology import Ints, Topology

_PAIR_BYTES = 45
"""The peak memory for each pair of rivals, measured on a star."""


def conflict_graph(topology: Topology, rule: Rule, parent: Ints | None = None) -> Topology:
    """The same nodes, linked where they must not share a color."""
    check_conflict_count(topology, rule, parent, _PAIR_BYTES)
    links = conflicts = topology.matrix()
    if rule.name == "pseudo":
        assert parent is not None
        children = np.flatnonzero(parent >= 0)
        tree = topology.relinked(np.column_stack((children, parent[children]))).matrix()
        conflicts = _both_ways(tree + tree @ links)
    elif rule.name == "interference":
        conflicts = _both_ways(links + links @ within(topology, rule.rho).matrix())
    elif rule.name == "measured":
        conflicts = _both_ways(links + links @ _heard(topology))
    else:
        for _ in range(rule.hops - 1):
            known, conflicts = conflicts.nnz, conflicts + conflicts @ links
            if conflicts.nnz == known:
                break
    return from_matrix(topology, conflicts)


def within(topology: Topology, ranges: float) -> Topology:
    """The same nodes, linked up to that many radio ranges."""
    positions, radio_range = placed(topology, "the interference rule")
    return topology.relinked(pairs_within(positions, ranges * radio_range, topology.name))


def from_matrix(topology: Topology, matrix: Any) -> Topology:
    """The same nodes with the links of a symmetric matrix, apart from its diagonal."""
    rows = np.repeat(np.arange(len(topology), dtype=np.int32), np.diff(matrix.indptr))
    loop = rows == matrix.indices
    dropped = np.cumsum(np.bincount(rows[loop], minlength=len(topology)))
    return replace(topology, indptr=matrix.indptr - np.append(0, dropped), indices=matrix.indices[~loop])


def among(graph: Topology, nodes: Ints) -> Topology:
    """The graph of these nodes alone, numbered in their order."""
    return from_matrix(Topology([""] * len(nodes), graph.indptr, graph.indices), graph.matrix()[nodes][:, nodes])


def _heard(topology: Topology) -> Any:
    """A row for each listener, with the nodes that are audible at it."""
    from scipy.sparse import csr_array

    check_measured(topology)
    senders, receivers = topology.audible()
    return csr_array((np.ones(len(senders), dtype=bool), (receivers, senders)), shape=(len(topology),) * 2)


def _both_ways(matrix: Any) -> Any:
    return (matrix + matrix.T).tocsr()
