"""The twice-degree algorithm (Joseph and DiPippo, "Pseudo-scheduling", Algorithm 3.1).

Nodes are colored in the order of a breadth-first search, which also makes the tree. A node avoids the colors of its
parent, of its parent's neighbors, and of the parents of its own neighbors. Those are fewer than twice the maximum
degree, so that many slots always suffice.
"""

from collections import deque

import numpy as np

from ..schedules.choices import check_one_root_each
from ..schedules.schedule import UNDECIDED
from ..topologies.trees import ROOT, roots_of
from .options import Draft, Task


def make(task: Task) -> Draft:
    topology = task.topology
    check_one_root_each(topology, task.roots)
    colors, parent = [UNDECIDED] * len(topology), [ROOT] * len(topology)
    roots = roots_of(topology, task.roots).tolist()
    reached = set(roots)

    def adopt(node: int, neighbors: list[int]) -> tuple[int, list[int]]:
        children = [other for other in neighbors if other not in reached]
        reached.update(children)
        for child in children:
            parent[child] = node
        return node, children

    families = deque(adopt(root, topology.neighbors(root).tolist()) for root in roots)
    for root in roots:
        colors[root] = 0
    while families:
        above, children = families.popleft()
        if not children:
            continue
        # Siblings follow one another, so what their parent hears is collected once, even at a hub.
        heard, least = {colors[above], *(colors[other] for other in topology.neighbors(above).tolist())}, 0
        for node in children:
            neighbors = topology.neighbors(node).tolist()
            families.append(adopt(node, neighbors))
            spoken_to = {colors[parent[other]] for other in neighbors if other != above}
            while least in heard:
                least += 1
            color = least
            while color in heard or color in spoken_to:
                color += 1
            colors[node] = color
            heard.add(color)
    return Draft(np.array(colors), np.array(parent), {"upper_bound": max(1, 2 * int(topology.degrees.max()))})
