"""From the options that a user gives to the rule and the tree that they mean."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..files.errors import InputError, unknown
from ..topologies.topology import Ints, Topology, label_of
from ..topologies.tree_files import read_tree
from ..topologies.trees import ROOT, TREES, build_tree, tree_from_parents
from .rules import Rule
from .rules.physical import SINR_OPTIONS

TreeChoice = str | Path | Mapping[Hashable, Hashable | None]
"""A kind of tree, a file, or each node's parent."""


@dataclass(frozen=True)
class RuleOptions:
    """None stands for an option that was not given."""

    rule: str | None = None
    hops: int | None = None
    rho: float | None = None
    alpha: float | None = None
    beta: float | None = None
    noise: float | None = None
    power: float | None = None
    channels: int | None = field(default=None, kw_only=True)

    @property
    def sinr(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SINR_OPTIONS if getattr(self, name) is not None}

    def choose_rule(self, topology: Topology, default: Rule) -> Rule:
        """The rule that is named, or that the parameters belong to. What is left open comes from `default`."""
        implied = "interference" if self.rho is not None else "sinr" if self.sinr else default.name
        name = implied if self.rule is None else self.rule
        rule = Rule(name)
        for option in ("hops", "rho", "channels", *SINR_OPTIONS):
            spelled_out = option == "hops" and name in ("pseudo", "measured") and self.hops == 2
            if getattr(self, option) is not None and option not in rule.parameters and not spelled_out:
                raise InputError(f"--{option} does not apply to the {name} rule; --rule chooses another")
        if rule.counts_hops:
            return Rule(name, default.hops if self.hops is None else self.hops)
        if rule.has_cells:
            return Rule(name, channels=default.channels if self.channels is None else self.channels)
        if name == "interference":
            usual = default.rho if default.name == name else own_rho(topology)
            return Rule(name, rho=usual if self.rho is None else self.rho)
        return Rule(name, sinr=replace(default.sinr, **self.sinr)) if name == "sinr" else rule


def own_rho(topology: Topology) -> float:
    """What the network's file gives, or else 1. A signal interferes at least as far as it is received."""
    return max(1.0, topology.rho or 1.0)


def find_roots(topology: Topology, root: Hashable | Sequence[Hashable] | None) -> list[int]:
    """The ids of one node or of a list of them. A tuple is one node, as on a networkx grid."""
    nodes: Any = [] if root is None else root if isinstance(root, list) else [root]
    return list(dict.fromkeys(topology.find(node, "--root") for node in nodes))


def check_one_root_each(topology: Topology, roots: Sequence[int]) -> None:
    first: dict[int, int] = {}
    for root in roots:
        if (other := first.setdefault(int(topology.components[root]), root)) != root:
            a, b = topology.labels[other], topology.labels[root]
            raise InputError(f'--root "{a}" and --root "{b}" are connected, and a tree has one root in each component')


def recorded(tree: TreeChoice) -> str | dict[str, str | None]:
    """The choice as JSON can hold it."""
    if isinstance(tree, Mapping):
        return {label_of(node): None if up is None else label_of(up) for node, up in tree.items()}
    return str(tree)


def choose_tree(
    topology: Topology, tree: TreeChoice | None, roots: Sequence[int], seed: int, own: Ints | None = None
) -> Ints:
    """The `tree` that is asked for; else a schedule's `own`, if it has those roots; else a breadth-first one."""
    if tree is None and own is not None and (own[list(roots)] == ROOT).all():
        return own
    check_one_root_each(topology, roots)
    if tree is None or (isinstance(tree, str) and tree in TREES):
        return build_tree(topology, tree or "bfs", roots, seed)
    if isinstance(tree, Mapping):
        parent = tree_from_parents(topology, tree, "the tree")
    elif isinstance(tree, Path) or (isinstance(tree, str) and (not tree.isalpha() or Path(tree).exists())):
        parent = read_tree(topology, tree)
    else:
        raise unknown("--tree", tree, [*TREES, "a file", "or flood for a run"])
    for root in roots:
        if parent[root] != ROOT:
            raise InputError(f'--root "{topology.labels[root]}" is not a root of the tree that --tree gives')
    return parent
