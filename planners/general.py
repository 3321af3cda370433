"""The methods that work on any conflict graph: three greedy orders, and `best`."""

from collections.abc import Callable, Iterator

from ..schedules.bounds import lower_bound
from ..topologies.topology import Ints, Topology
from . import greedy, strip
from .conflicts import conflict_graph
from .keeping import mend
from .options import Draft, Task
from .recoloring import improve

ORDERS: dict[str, Callable[..., Ints]] = {
    "smallest-last": greedy.smallest_last,
    "dsatur": greedy.dsatur,
    "first-fit": greedy.first_fit,
}
"""Those that most often win come first."""


def using(color: Callable[..., Ints]) -> Callable[[Task], Draft]:
    """The method that colors the conflict graph with `color`."""

    def make(task: Task) -> Draft:
        parent = _tree(task)
        graph = conflict_graph(task.topology, task.rule, parent)
        return Draft(color(graph) if task.kept is None else mend(graph, task.kept.colors, [color]), parent)

    return make


def best(task: Task) -> Draft:
    """The best of the simple colorings, recolored until it meets the lower bound or the effort is spent."""
    parent = _tree(task)
    graph = conflict_graph(task.topology, task.rule, parent)
    if task.kept is not None:
        return Draft(mend(graph, task.kept.colors, ORDERS.values()), parent)
    candidates = _candidates(task, graph)
    name, colors = next(candidates)
    bound = lower_bound(task.topology, task.rule, parent, at_most=int(colors.max()) + 1)
    while colors.max() >= bound and (candidate := next(candidates, None)):
        name, colors = min((name, colors), candidate, key=lambda named: named[1].max())
    start = {"method": name, "slots": int(colors.max()) + 1}
    return Draft(improve(graph, colors, bound, task.options.seed), parent, {"started_from": start})


def _candidates(task: Task, graph: Topology) -> Iterator[tuple[str, Ints]]:
    for name, color in ORDERS.items():
        yield name, color(graph)
    if task.rule.name == "interference" and strip.is_flat(task.topology):
        yield "strip", strip.make(task).colors


def _tree(task: Task) -> Ints | None:
    return task.tree() if task.rule.needs_tree else None
