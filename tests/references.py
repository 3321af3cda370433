"""What each protocol should produce, worked out centrally and slowly with networkx."""

import hashlib
import itertools

import networkx as nx

from slotweave.agents.ranks import shuffled


def graph_of(topology):
    """The network on node ids."""
    graph = nx.empty_graph(len(topology))
    graph.add_edges_from(topology.links().tolist())
    return graph


def parents_of(result):
    parent = result.schedule.parent
    return None if parent is None else {node: None if up < 0 else up for node, up in enumerate(parent.tolist())}


def depths_of(parent):
    tree = nx.DiGraph([("top" if up is None else up, node) for node, up in parent.items()])
    return {node: depth - 1 for node, depth in nx.shortest_path_length(tree, "top").items() if node != "top"}


def conflict_graph(graph, rule, hops=2, parent=None):
    if rule != "pseudo":
        return nx.power(graph, hops)
    conflicts = nx.empty_graph(graph)
    for child, up in parent.items():
        for speaker, listener in [] if up is None else [(child, up), (up, child)]:
            if graph.has_edge(speaker, listener):
                conflicts.add_edges_from((speaker, other) for other in [listener, *graph[listener]] if other != speaker)
    return conflicts


def is_valid(graph, colors, rule, hops=2, parent=None):
    if any(colors[a] == colors[b] for a, b in conflict_graph(graph, rule, hops, parent).edges):
        return False
    return rule != "strategic" or all(
        colors[node] > colors[up] for node, up in parent.items() if node in colors and up in colors
    )


def first_fit(conflicts, order, above=None):
    colors = {}
    for node in order:
        taken = {colors.get(rival) for rival in conflicts[node]}
        start = colors[above[node]] + 1 if above and above[node] is not None else 0
        colors[node] = next(color for color in itertools.count(start) if color not in taken)
    return colors


def peel_ranks(conflicts, seed, waves, threshold):
    """The ranks of the nodes that peel in these waves, each when it has at most `threshold(node, wave)` rivals left."""
    left, ranks = conflicts.copy(), {}
    for wave in waves:
        peeled = {
            node: (wave, degree, shuffled(node, seed))
            for node, degree in left.degree
            if degree <= threshold(node, wave)
        }
        ranks |= peeled
        left.remove_nodes_from(peeled)
        if not left:
            break
    return ranks


def safe_ranks(conflicts, colors, seed, waves=32):
    """Nodes that cannot need a higher color than those around them go last. The others go by their color."""
    highest = {node: max(colors[other] for other in [node, *conflicts[node]]) for node in conflicts}
    safe = peel_ranks(conflicts, seed, range(waves), lambda node, _: highest[node])
    return {node: (waves, color) for node, color in colors.items()} | safe


