"""A schedule file and the flags beside it, as one schedule. What a flag leaves open comes from the file."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..files.errors import InputError, in_python_words, log, unknown
from ..topologies.loading import READING, as_topology
from ..topologies.topology import Ints, Topology
from .choices import RuleOptions, TreeChoice, choose_tree, find_roots
from .files.claims import claimed_demand, claimed_reading, claimed_rule, claimed_seed, saved_demands
from .files.content import Content, read_content
from .files.reading import SavedSchedule, match
from .result import Result, judge
from .rules import Rule
from .schedule import UNDECIDED, Schedule
from .timetables.trees import followed_by, regrown

_EDITS = ("links_removed", "links_added")


@dataclass(frozen=True)
class ScheduleFlags(RuleOptions):
    tree: TreeChoice | None = None
    root: Hashable | list[Any] | None = field(default_factory=list)
    seed: int = 0
    """Of a random tree."""
    demand: int | None = None

    @property
    def names_tree(self) -> bool:
        return self.tree is not None or self.root not in (None, [])


OPTIONS = (*(option.name for option in fields(ScheduleFlags)), *READING)


@dataclass(frozen=True)
class Opened:
    schedule: Schedule
    document: dict[str, Any]
    """Every key of a JSON file, unchecked."""
    seed: int = 0
    """The one that is given, or else the file's own."""

    @property
    def method(self) -> str:
        method = self.document.get("method")
        return method if isinstance(method, str) else "unknown"


@in_python_words()
def verify(network: Any, schedule: Any, **options: Any) -> Result:
    """Check a schedule or a timetable on a networkx graph, a `Topology`, a file or a generator.

    `schedule` is a path, a `Result`, a map from node to slot, or a list of cells as in `Result.timetable`. The options
    are the flags of `slotweave verify`, such as `rule`, `hops`, `root`, `channels` and `range`. What they leave open
    comes from the schedule. Bad input raises `InputError`; an invalid schedule is a result like any other.
    """
    content = read_content(schedule)
    topology, flags = _network_and_flags(network, content, options)
    opened = _open(topology, content, flags, uses_tree=False)
    rule, demand = opened.schedule.rule, flags.demand or claimed_demand(content)
    parameters = {"rule": rule.name, **rule.parameters} | ({} if demand is None else {"demand": int(demand)})
    edits = {key: opened.document[key] for key in _EDITS if opened.document.get(key)}
    return judge(opened.schedule, method=opened.method, seed=flags.seed, parameters=parameters, details=edits)


def open_saved(network: Any, source: Any, *, uses_tree: bool = False, **options: Any) -> Opened:
    """Read the network as the file remembers it, and then the schedule on it. The options are those of `verify`.

    With `uses_tree`, the caller has its own use for a tree, so --tree and --root apply under any rule.
    """
    content = read_content(source)
    topology, flags = _network_and_flags(network, content, options)
    return _open(topology, content, flags, uses_tree)


def open_schedule(topology: Topology, source: Any, flags: ScheduleFlags, *, uses_tree: bool = False) -> Opened:
    """`open_saved` for a network that has been read."""
    return _open(topology, read_content(source), flags, uses_tree)


def _network_and_flags(network: Any, content: Content, options: dict[str, Any]) -> tuple[Topology, ScheduleFlags]:
    for name in options:
        if name not in OPTIONS:
            raise unknown("option", name, OPTIONS)
    given = {name: value for name, value in options.items() if value is not None}
    reading = {name: given.pop(name) for name in READING if name in given}
    seed = given.get("seed", claimed_seed(content, of_network=True))
    topology = as_topology(network, seed, remembered=claimed_reading(content, network), **reading)
    given.setdefault("seed", claimed_seed(content))
    return topology, ScheduleFlags(**given)


def _open(topology: Topology, content: Content, flags: ScheduleFlags, uses_tree: bool) -> Opened:
    saved, name = match(topology, content), content.file.name
    rule = _rule(topology, content, flags)
    if flags.names_tree and not (rule.needs_tree or uses_tree):
        raise InputError(f"{'--root' if flags.tree is None else '--tree'} does not apply to the {rule.name} rule")
    planned, topology = topology, _after_events(topology, saved, name)
    links = saved.document.get("links")
    if type(links) is int and links != topology.link_count:
        log.warning(
            f"{name} was made for a network of {links:,} links, and this one has {topology.link_count:,}; "
            "has it changed, or is it read with another --range, --min-pdr or --seed?"
        )
    parent = _tree(topology, saved, flags, rule, name)
    if saved.cells is None:
        return Opened(Schedule(topology, saved.colors, rule, parent, saved.absent), saved.document, flags.seed)
    assert parent is not None
    demand, undecided = saved_demands(planned, content, flags.demand), np.flatnonzero(saved.colors == UNDECIDED)
    timetable = Schedule.of_cells(topology, saved.cells, rule, parent, demand, saved.absent, undecided)
    _warn_of_oddities(timetable, saved.document, name)
    return Opened(timetable, saved.document, flags.seed)


def _rule(topology: Topology, content: Content, flags: ScheduleFlags) -> Rule:
    rule = flags.choose_rule(topology, claimed_rule(topology, content, flags.rule))
    if rule.has_cells != (content.cells is not None):
        kind = "gives each node one slot, and is no timetable" if rule.has_cells else "is a timetable, under tsch"
        raise InputError(f"the {rule.name} rule does not apply to {content.file.name}, which {kind}")
    if flags.demand is not None and not rule.has_cells:
        raise InputError(f"--demand does not apply to {content.file.name}, which is no timetable")
    return rule


def _tree(topology: Topology, saved: SavedSchedule, flags: ScheduleFlags, rule: Rule, name: str) -> Ints | None:
    roots = find_roots(topology, flags.root)
    if saved.cells is not None and saved.parent is None and flags.tree is None:
        return regrown(topology, followed_by(topology, saved.cells, roots))
    if not flags.names_tree and (saved.parent is not None or not rule.needs_tree):
        return saved.parent
    if not flags.names_tree:
        log.warning(
            f"{name} holds no tree, so this takes the default one, breadth-first; --tree and --root choose another"
        )
    return choose_tree(topology, flags.tree, roots, flags.seed, saved.parent)


def _warn_of_oddities(timetable: Schedule, document: dict[str, Any], name: str) -> None:
    if type(slots := document.get("slots")) is int and slots != timetable.slots:
        log.warning(f"{name} says that it has {slots:,} slots, but its cells span {timetable.slots:,}, which counts")
    assert timetable.parent is not None
    sinks = np.bincount(timetable.topology.components[timetable.parent < 0])
    if sinks.max(initial=0) > 1:
        log.warning(f"{name} has {sinks.max():,} connected nodes with no parent, and each of them counts as a sink")


def _after_events(topology: Topology, saved: SavedSchedule, name: str) -> Topology:
    """The network that a run ended on. That differs from the user's, so a warning says how."""
    edits = []
    for key in _EDITS:
        pairs = saved.document.get(key, [])
        if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            raise InputError(f"{name}: {key} must be a list of pairs of nodes")
        edits.append([[topology.find(str(node), f"{name}: node") for node in pair] for pair in pairs])
    if not (saved.absent or any(edits)):
        return topology
    log.warning(
        f"{name} is for the network as its events left it: {len(edits[0]):,} link(s) removed, "
        f"{len(edits[1]):,} added, {len(saved.absent):,} node(s) off"
    )
    topology = topology.edited(*edits)
    links = topology.links()
    return topology.edited(links[np.isin(links, list(saved.absent)).any(axis=1)], [])
