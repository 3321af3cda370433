"""The table of planning methods, and the one way to call them."""

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from ..files.errors import InputError, in_python_words, unknown
from ..schedules.choices import check_one_root_each, find_roots, own_rho, recorded
from ..schedules.keeping import Kept, count_moved, read_kept
from ..schedules.result import Result, judge
from ..schedules.rules import Rule
from ..schedules.schedule import Schedule
from ..topologies.loading import READING, as_topology
from ..topologies.topology import Topology
from . import general, strip, twice_degree
from .convergecast import method as convergecast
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


_ANY_GRAPH = ("strict", "pseudo", "interference", "measured"), ("tree", "root", "keep")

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
    "convergecast": Method(convergecast.make, ("tsch",), ("tree", "root", "channels", "demand", "keep")),
}


@in_python_words()
def plan(network: Any, method: str | None = None, **options: Any) -> Result:
    """Schedule a networkx graph, a `Topology`, a file or a generator with a centralized method, and check the result.

    The method is `best` by default, and `convergecast` where a timetable is kept. The options are the flags of
    `slotweave plan`: `rule`, `hops`, `rho`, `alpha`, `beta`, `noise`, `power`, `tree`, `root` (a node or a list of
    them), `routing`, `cell`, `channels`, `demand`, `keep` (a path or a result), `seed`, and the reading flags, such as
    `range`. One that cannot apply raises `InputError`, and so does a network that the method cannot handle.
    """
    if method is not None and (not isinstance(method, str) or method not in METHODS):
        raise unknown("method", method, METHODS)
    for name in options:
        if name not in (*OPTIONS, *READING):
            raise unknown("option", name, (*OPTIONS, *READING))
    reading = {name: options.pop(name, None) for name in READING}
    given = Options(**options)
    topology = as_topology(network, given.seed, **reading)
    kept = _kept(topology, given)
    method = method or ("best" if kept is None or kept.cells is None else "convergecast")
    task = task_for(topology, method, given, kept)
    draft = METHODS[method].make(task)
    schedule = Schedule(topology, draft.colors, task.rule, draft.parent, cells=draft.cells, demand=draft.demand)
    return judge(
        schedule,
        method=method,
        seed=given.seed,
        parameters=_parameters(task) | draft.chosen,
        details=draft.details,
        moved=None if kept is None else count_moved(kept, schedule),
    )


def task_for(topology: Topology, name: str, options: Options, kept: Kept | None = None) -> Task:
    method = METHODS[name]
    for option in ("tree", "root", "routing", "cell", "channels", "demand", "keep"):
        if getattr(options, option) is not None and option not in method.options:
            takers = [other for other, each in METHODS.items() if option in each.options]
            raise InputError(f"--{option} does not apply to {name}; it is for {', '.join(takers)}")
    default = Rule(method.rules[0], method.hops or 2, own_rho(topology))
    if kept is not None:
        _check_can_keep(name, kept, options)
        default = kept.rule or default
        options = replace(options, demand=options.demand or kept.demand)
    rule = options.choose_rule(topology, default)
    if rule.name not in method.rules:
        flag = f"--rule {rule.name}" if options.rule else f"--{next(iter(options.sinr), 'rho')}"
        raise InputError(f"{flag} does not apply to {name}, whose rule is {' or '.join(method.rules)}")
    if method.hops not in (None, rule.hops):
        raise InputError(f"--hops {rule.hops} does not apply to {name}, which colors at {method.hops} hops")
    if "tree" in method.options and not rule.needs_tree and (options.tree, options.root) != (None, None):
        raise InputError(f"--{'root' if options.tree is None else 'tree'} does not apply to the {rule.name} rule")
    return Task(topology, rule, find_roots(topology, options.root), options, kept)


def _kept(topology: Topology, options: Options) -> Kept | None:
    if options.keep is None:
        return None
    roots = find_roots(topology, options.root)
    check_one_root_each(topology, roots)
    return read_kept(topology, options.keep, roots, options.rule)


def _check_can_keep(name: str, kept: Kept, options: Options) -> None:
    rules = METHODS[name].rules
    if Rule(rules[0]).has_cells != (kept.cells is not None):
        kind, other = ("gives each node one slot", "best") if kept.cells is None else ("is a timetable", "convergecast")
        raise InputError(f"{name} cannot keep {kept.name}, which {kind}; --method {other} can")
    if kept.rule is not None and kept.rule.name not in rules and options.rule is None:
        raise InputError(f"{name} cannot meet the {kept.rule.name} rule of {kept.name}; --rule chooses another")


def _parameters(task: Task) -> dict[str, Any]:
    parameters: dict[str, Any] = {"rule": task.rule.name, **task.rule.parameters}
    if task.options.tree is not None:
        parameters["tree"] = recorded(task.options.tree)
    if task.roots:
        parameters["root"] = [task.topology.labels[root] for root in task.roots]
    if task.options.demand is not None:
        parameters["demand"] = int(task.options.demand)
    if isinstance(task.options.keep, str | PathLike):
        parameters["keep"] = str(task.options.keep)
    return parameters
