"""How large an input may be. Each limit is checked before the memory is spent."""

from .errors import InputError

MAX_BYTES = 1_000_000_000
"""The size of a file, after unpacking."""
MAX_EXPANSION = 200
SMALL_BYTES = 100_000_000
"""A gzip file that unpacks to more than this may expand at most `MAX_EXPANSION` times."""
MAX_DEPTH = 100
"""Levels of nesting in JSON, XML, GML and DOT."""
MAX_LINE = 1_000_000
"""Characters in one row of a table."""
MAX_COORDINATE = 1e15
MAX_NODES = 10_000_000
MAX_LINKS = 50_000_000
MAX_LINES = 2 * MAX_LINKS + MAX_NODES
"""Lines in a table or a DIMACS file: enough to list every link in both directions."""
MAX_HOPS = 100
MAX_CONFLICTS = 200_000_000
"""Pairs of nodes that must differ, for the methods that hold them all."""


def check_size(name: str, nodes: float = 0, links: float = 0) -> None:
    """Refuse a network that has, or is about to have, too many nodes or links."""
    for count, limit, what in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > limit:
            raise InputError(f"{name}: {int(count):,} {what} is over the limit of {limit:,}")


def check_lines(name: str, text: str) -> None:
    if len(text) > MAX_LINES and (lines := text.count("\n")) > MAX_LINES:
        raise InputError(f"{name}: {lines:,} lines is over the limit of {MAX_LINES:,}")


TOO_DEEP = f"the nesting is over the limit of {MAX_DEPTH} levels"
