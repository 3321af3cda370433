"""What must hold of any case. The truth is worked out here, slowly, from what was drawn."""

import itertools
import random
from collections import Counter
from dataclasses import replace

import networkx as nx
import references
from soak_cases import AUDIBLE, JOHANSSON, SPREADING, TIMETABLES

from slotweave.emulator import AgentError
from slotweave.schedules import play, save, verify
from slotweave.schedules.result import judge


class Truth:
    """The network at the end of a case, and the rules by their definitions."""

    def __init__(self, case):
        self.graph = references.final_network(case.graph, case.events)
        cut = {frozenset(link) for link in case.graph.edges if not self.graph.has_edge(*link)}
        heard = [pair for pair, ratio in case.ratios.items() if ratio >= AUDIBLE and frozenset(pair) not in cut]
        self.audible = {*heard, *self.graph.to_directed().edges}
        self.demand = case.demands or [case.options.get("demand", 1)] * len(case.graph)

    def is_valid(self, result):
        colors, parent = colors_of(result), references.parents_of(result)
        if colors.keys() != set(self.graph):
            return False
        if result.rule in ("strategic", "pseudo", "tsch") and self.orphans(parent):
            return False
        if result.rule == "tsch":
            return not self.clashing(cells_of(result)) and self.carries(cells_of(result), parent)
        if result.rule == "measured":
            return self.is_clear(colors) and not self.exposed(colors)
        return references.is_valid(self.graph, colors, result.rule, result.hops, parent)

    def is_clear(self, colors):
        return references.is_valid(self.graph, colors, "strict")

    def orphans(self, parent):
        return [node for node in self.graph if parent[node] is not None and not self.graph.has_edge(node, parent[node])]

    def exposed(self, colors):
        return {
            (sender, receiver)
            for sender, receiver in self.graph.to_directed().edges
            for third, color in colors.items()
            if color == colors.get(sender) and third != sender and (third, receiver) in self.audible
        }

    def clashing(self, cells):
        def clash(one, other):
            ends = [(a, b) for a in one[2:] for b in other[2:]]
            near = any(pair in self.audible or pair[::-1] in self.audible for pair in ends)
            return any(a == b for a, b in ends) or (one[1] == other[1] and near)

        slots = itertools.groupby(sorted(cells), key=lambda cell: cell[0])
        return [pair for _, slot in slots for pair in itertools.combinations(slot, 2) if clash(*pair)]

    def carries(self, cells, parent):
        tree = nx.DiGraph([(parent[node], node) for node in self.graph if parent[node] is not None])
        held = Counter(cell[2:] for cell in cells)
        return all(
            held[node, up] >= sum(self.demand[each] for each in (node, *nx.descendants(tree, node)))
            for up, node in tree.edges
        )


def colors_of(result):
    return {node: color for node, color in enumerate(result.schedule.colors.tolist()) if color >= 0}


def cells_of(result):
    return list(map(tuple, result.schedule.cells.tolist()))


def check(case, folder):
    source, keywords = case.arguments(folder)
    try:
        result = case.solve(source, keywords)
    except AgentError as error:
        if {"mac", "raw"} <= keywords.keys() and "only the link layer splits messages" in error.traceback:
            return
        raise
    truth, rng = Truth(case), random.Random(keywords["seed"])
    assert result.links == truth.graph.number_of_edges(), "the result lost track of the links"
    check_verdict(case, truth, result)
    check_promises(case, truth, result)
    if result.valid and len(truth.graph) > 1:
        check_verdict(case, truth, spoiled(result, rng))
    if case.added and result.valid and not case.events and is_undisturbed(case, result):
        check_kept(case, truth, result)
    if result.radio:
        assert result.radio["max_frame_bytes"] <= 127, "a frame is too long"
    if case.method == JOHANSSON and result.agents and not case.events:
        retries = sum(agent.retries for agent in result.agents.values())
        assert result.measures["retries"]["total"] == retries, "the measure is not the agents' own"
    if keywords.keys() & set(SPREADING) and "clock" not in keywords:
        alone = case.solve(source, {name: keywords[name] for name in keywords.keys() - set(SPREADING)})
        assert references.outcome(result) == references.outcome(alone), "the result differs from the one in memory"
    elif "clock" not in keywords and rng.random() < 0.1:
        check_repeat(case, source, keywords, result)
    if result.complete and truth.graph and rng.random() < 0.3:
        save(result, saved := folder / "result.json")
        assert verify(source, saved).valid == result.valid, "verify judges the saved result otherwise"


