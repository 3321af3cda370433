"""How large a network may be. Each limit is checked before the memory is spent."""

from ..files.limits import MAX_CONFLICTS, MAX_COORDINATE, MAX_HOPS, MAX_LINKS, MAX_NODES, check_size

__all__ = ["MAX_CONFLICTS", "MAX_COORDINATE", "MAX_HOPS", "MAX_LINKS", "MAX_NODES", "check_size"]
