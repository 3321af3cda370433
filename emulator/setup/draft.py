"""The run that a protocol's `settle` sees, and the meeting of its needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from ...agents.declarations import NEEDS, Declaration
from ...files.errors import InputError, unknown
from ...schedules.choices import check_one_root_each, choose_tree, find_roots
from ...schedules.rules import Rule
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT, depths, roots_of
from .options import Options
from .protocols import DEFAULT
from .values import parameter_values


class Draft:
    """It is the `Setup` of `agents.declarations`."""

    def __init__(
        self,
        topology: Topology,
        method: str,
        declaration: Declaration,
        rule: Rule,
        options: Options,
        changing: bool,
        kept_tree: Ints | None,
    ) -> None:
        self.rule, self.hops, self.changing, self.agent = rule.name, rule.hops, changing, declaration.agent
        self.params = parameter_values(method, declaration, options.params or {}, options.spelled)
        self.stages = 1
        self.details: dict[str, Any] = {}
        self.positions, self.range = topology.positions, topology.range
        self.has_tree = rule.needs_tree or declaration.needs_tree
        self._topology, self._method, self._options = topology, method, options
        self._kept_tree = kept_tree
        traits = declaration.traits
        if traits.needs is None:
            self.has_tree |= options.tree is not None or options.root is not None
        for what in traits.needs or ():
            self.need(what)
        if traits.settle:
            with self._blamed():
                traits.settle(self)
        if not self.has_tree:
            options.refuse("tree", "root", because=f"to {method} under the {rule.name} rule, which uses no tree")

    def need(self, what: str, because: str | None = None) -> None:
        because = because or self._method
        if what == "tree":
            self.has_tree = True
        elif what == "positions" and self.positions is None:
            raise InputError(f"{because} needs positions, and {self._topology.name} has none")
        elif what == "grid":
            from ...topologies.grids import fit_grid

            grid = fit_grid(self._topology, because, f"--protocol {DEFAULT} works on any network")
            self.positions, self.range = grid.points.astype(np.float64), grid.range
        elif what not in NEEDS:
            raise unknown("need", what, NEEDS)

    def tree_shape(self) -> tuple[int | None, int]:
        self.need("tree")
        if self.floods:
            return None, 1
        depth, (a, b) = depths(self.tree), self._topology.links().T
        return int(depth.max()), int(np.abs(depth[a] - depth[b]).max(initial=0))

    @property
    def floods(self) -> bool:
        return self._options.tree == "flood"

    @cached_property
    def tree(self) -> Ints:
        """Where the agents flood, only the roots are known, and every other node is its own parent."""
        topology, options = self._topology, self._options
        roots = find_roots(topology, options.root)
        if not self.floods:
            return choose_tree(topology, options.tree, roots, options.seed, self._kept_tree)
        check_one_root_each(topology, roots)
        parent = np.arange(len(topology))
        parent[roots_of(topology, roots)] = ROOT
        return parent

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            raise InputError(str(error)) from error
        except Exception as error:
            raise InputError(f"the settle function of {self._method} failed with {error!r}") from error
