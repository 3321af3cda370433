"""Settle a run before it starts: fill in the defaults, and refuse what cannot apply."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...agents import Agent, Params
from ...agents.lattice import MAX_REACH, optimal_lattice
from ...agents.ranks import BY_POSITION
from ...files.errors import InputError, log
from ...schedules.choices import check_one_root_each, choose_tree, find_roots, recorded
from ...schedules.rules import Rule, check_conflict_count
from ...topologies.grids import fit_grid
from ...topologies.topology import Floats, Ints, Topology, label_of
from ...topologies.trees import ROOT, depths, roots_of
from ...transport.faults import Faults
from .events import Change, changes_of, read_events
from .options import Options
from .protocols import PROTOCOLS, Program, Protocol, find_protocol, repairs


@dataclass(frozen=True)
class Setting:
    """What every shard is told alike."""

    program: Program
    params: Params
    faults: Faults
    link_layer: bool
    changes: tuple[Change, ...]
    all_udp: bool
    free_clock: bool
    max_rounds: int | None
    tap_messages: bool = False
    tap_datagrams: bool = False


@dataclass(frozen=True, eq=False)
class Scenario:
    method: str
    topology: Topology
    rule: Rule
    agent: type[Agent]
    setting: Setting
    positions: Floats | None
    """As the agents know them."""
    parent: Ints | None
    """Where the agents flood, only the roots are known, and every other node is its own parent."""
    parameters: dict[str, Any]
    details: dict[str, Any]

    @property
    def patience(self) -> int:
        """Without `--max-rounds`: how many busy rounds may pass with no node finishing. It is very generous."""
        params, faults = self.setting.params, self.setting.faults
        tries = 1 / max((1 - faults.loss) ** 2, 1e-4) if self.setting.link_layer else 1
        stages = params.hops * (1 + params.refine)
        return int((1000 + 4 * len(self.topology)) * stages * tries * faults.round_trip / 2)


def prepare(topology: Topology, protocol: str | type[Agent], options: Options) -> Scenario:
    method, described, script = find_protocol(protocol)
    rule = _rule(method, described, options)
    params = _params(method, described, topology, rule, options)
    events = [] if options.events is None else read_events(topology, options.events)
    changes = tuple(changes_of(topology, events))
    links_change = any(change.alters_network for change in changes)
    agent = described.agent(params, links_change)
    floods = options.tree == "flood"

    parent = None
    wants_tree = rule.needs_tree or agent.needs_tree or params.priority == "descendants"
    if wants_tree or (protocol not in PROTOCOLS and (options.tree is not None or options.root is not None)):
        parent = _tree(topology, options)
    else:
        options.refuse("tree", "root", because=f"to {method} under the {rule.name} rule, which uses no tree")
    if "bands" in described.options:
        assert parent is not None
        params = replace(params, bands=_bands(3 if floods else _safe_bands(topology, parent), options.bands))
    elif protocol in PROTOCOLS and not described.on_grid:
        check_conflict_count(topology, Rule("strict", rule.hops))

    positions, details = topology.positions, {}
    if described.on_grid:
        grid = fit_grid(topology, method, "--protocol serena works on any network")
        check_reach(grid.range, rule.hops)
        positions, params = grid.points.astype(np.float64), replace(params, range=grid.range)
        details = {"vectors": [list(vector) for vector in optimal_lattice(grid.range, rule.hops)]}

    program = Program(script or agent, floods)
    agent = program._replace(source=agent).load()
    if not repairs(agent) and any(change.alters_network and change.round for change in changes):
        log.warning("%s cannot repair with these options: the monitor reports what the events do to it", method)
    faults = Faults(options.seed, options.delays(), options.loss or 0, options.duplicate or 0, options.reorder or 0)
    lossy = faults.unreliable or any(change.cuts for change in changes)
    if not lossy:
        options.refuse("raw", because="without --loss, --duplicate, --reorder or a partition: there is no link layer")
    setting = Setting(
        program,
        params,
        faults,
        link_layer=lossy and not options.raw,
        changes=changes,
        all_udp=options.transport == "udp",
        free_clock=options.clock == "free",
        max_rounds=options.max_rounds,
    )
    parameters = _parameters(params, options, parent is not None) | {
        "protocol": protocol if isinstance(protocol, str) else method,
        "events": [event.as_table(topology) for event in events] or None,
    }
    parameters = {name: value for name, value in parameters.items() if value is not None}
    return Scenario(method, topology, rule, agent, setting, positions, parent, parameters, details)


def check_reach(radio_range: float, hops: int) -> None:
    if radio_range * hops > MAX_REACH:
        raise InputError(f"VCM's range times hops is {radio_range * hops:g} grid steps, over the limit of {MAX_REACH}")


def _rule(method: str, described: Protocol, options: Options) -> Rule:
    if options.hops != 2 and "hops" not in described.options:
        options.refuse("hops", because=f"to {method}, which always works over 2 hops")
    rule = Rule(described.rules[0] if options.rule is None else options.rule, options.hops or 2)
    if rule.name not in described.rules:
        raise InputError(
            f"--rule {rule.name} does not apply to {method}, which runs under {', '.join(described.rules)}"
        )
    return rule


def _params(method: str, described: Protocol, topology: Topology, rule: Rule, options: Options) -> Params:
    options.refuse(
        *(name for name in ("priority", "refine", "bands") if name not in described.options), because=f"to {method}"
    )
    priority, positions = options.priority, topology.positions
    if priority is None and "priority" in described.options:
        priority = "descendants" if rule.name == "strategic" else "degree"
    if priority in BY_POSITION and positions is None:
        raise InputError(f"--priority {priority} needs positions, and {topology.name} has none")
    if priority == "peel" and "refine" not in described.options:
        raise InputError(f"--priority peel does not apply to {method}; use --protocol serena")
    if options.refine and rule.name == "strategic":
        options.refuse("refine", because="to the strategic rule: its passes would put children before their parents")
    center = None if positions is None else tuple(((positions.min(axis=0) + positions.max(axis=0)) / 2).tolist())
    return Params(options.seed, rule.name, rule.hops, priority, options.refine or 0, None, topology.range, center)


def _tree(topology: Topology, options: Options) -> Ints:
    roots = find_roots(topology, options.root)
    if options.tree != "flood":
        return choose_tree(topology, options.tree, roots, options.seed)
    check_one_root_each(topology, roots)
    parent = np.arange(len(topology))
    parent[roots_of(topology, roots)] = ROOT
    return parent


def _safe_bands(topology: Topology, parent: Ints) -> int:
    """Two more than the levels that a link spans, or one band for each level if that is fewer."""
    depth, (a, b) = depths(parent), topology.links().T
    return min(int(np.abs(depth[a] - depth[b]).max(initial=0)) + 2, int(depth.max()) + 1)


def _bands(safe: int, given: int | None) -> int:
    if given is not None and given < safe:
        log.warning("--bands %d is below the safe value for this tree, %d: the schedule may be invalid", given, safe)
    return given or safe


def _parameters(params: Params, options: Options, has_tree: bool) -> dict[str, Any]:
    """All that can change the result. Transport and workers cannot, so results stay equal across them."""
    return {
        "rule": params.rule,
        "hops": params.hops,
        "priority": params.priority,
        "refine": params.refine or None,
        "bands": params.bands,
        "tree": recorded(options.tree or "bfs") if has_tree else None,
        "root": None if options.root is None else label_of(options.root),
        "delay": None if options.delay is None else "{}:{}".format(*options.delays()),
        "clock": "free" if options.clock == "free" else None,
        "raw": options.raw or None,
        **{name: getattr(options, name) for name in ("max_rounds", "loss", "duplicate", "reorder")},
    }
