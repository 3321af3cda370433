"""The table of planning methods, and the one way to call them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..files.errors import InputError, unknown
from ..schedules.choices import find_roots, own_rho, recorded
from ..schedules.result import Result, judge
from ..schedules.rules import Rule
from ..schedules.schedule import Schedule
from ..topologies.loading import as_topology
from ..topologies.topology import Topology
from . import general, strip, twice_degree
from .options import OPTIONS, Draft, Options, Task
from .orchid import cells, grid, irco


class Method(NamedTuple):
    make: Callable[[Task], Draft]
    rules: tuple[str, ...]
    """The rules that it can meet, its default first."""
    options: tuple[str, ...] = ()
    """What it takes beyond the parameters of its rule."""
    hops: int | None = None
    """Where the method itself fixes them."""


_ANY_GRAPH = ("strict", "pseudo", "interference"), ("tree", "root")

METHODS = {
    "best": Method(general.best, *_ANY_GRAPH),
    "first-fit": Method(general.using(general.ORDERS["first-fit"]), *_ANY_GRAPH),
    "smallest-last": Method(general.using(general.ORDERS["smallest-last"]), *_ANY_GRAPH),
    "dsatur": Method(general.using(general.ORDERS["dsatur"]), *_ANY_GRAPH),
    "twice-degree": Method(twice_degree.make, ("pseudo",), ("root",)),
    "strip": Method(strip.make, ("interference",)),
    "orchid": Method(grid.make, ("strict",), ("root",), hops=grid.HOPS),
    "irco": Method(irco.make, ("strict",), ("root", "routing"), hops=grid.HOPS),
    "cells": Method(cells.make, ("sinr",), ("root", "cell")),
}


def plan(network: Any, method: str = "best", **options: Any) -> Result:
    """Schedule a networkx graph, a `Topology`, a file or a generator with a centralized method, and check the result.

    The options are the flags of `slotweave plan`: `rule`, `hops`, `rho`, `alpha`, `beta`, `noise`, `power`, `tree`,
    `root` (a node or a list of them), `routing`, `cell` and `seed`. One that cannot apply raises `InputError`, and so
    does a network that the method cannot handle.
    """
    if not isinstance(method, str) or method not in METHODS:
        raise unknown("method", method, METHODS)
    for name in options:
        if name not in OPTIONS:
            raise unknown("option", name, OPTIONS)
    given = Options(**options)
    task = task_for(as_topology(network, given.seed), method, given)
    draft = METHODS[method].make(task)
    return judge(
        Schedule(task.topology, draft.colors, task.rule, draft.parent),
        method=method,
        seed=given.seed,
        parameters=_parameters(task) | draft.chosen,
        details=draft.details,
    )


def task_for(topology: Topology, name: str, options: Options) -> Task:
    method = METHODS[name]
    for option in ("tree", "root", "routing", "cell"):
        if getattr(options, option) is not None and option not in method.options:
            raise InputError(f"--{option} does not apply to {name}")
    rule = options.choose_rule(topology, Rule(method.rules[0], method.hops or 2, own_rho(topology)))
    if rule.name not in method.rules:
        flag = f"--rule {rule.name}" if options.rule else f"--{next(iter(options.sinr), 'rho')}"
        raise InputError(f"{flag} does not apply to {name}, whose rule is {' or '.join(method.rules)}")
    if method.hops not in (None, rule.hops):
        raise InputError(f"--hops {rule.hops} does not apply to {name}, which colors at {method.hops} hops")
    if "tree" in method.options and not rule.needs_tree and (options.tree, options.root) != (None, None):
        raise InputError(f"--{'root' if options.tree is None else 'tree'} does not apply to the {rule.name} rule")
    return Task(topology, rule, find_roots(topology, options.root), options)


def _parameters(task: Task) -> dict[str, Any]:
    parameters: dict[str, Any] = {"rule": task.rule.name, **task.rule.parameters}
    if task.options.tree is not None:
        parameters["tree"] = recorded(task.options.tree)
    if task.roots:
        parameters["root"] = [task.topology.labels[root] for root in task.roots]
    return parameters
