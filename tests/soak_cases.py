"""A whole run or plan, drawn from a seed: its network, its options, its events and the files that it reads."""

import json
import random
import shlex
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import networkx as nx
import references

from slotweave.emulator import run
from slotweave.planners import plan
from slotweave.schedules import save
from slotweave.topologies import load

JOHANSSON = f"{Path(__file__).parents[1]}/examples/johansson.py:Johansson"
PROTOCOLS = {"serena": 8, "dband": 5, "oserena": 3, "drand": 2, "vcm": 2, "cascade": 4, "beacon": 1, JOHANSSON: 1}
PLANNERS = {"dsatur": 1, "best": 1, "convergecast": 2}
TIMETABLES = ("cascade", "convergecast")
SPREADING = ("workers", "transport")
LINKED, AUDIBLE = 0.5, 0.1
"""The ratios from which two nodes are linked, and one is audible at another."""


@dataclass
class Case:
    source: str
    range: float | None
    method: str
    options: dict
    events: list = field(default_factory=list)
    """(round, verb, node ids)"""
    ratios: dict = field(default_factory=dict)
    """On a measured network: by (sender, receiver)."""
    demands: list = field(default_factory=list)
    added: tuple | None = None
    """With `--keep`: the nodes and the links that are new since the deployed schedule was made."""

    @cached_property
    def generated(self):
        return load(self.source, range=self.range, seed=self.options["seed"])

    @cached_property
    def graph(self):
        return references.graph_of(self.generated)

    def arguments(self, folder):
        """The network and the keywords. The files that they name are written into the folder."""
        source, keywords = self.source, {"range": self.range} | self.options
        if self.ratios or self.demands:
            nx.write_graphml(self._annotated(), source := str(folder / "network.graphml"))
            keywords |= {"range": None, "min_pdr": LINKED if self.ratios else None}
        if self.events:
            keywords["events"] = folder / "events.toml"
            keywords["events"].write_text("".join(map(self._as_toml, self.events)))
        if self.added:
            save(self.deployed, kept := folder / "deployed.json")
            keywords["keep"] = kept
        return source, {name: value for name, value in keywords.items() if value is not None}

    def solve(self, source, keywords):
        return (plan if self.method in PLANNERS else run)(source, self.method, **keywords)

    def command(self, folder):
        source, keywords = self.arguments(folder)
        verb, kind = ("plan", "method") if self.method in PLANNERS else ("run", "protocol")
        words = [f"--param={name}={value}" for name, value in keywords.pop("params", {}).items()]
        words += [f"--{name.replace('_', '-')}" + f"={value}" * (value is not True) for name, value in keywords.items()]
        return shlex.join(["slotweave", verb, source, f"--{kind}={self.method}", *words])

    @cached_property
    def deployed(self):
        earlier = nx.relabel_nodes(nx.restricted_view(self.graph, *self.added), self.generated.labels.__getitem__)
        same = {name: self.options[name] for name in ("hops", "channels", "demand") if name in self.options}
        return plan(earlier, "convergecast" if self.method in TIMETABLES else "first-fit", **same)

    def _annotated(self):
        graph = nx.empty_graph(self.graph, nx.DiGraph) if self.ratios else self.graph.copy()
        graph.add_edges_from((*pair, {"pdr": ratio}) for pair, ratio in self.ratios.items())
        nx.set_node_attributes(graph, dict(enumerate(self.demands)), "demand")
        return nx.relabel_nodes(graph, self.generated.labels.__getitem__)

    def _as_toml(self, event):
        (when, verb, nodes), labels = event, self.generated.labels
        named = nodes if nodes is True else labels[nodes] if isinstance(nodes, int) else [labels[n] for n in nodes]
        return f"[[event]]\nround = {when}\n{verb} = {json.dumps(named)}\n"


def draw(seed):
    rng, weights = random.Random(seed), PROTOCOLS | PLANNERS
    (method,) = rng.choices(list(weights), list(weights.values()))
    is_run = method in PROTOCOLS
    on_radio = method == "beacon" or (is_run and rng.random() < 0.2)
    case = _network(rng, method, seed, most=12 if on_radio else 26)
    changing = is_run and rng.random() < 0.3 and len(case.graph) > 1
    keeping = method in ("serena", *PLANNERS) and rng.random() < (0.15 if is_run else 0.4)
    if keeping:
        _additions(rng, case)
    if method != "vcm" and case.graph.number_of_edges() and rng.random() < 0.15:
        _ratios(rng, case)
    _rule(rng, case, plain=keeping or (changing and rng.random() < 0.8))
    _parameters(rng, case)
    if is_run:
        _events(rng, case, changing)
        (_radio if on_radio else _faults)(rng, case)
        _spread(rng, case)
    case.options = {name: value for name, value in case.options.items() if value is not None}
    return case


def _network(rng, method, seed, most):
    size = rng.randint(1, most)
    grids = [f"grid:{rng.randint(1, most // 4)}x{rng.randint(1, 5)}", f"disk:{rng.randint(0, most // 8)}"]
    others = [f"random:{size},degree={rng.randint(1, 8)}", f"gnp:{size},p={rng.choice([0.05, 0.15, 0.3])}"] * 3
    others += [f"{shape}:{size}" for shape in ("path", "ring", "star", "tree")]
    source = rng.choice(grids if method == "vcm" else grids + others)
    return Case(source, rng.choice([1, 1.5, 2]) if source in grids else None, method, {"seed": seed})


