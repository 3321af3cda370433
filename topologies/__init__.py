"""Networks: generated, read from files, or taken from networkx."""

from ..files.errors import InputError
from .graphs import from_networkx, to_networkx
from .loading import load
from .topology import Topology

__all__ = ["InputError", "Topology", "from_networkx", "load", "to_networkx"]
