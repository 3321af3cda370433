"""The values of what a protocol declares as `known`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ...agents.declarations import Declaration, KnownRound
from ...files.errors import InputError
from ...topologies.topology import Topology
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
