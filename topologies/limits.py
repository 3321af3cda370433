"""How large a network may be. Each limit is checked before the memory is spent."""

from ..files.errors import InputError

MAX_NODES = 10_000_000
MAX_LINKS = 50_000_000
MAX_COORDINATE = 1e15
MAX_HOPS = 100
MAX_CONFLICTS = 200_000_000
"""Pairs of nodes that must differ, for the methods that hold them all."""


def check_size(name: str, nodes: float = 0, links: float = 0) -> None:
    """Refuse a network that has, or is about to have, too many nodes or links."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > limit:
            raise InputError(f"{name}: {int(count):,} {what} is over the limit of {limit:,}")