def _additions(rng, case):
    """The first two nodes and any link between them were there before."""
    nodes, links = list(case.graph)[2:], [link for link in case.graph.edges if max(link) > 1]
    case.added = tuple(rng.sample(each, min(len(each), rng.randint(0, 3))) for each in (nodes, links))


def _ratios(rng, case):
    """The links stay. Some other pairs hear each other too weakly for one, or in one direction only."""
    for a, b in nx.non_edges(case.graph):
        if rng.random() < 1.5 / len(case.graph):
            case.ratios[a, b], case.ratios[b, a] = rng.sample([rng.choice([0.05, 0.3, 0.9]), rng.choice([0, 0.2])], 2)
    for a, b in case.graph.edges:
        case.ratios[a, b], case.ratios[b, a] = rng.choices([0.6, 0.8, 1], k=2)
    case.ratios = {pair: float(ratio) for pair, ratio in case.ratios.items()}


def _rule(rng, case, plain):
    """A `plain` run keeps the defaults under which SERENA repairs."""
    method, options = case.method, case.options
    if method in ("serena", "oserena") and not plain:
        options["rule"] = rng.choice(["strict", "strict", "strategic"] + ["pseudo"] * (method == "serena"))
        placed = ["line", "column", "diagonal", "center"] * (case.generated.positions is not None and not case.ratios)
        options["priority"] = rng.choice([None, "degree", "random", "id", "descendants", *placed])
        if method == "serena" and rng.random() < 0.15:
            options["priority"] = "peel"
        if method == "serena" and options["rule"] != "strategic" and rng.random() < 0.2:
            options["refine"] = rng.choice((1, 2, 3, 3, 4, 7))
    if method in ("dsatur", "best"):
        options["rule"] = "measured" if case.ratios else "strict" if plain else rng.choice(["strict", "pseudo"])
    if method in ("serena", "oserena", "vcm", "dsatur", "best") and options.get("rule") not in ("pseudo", "measured"):
        options["hops"] = rng.choice([1, 2, 2, 2, 3, 3, 4])
    if method in TIMETABLES:
        options |= {"channels": rng.choice([None, 1, 2, 4]), "demand": rng.choice([None, None, 2, 3])}
        if not (options["demand"] or case.added) and rng.random() < 0.4:
            case.demands = rng.choices([0, 1, 1, 2, 5], k=len(case.graph))
    has_tree = method in ("dband", *TIMETABLES) or options.get("rule") in ("strategic", "pseudo")
    if (has_tree or options.get("priority") == "descendants") and not case.added:
        floods = method in PROTOCOLS and not (method in TIMETABLES and case.ratios)
        options["tree"] = rng.choice(["bfs", "shortest", "dfs", "random"] + ["flood"] * floods)
        options["root"] = rng.choice(case.generated.labels)


def _parameters(rng, case):
    options = case.options
    if case.method == JOHANSSON:
        options["params"] = {"p": rng.choice([0.2, 0.5, 1.0])}
    elif case.method == "beacon":
        options["params"] = {"beacons": rng.choice([3, 20]), "crowd": rng.randint(2, 8), "compact": rng.random() < 0.3}
    elif rng.random() < 0.3:
        options["params"] = {name: options.pop(name) for name in ("priority", "refine") if options.get(name)} or None


def _events(rng, case, changing):
    nodes = list(case.graph)
    if rng.random() < 0.1:
        case.events.append((rng.randint(0, 12), "partition", rng.sample(nodes, (len(nodes) + 1) // 2)))
        case.events.extend([(rng.randint(13, 300), "heal", True)] * (rng.random() < 0.8))
    for _ in range(rng.randint(1, 8) * changing):
        verb = rng.choice(["link-up", "link-up", "link-down", "crash", "restart", "join"])
        subject = tuple(rng.sample(nodes, 2)) if "link" in verb else rng.choice(nodes)
        if verb == "link-down" and case.graph.number_of_edges():
            subject = rng.choice(list(case.graph.edges))
        case.events.append((rng.choice([rng.randint(0, 6), rng.randint(0, 40), rng.randint(200, 204)]), verb, subject))


def _faults(rng, case):
    if rng.random() < 0.4:
        case.options["delay"] = f"{rng.randint(1, 2)}:{rng.randint(2, 6)}"
    if rng.random() < 0.3:
        for fault in rng.sample(["loss", "duplicate", "reorder"], rng.randint(1, 3)):
            case.options[fault] = rng.choice([0.05, 0.3])
        case.options["raw"] = rng.random() < 0.15 or None


def _radio(rng, case):
    options = case.options
    options |= {"mac": rng.choice(["aloha", "csma"]), "loss": rng.choice([None, None, 0.05, 0.3])}
    if case.method == "beacon":
        return
    options["access"] = rng.choice([None, None, None, 0.1, 0.25])
    if rng.random() < 0.1:
        options["raw"] = True
    elif rng.random() < 0.4 and not any(verb in ("link-up", "join", "restart") for _, verb, _ in case.events):
        options["discover"] = rng.choice(["auto", "auto", 30, 300])


def _spread(rng, case):
    """Processes are rare, because starting them costs as much as fifty other cases."""
    options = case.options
    if (spread := rng.random()) < 0.006:
        options["workers"] = rng.choice([2, 2, 3, 4])
    if spread < 0.003 or spread > 0.9:
        options["transport"] = "udp"
    timed = case.events or any(map(options.get, ("delay", "loss", "duplicate", "reorder", "mac")))
    if options.keys() & set(SPREADING) and not timed and rng.random() < 0.5:
        options["clock"] = "free"
