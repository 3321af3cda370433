"""Settle a run before it starts: fill in the defaults, and refuse what cannot apply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...agents import Agent, Params
from ...agents.declarations import Declaration, declared
from ...files.errors import InputError, log
from ...schedules.choices import find_roots, recorded
from ...schedules.keeping import Kept, read_kept
from ...schedules.rules import Rule
from ...topologies.topology import Floats, Ints, Topology, label_of
from ...transport.faults import Faults
from .draft import Draft
from .events import Change, changes_of, read_events
from .facts import check_keeps, demand_for, facts_for, facts_of_run
from .memory import check_memory
from .options import Options
from .programs import Program, Script, checked, repairs
from .protocols import PROTOCOLS, SPELLINGS, find_protocol
from .radio import Radio, needs_link_layer, radio_for, radio_parameters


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
    declared: Mapping[str, Any] = field(default_factory=dict)
    """The attributes that every agent declares and starts with: parameters, shared facts, and measures at 0."""
    measures: tuple[str, ...] = ()
    radio: Radio | None = None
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
    told: Mapping[str, Sequence[Any]]
    """The declared attributes that differ from node to node, each with its values by id."""
    known: list[str]
    """What the protocol is told, for the result."""
    parameters: dict[str, Any]
    details: dict[str, Any]
    stages: int = 1
    demand: Ints | None = None
    """For a timetable: the packets that each node makes in a frame."""
    kept: Kept | None = None

    @property
    def patience(self) -> int:
        """Without `--max-rounds`: how many busy rounds may pass with no node finishing. It is very generous."""
        faults, radio = self.setting.faults, self.setting.radio
        tries = 1 / max((1 - faults.loss) ** 2, 1e-4) if self.setting.link_layer else 1
        tries *= radio.crowd if radio else 1
        return int((1000 + 4 * len(self.topology)) * self.rule.hops * self.stages * tries * faults.round_trip / 2)


def prepare(topology: Topology, protocol: str | type[Agent] | Script, options: Options) -> Scenario:
    method, declaration, script = find_protocol(protocol)
    kept = None if options.keep is None else read_kept(topology, options.keep, find_roots(topology, options.root))
    rule = _rule(method, declaration, options, kept)
    events = [] if options.events is None else read_events(topology, options.events)
    changes = tuple(changes_of(topology, events))
    changing = kept is not None or any(change.alters_network for change in changes)
    draft = Draft(topology, method, declaration, rule, options, changing, kept and kept.parent)
    parent = draft.tree if draft.has_tree else None

    program = Program(_source(script, declaration.agent, checked(draft.agent)), draft.floods)
    agent = program._replace(source=draft.agent).load()
    running = declared(agent)
    if not repairs(agent) and any(change.alters_network and change.round for change in changes):
        log.warning("%s cannot repair with these options: the monitor reports what the events do to it", method)
    check_memory(topology, method, rule.hops, running.traits.rival_bytes, options)
    if kept:
        check_keeps(method, running, rule, kept)
    demand = demand_for(topology, rule, None if draft.floods else parent, options.demand or (kept and kept.demand))
    facts = facts_for(running, topology, facts_of_run(topology, rule, draft, demand, kept))
    values = {name: draft.params.get(name, each.default) for name, each in running.parameters.items()}

    faults = Faults(options.seed, options.delays(), options.loss or 0, options.duplicate or 0, options.reorder or 0)
    setting = Setting(
        program,
        _params(topology, draft, options),
        faults,
        link_layer=needs_link_layer(method, options, changes, running.traits.bare),
        changes=changes,
        all_udp=options.transport == "udp",
        free_clock=options.clock == "free",
        max_rounds=options.max_rounds,
        declared=values | facts.shared | dict.fromkeys(running.measures, 0),
        measures=running.measures,
        radio=radio_for(topology, method, options, changes, running.traits.bare),
    )
    parameters = _parameters(method, draft, options) | {
        "protocol": f"{script.path}:{script.class_name}" if script else method,
        "events": [event.as_table(topology) for event in events] or None,
        "channels": rule.channels if rule.has_cells else None,
        "demand": options.demand or (kept and kept.demand),
        "keep": str(options.keep) if isinstance(options.keep, str | Path) else None,
    }
    known = [each.what for each in running.knowns.values() if each.what != "kept" or kept]
    return Scenario(
        method,
        topology,
        rule,
        agent,
        setting,
        draft.positions,
        parent,
        told=facts.own,
        known=list(dict.fromkeys(known)),
        parameters={name: value for name, value in parameters.items() if value is not None},
        details=draft.details,
        stages=draft.stages,
        demand=demand,
        kept=kept,
    )


def _rule(method: str, declaration: Declaration, options: Options, kept: Kept | None) -> Rule:
    rules, fixed = declaration.rules, declaration.traits.hops
    if fixed is not None and options.hops != fixed:
        options.refuse("hops", because=f"to {method}, which always works over {fixed} hop{'s' * (fixed > 1)}")
    name = Rule(rules[0] if options.rule is None else options.rule).name
    if name not in rules:
        raise InputError(f"--rule {name} does not apply to {method}, which runs under {', '.join(rules)}")
    usual = kept.rule if kept and kept.rule and kept.rule.name == name else Rule(name)
    if not usual.has_cells:
        options.refuse("channels", "demand", because=f"to {method} under the {name} rule, which is not for timetables")
    channels = usual.channels if options.channels is None else options.channels
    return Rule(name, options.hops or fixed or usual.hops, channels=channels)


def _source(script: Script | None, named: type[Agent], chosen: type[Agent]) -> Script | type[Agent]:
    if script is None or (chosen is not named and chosen.__module__ != named.__module__):
        return chosen
    return script if chosen is named else script._replace(class_name=chosen.__name__)


def _params(topology: Topology, draft: Draft, options: Options) -> Params:
    positions = topology.positions
    center = None if positions is None else tuple(((positions.min(axis=0) + positions.max(axis=0)) / 2).tolist())
    spelled = {name: draft.params[name] for name in SPELLINGS if name in draft.params}
    return Params(options.seed, draft.rule, draft.hops, range=draft.range, center=center, **spelled)


def _parameters(method: str, draft: Draft, options: Options) -> dict[str, Any]:
    """All that can change the result. Transport and workers cannot, so results stay equal across them."""
    by_flag = set(SPELLINGS).difference(options.params or ()) if method in PROTOCOLS else ()
    params = {name: value for name, value in draft.params.items() if name not in by_flag}
    return {
        "rule": draft.rule,
        "hops": draft.hops,
        **{name: draft.params.get(name) or None for name in SPELLINGS},
        "params": params or None,
        "tree": recorded(options.tree or "bfs") if draft.has_tree else None,
        "root": None if options.root is None else label_of(options.root),
        "delay": None if options.delay is None else "{}:{}".format(*options.delays()),
        "clock": "free" if options.clock == "free" else None,
        "raw": options.raw or None,
        **radio_parameters(options),
        **{name: getattr(options, name) for name in ("max_rounds", "until_stable", "loss", "duplicate", "reorder")},
    }
