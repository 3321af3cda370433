"""Networks whose h-hop optimum is known, from the proof that h-hop coloring is NP-complete (SERENA paper, section IV).

Each node of a graph gets a tail of added nodes, and the tails are joined so that two original nodes are within h hops
exactly if they were neighbors. Every added node is within h hops of all nodes and needs a color to itself. So the
optimum is the chromatic number of the graph plus the number of added nodes.
"""

import numpy as np

from ..files.errors import InputError
from .limits import MAX_HOPS, check_size
from .topology import Ints, Topology


def reduce_to_hops(graph: Topology, hops: int, name: str = "the reduction") -> Topology:
    """The original nodes keep their labels. Those of the added nodes start with an underscore."""
    if not 1 <= hops <= MAX_HOPS:
        raise InputError(f"{name}: the hops must be from 1 to {MAX_HOPS}, not {hops}")
    count, layers, joints = len(graph), (hops - 1) // 2, 0 if hops % 2 else graph.link_count
    if hops % 2 == 0 and not graph.degrees.all():
        lonely = graph.labels[int(graph.degrees.argmin())]
        raise InputError(f'{name}: for an even number of hops every node needs a link, and "{lonely}" has none')
    check_size(name, nodes=count * (layers + 1) + joints + 1, links=count * layers + joints * (joints + 5) / 2)
    if hops == 1:
        return Topology.from_links(graph.labels, graph.links(), name=name, ordered=True)

    mark = "_" * (1 + max(len(label) - len(label.lstrip("_")) for label in graph.labels))
    tails = [f"{mark}{layer}.{label}" for layer in range(1, layers + 1) for label in graph.labels]
    labels = [*graph.labels, *tails, *(f"{mark}link{number}" for number in range(joints)), f"{mark}hub"]
    along, tips = np.arange(count * layers), graph.links() + count * layers
    links: list[Ints] = [np.column_stack((along, along + count))]
    if hops % 2:
        center = np.arange(count) + count * layers
        links.append(tips)
    else:
        # An even distance has a node in its middle. One stands for each link, and they are all neighbors.
        center = np.arange(joints) + count * (layers + 1)
        links += [np.column_stack((end, center)) for end in tips.T]
        links.append(center[np.column_stack(np.triu_indices(joints, 1))])
    links.append(np.column_stack((center, np.full(len(center), len(labels) - 1))))
    return Topology.from_links(labels, np.concatenate(links), name=name)