def check_verdict(case, truth, result):
    """The checker, the definitions and `play` must all agree."""
    assert result.valid == truth.is_valid(result), f"{result} is the wrong verdict"
    colors = colors_of(result)
    if not colors or colors.keys() != set(truth.graph):
        return
    played = play(result)
    if result.rule == "tsch":
        flawless = played.delivered == played.sent and not (played.missing_cells or played.dead_links)
        assert flawless == result.valid, f"{result}, but {played}"
    elif result.rule == "pseudo":
        assert (not played.tree_collisions and not played.dead_links) == result.valid, f"{result}, but {played}"
    elif result.rule == "measured":
        assert (played.delivered == played.sent) == result.valid, f"{result}, but {played}"
    else:
        assert (played.collisions == 0) == truth.is_clear(colors), f"{result}, but {played}"
        if case.ratios and result.hops > 1:
            assert result.exposed == len(truth.exposed(colors)), "the exposed receptions are miscounted"
    if result.valid and result.hops > 1:
        gathered = play(result, "gather")
        assert gathered.delivered == gathered.sent, f"{result}, but {gathered}"
        assert result.rule != "strategic" or gathered.cycles <= 1, f"{result}, but {gathered}"


def spoiled(result, rng):
    """The result with one color, or one cell's place, copied from another. It may or may not still be valid."""
    schedule = result.schedule
    if schedule.cells is None:
        colors, (a, b) = schedule.colors.copy(), rng.sample(list(colors_of(result)), 2)
        colors[a] = colors[b]
        return judge(replace(schedule, colors=colors), method="spoiled")
    cells = schedule.cells.copy()
    if len(cells):
        cells[rng.randrange(len(cells)), :2] = rng.choice(cells.tolist())[:2]
    return judge(replace(schedule, cells=cells), method="spoiled")


def is_undisturbed(case, result):
    """Whether every message could reach every neighbor in the end."""
    verbs = {verb for _, verb, _ in case.events}
    cut_off = case.options.get("raw") or ("partition" in verbs and "heal" not in verbs)
    return not cut_off and not (result.radio or {}).get("links_missed")


def check_promises(case, truth, result):
    """What each method guarantees. Beacon's validity is only probable, and no agent knows of what is merely audible."""
    options = case.options | case.options.get("params", {})
    changed = any(verb not in ("partition", "heal") for _, verb, _ in case.events)
    repairs = case.method == "serena" and not options.keys() & {"tree", "refine"} and options.get("priority") != "peel"
    overheard = case.method == "cascade" and len(truth.audible) > 2 * result.links
    assert result.stopped != "max-rounds", "it did not fall quiet"
    if result.valid and colors_of(result):
        assert result.lower_bound <= result.slots, "the lower bound is above a valid schedule"
    if not is_undisturbed(case, result) or (changed and not repairs):
        return
    assert result.complete, f"{result}: {result.waiting}"
    assert result.valid or case.method == "beacon" or overheard, f"{result}: {result.conflicts[:1]}"
    if case.method == JOHANSSON:
        assert result.slots <= max(degree for _, degree in truth.graph.degree) + 1, "it took too many colors"
    has_reference = case.method in ("serena", "oserena", "dband") or (case.method == "cascade" and not case.ratios)
    if has_reference and not changed and not case.added:
        assert references.matches_reference(result), "the result differs from the reference"


def check_kept(case, truth, result):
    """Only what is in conflict moves, and at most one for each conflicting pair."""
    ids = {label: id for id, label in enumerate(case.generated.labels)}
    if case.method in TIMETABLES:
        before = {(c["slot"], c["channel"], ids[c["sender"]], ids[c["receiver"]]) for c in case.deployed.timetable}
        moved, pairs = before.difference(cells_of(result)), truth.clashing(before)
    else:
        before, now = {ids[label]: color for label, color in case.deployed.colors.items()}, colors_of(result)
        rivals = nx.power(truth.graph, result.hops)
        if result.rule == "measured":
            rivals.add_edges_from((a, b) for a, listener in truth.audible for b in truth.graph[listener] if a != b)
        moved = {node for node in before if now[node] != before[node]}
        pairs = [(a, b) for a, b in rivals.subgraph(before).edges if before[a] == before[b]]
    assert result.moved == len(moved), f"{len(moved)} moved, not {result.moved}"
    assert moved <= set(itertools.chain(*pairs)), f"of {moved}, some were in no conflict"
    assert len(moved) <= len(pairs), f"{len(moved)} moved for {len(pairs)} conflicts"


def check_repeat(case, source, keywords, result):
    """A result's own record of its parameters makes it again."""
    recorded = {name: value for name, value in result.parameters.items() if name not in ("protocol", "method")}
    reading = {name: keywords[name] for name in ("range", "min_pdr", "seed") if name in keywords}
    again = case.solve(source, reading | recorded)
    assert references.outcome(again) == references.outcome(result), "its parameters do not repeat it"
