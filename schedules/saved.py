"""A schedule file and the flags beside it, as one schedule. What a flag leaves open comes from the file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..files.errors import InputError, log
from ..topologies import Topology
from .choices import RuleOptions, choose_tree, find_roots
from .files.reading import SavedSchedule, read_schedule
from .rules import Rule
from .schedule import Schedule


@dataclass(frozen=True)
class ScheduleFlags(RuleOptions):
    tree: str | None = None
    root: list[str] = field(default_factory=list)
    seed: int = 0
    """Of a random tree."""

    @property
    def names_tree(self) -> bool:
        return self.tree is not None or bool(self.root)


class Opened(NamedTuple):
    schedule: Schedule
    document: dict[str, Any]
    """Every key of a JSON file, unchecked."""

    @property
    def method(self) -> str:
        method = self.document.get("method")
        return method if isinstance(method, str) else "unknown"


def open_schedule(topology: Topology, path: str | Path, flags: ScheduleFlags, *, uses_tree: bool = False) -> Opened:
    """With `uses_tree`, the caller has its own use for a tree, so --tree and --root apply under any rule."""
    saved = read_schedule(topology, path)
    rule = flags.choose_rule(topology, _claimed_rule(topology, saved.document, path, flags.rule))
    if flags.names_tree and not (rule.needs_tree or uses_tree):
        raise InputError(f"{'--root' if flags.tree is None else '--tree'} does not apply to the {rule.name} rule")
    topology = _after_events(topology, saved, path)
    links = saved.document.get("links")
    if type(links) is int and links != topology.link_count:
        log.warning(
            f"{path} was made for a network of {links:,} links, and this one has {topology.link_count:,}; "
            "are --range and --seed the same?"
        )
    parent = saved.parent
    if parent is None and rule.needs_tree and not flags.names_tree:
        log.warning(
            f"{path} holds no tree, so this takes the default one, breadth-first; --tree and --root choose another"
        )
    if flags.names_tree or (parent is None and rule.needs_tree):
        parent = choose_tree(topology, flags.tree, find_roots(topology, flags.root), flags.seed, parent)
    return Opened(Schedule(topology, saved.colors, rule, parent, saved.absent), saved.document)


def _after_events(topology: Topology, saved: SavedSchedule, path: str | Path) -> Topology:
    """The network that a run ended on. That differs from the user's, so a warning says how."""
    edits = []
    for key in ("links_removed", "links_added"):
        pairs = saved.document.get(key, [])
        if not isinstance(pairs, list) or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            raise InputError(f"{path}: {key} must be a list of pairs of nodes")
        edits.append([[topology.find(str(node), f"{path}: node") for node in pair] for pair in pairs])
    if not (saved.absent or any(edits)):
        return topology
    log.warning(
        f"{path} is for the network as its events left it: {len(edits[0]):,} link(s) removed, "
        f"{len(edits[1]):,} added, {len(saved.absent):,} node(s) off"
    )
    links = topology.edited(*edits).links()
    return topology.relinked(links[~np.isin(links, list(saved.absent)).any(axis=1)])


def _claimed_rule(topology: Topology, document: dict[str, Any], path: str | Path, asked: str | None) -> Rule:
    """The rule that the file says it meets. Another tool's name for a rule is passed over once --rule is given."""
    parameters = document.get("parameters")
    stated = (parameters if isinstance(parameters, dict) else {}) | document
    name = stated.get("rule")
    try:
        if name is None:
            name = asked if asked in ("interference", "sinr") else "interference" if "rho" in stated else "strict"
        options = {key: stated.get(key) for key in Rule(name).parameters}
        return RuleOptions(name, **options).choose_rule(topology, Rule())
    except InputError as error:
        if asked is not None and asked != name:
            return Rule()
        raise InputError(f"{path}: {str(error).removeprefix('--')}") from None
