"""The values of what a protocol declares as `known`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ...agents.declarations import Declaration, KnownRound
from ...files.errors import Inapplicable, InputError, log
from ...schedules.keeping import Kept
from ...schedules.rules import Rule
from ...schedules.timetables.traffic import cells_needed, demands, uplink_tries
from ...topologies.topology import Ints, Topology
from .draft import Draft
from .values import kind_of


class Facts(NamedTuple):
    """Both are by attribute name."""

    shared: dict[str, Any]
    own: dict[str, Sequence[Any]]
    """A value for each node, by id."""


def facts_for(declaration: Declaration, topology: Topology, of_run: Mapping[str, Callable[[], Any]]) -> Facts:
    """`of_run` gives the facts that come from the options: one value, or a list by node. Other names are columns."""
    sources = {"nodes": topology.__len__, "max_degree": lambda: int(topology.degrees.max()), **of_run}
    facts = Facts({}, {})
    for name, known in declaration.knowns.items():
        if not isinstance(known, KnownRound):
            value = sources[known.what]() if known.what in sources else _column(declaration, name, topology)
            (facts.own if isinstance(value, list) else facts.shared)[name] = value
    return facts


def facts_of_run(
    topology: Topology, rule: Rule, draft: Draft, demand: Ints | None, kept: Kept | None
) -> dict[str, Callable[[], Any]]:
    def tries() -> Any:
        if draft.floods and topology.measured is not None:
            raise InputError("--tree flood does not apply to measured links, whose cells depend on a tree known ahead")
        return 1.0 if topology.measured is None else uplink_tries(topology, draft.tree).tolist()

    facts: dict[str, Callable[[], Any]] = {"kept": lambda: kept and _kept_by_node(kept)}
    if demand is not None:
        facts |= {"demand": demand.tolist, "channels": lambda: rule.channels, "tries": tries}
    return facts


def demand_for(topology: Topology, rule: Rule, parent: Ints | None, given: int | None) -> Ints | None:
    """Each node's packets in a frame, if the run makes a timetable."""
    if not rule.has_cells:
        return None
    demand = demands(topology, given)
    if parent is not None:
        cells_needed(topology, parent, demand)  # refuses too many
    if topology.measured is not None and len(topology.audible()[0]) > 2 * topology.link_count:
        log.warning(
            "some nodes are audible to each other without being linked. Agents cannot learn of those, so their cells "
            "may clash; the convergecast planner keeps them apart"
        )
    return demand


def check_keeps(method: str, running: Declaration, rule: Rule, kept: Kept) -> None:
    if not any(known.what == "kept" for known in running.knowns.values()):
        raise Inapplicable(
            f"--keep does not apply to {method} with these options: it cannot repair a schedule that it did not just "
            "make. The planners can, and so can the default protocol under the strict rule",
            "keep",
        )
    if rule.has_cells != (kept.cells is not None):
        made, held = ("a timetable", "one slot a node")[:: 1 if rule.has_cells else -1]
        raise InputError(f"{kept.name} holds {held}, and {method} makes {made}")
    if kept.rule and kept.rule != rule:
        log.warning(
            "%s was made for another rule (%s) than this one (%s), so more may move", kept.name, kept.rule, rule
        )


def _kept_by_node(kept: Kept) -> list[Any]:
    """A color, or the (slot, channel) pairs of the link to the parent. None for a node that has neither."""
    if kept.cells is None:
        return [None if color < 0 else color for color in kept.colors.tolist()]
    cells: list[Any] = [None] * len(kept.colors)
    for slot, channel, sender, _ in kept.cells.tolist():
        cells[sender] = cells[sender] or []
        cells[sender].append((slot, channel))
    return [each and tuple(each) for each in cells]


def _column(declaration: Declaration, name: str, topology: Topology) -> list[Any]:
    what, kind = declaration.knowns[name].what, kind_of(declaration.agent, name)
    subject = f'{declaration.agent.__name__}.{name} is known("{what}")'
    cells = topology.column(what) if isinstance(what, str) else None
    if cells is None:
        raise InputError(
            f"{subject}, but {topology.name} has no such column or node attribute; "
            'the other facts are "nodes", "max_degree", "round" and "kept"'
        )
    values = []
    for label, cell in zip(topology.labels, cells, strict=True):
        if cell is None and not kind.optional:
            raise InputError(f'{subject}, but node "{label}" of {topology.name} has no value there')
        try:
            values.append(kind.convert(cell))
        except (ValueError, OverflowError):
            raise InputError(f'{subject}, but node "{label}" of {topology.name} has {cell!r:.60}, not {kind}') from None
    return values