def serena(graph, *, hops=2, rule="strict", priority=None, refine=0, seed=0, parent=None, positions=None):
    conflicts = conflict_graph(graph, rule, hops, parent)
    priority = priority or ("descendants" if rule == "strategic" else "degree")
    tree = nx.DiGraph([(node if up is None else up, node) for node, up in (parent or {}).items()])
    middle = None if positions is None else (positions.min(axis=0) + positions.max(axis=0)) / 2
    peeled = peel_ranks(conflicts, seed, itertools.count(), lambda _, wave: wave // 2) if priority == "peel" else {}
    score = {
        "degree": lambda node: graph.degree[node] + sum(graph.degree[other] for other in graph[node]),
        "line": lambda node: (-positions[node][1], -positions[node][0]),
        "column": lambda node: (-positions[node][0], -positions[node][1]),
        "diagonal": lambda node: -positions[node][0] - positions[node][1],
        "center": lambda node: -sum((positions[node] - middle) ** 2),
        "random": lambda node: 0,
        "id": lambda node: -node,
        "descendants": lambda node: len(nx.descendants(tree, node)),
        "peel": peeled.get,
    }[priority]
    order = sorted(graph, key=lambda node: (score(node), shuffled(node, seed)), reverse=True)
    if rule == "strategic" and priority != "descendants":
        order.sort(key=depths_of(parent).get)
    colors = first_fit(conflicts, order, parent if rule == "strategic" else None)
    for number in range(1, refine + 1):
        rank = colors if number % 2 else {node: shuffled(color, seed, number - 1) for node, color in colors.items()}
        if number % 4 == 3:
            rank = safe_ranks(conflicts, colors, seed)
        colors = first_fit(conflicts, sorted(graph, key=rank.get, reverse=True))
    return colors


def dband(graph, parent, bands):
    """First-fit in the hashed order, each node avoiding its earlier rivals within its own palette."""
    depth, rivals = depths_of(parent), nx.empty_graph(graph)
    for node in graph:
        uppers = [other for other in graph[node] if depth[other] == depth[node] - 1]
        lowers = [other for other in graph[node] if depth[other] == depth[node] + 1]
        rivals.add_edges_from((parent[node], upper) for upper in uppers)
        rivals.add_edges_from((child, lower) for child in lowers if parent[child] == node for lower in lowers)
    colors = {}
    for node in sorted(graph, key=lambda node: (hashlib.sha256(str(node).encode()).digest()[:8], node)):
        taken = {colors.get(rival) for rival in rivals[node]}
        colors[node] = next(color for color in itertools.count(depth[node] % bands, bands) if color not in taken)
    return colors


def cascade(graph, parent, channels, demand=None):
    """Cells as (slot, channel, sender, receiver). Parents take turns by rank, counting slots from the end."""
    depth, demand = depths_of(parent), demand or dict.fromkeys(graph, 1)
    tree = nx.DiGraph([(up, node) for node, up in parent.items() if up is not None])
    tree.add_nodes_from(graph)
    relayed = {node: sum(demand[below] for below in nx.descendants(tree, node)) for node in graph}
    load = {node: relayed[node] + demand[node] for node in graph}
    ends, uplink, cells = {}, {node: [] for node in graph}, []
    for up in sorted(graph, key=lambda node: (-load[node], depth[node], node)):
        slot = -1
        for packet in range(relayed[up]):
            slot = max(slot, -1 if parent[up] is None else uplink[up][packet]) + 1
            while True:
                ready = [
                    (len(uplink[child]) - load[child], child, step, channel)
                    for child in tree[up]
                    if len(uplink[child]) < load[child] and slot - 1 not in uplink[child][: relayed[child]]
                    for step in range(channels)
                    if ends.get((slot, channel := (depth[up] + step) % channels), set()).isdisjoint(
                        [*graph[up], *graph[child]]
                    )
                ]
                if ready and slot not in uplink[up]:
                    break
                slot += 1
            _, child, _, channel = min(ready)
            uplink[child].append(slot)
            ends.setdefault((slot, channel), set()).update((child, up))
            cells.append((slot, channel, child, up))
    last = {}
    for part in nx.connected_components(graph):
        last |= dict.fromkeys(part, max((slot for node in part for slot in uplink[node]), default=0))
    return sorted((last[child] - slot, channel, child, up) for slot, channel, child, up in cells)


def expected_cells(result):
    """Of a run of cascade on perfect links that did not change."""
    schedule = result.schedule
    demand = dict(enumerate(schedule.demand.tolist()))
    return cascade(graph_of(schedule.topology), parents_of(result), schedule.rule.channels, demand)


def expected_colors(result):
    """The reference colors, by node id, for a run of SERENA, OSERENA or d-band on a network that did not change."""
    topology, given = result.schedule.topology, result.parameters
    graph, parent = graph_of(topology), parents_of(result)
    if result.method == "dband":
        colors = dband(graph, parent, given["bands"])
    else:
        colors = serena(
            graph,
            hops=result.hops,
            rule=result.rule,
            priority=given["priority"],
            refine=given.get("refine", 0),
            seed=result.seed,
            parent=parent,
            positions=topology.positions,
        )
    return [colors[node] for node in range(len(topology))]


def matches_reference(result):
    if result.method == "cascade":
        return result.complete and list(map(tuple, result.schedule.cells.tolist())) == expected_cells(result)
    return result.complete and result.schedule.colors.tolist() == expected_colors(result)


def final_network(graph, events):
    """The graph after events given as (round, verb, nodes), without the nodes that end up off."""
    graph, off = graph.copy(), set()
    for _, verb, nodes in sorted(events, key=lambda event: event[0]):
        if verb == "link-up":
            graph.add_edge(*nodes)
        elif verb == "link-down":
            graph.remove_edges_from([nodes])
        elif verb == "crash":
            off.add(nodes)
        elif verb in ("restart", "join"):
            off.discard(nodes)
    graph.remove_nodes_from(off)
    return graph


def outcome(result):
    """All that one seed must keep the same, however the run is spread."""
    return {key: value for key, value in result.to_json().items() if key != "transport"}
