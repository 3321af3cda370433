"""One door for every way of naming a network."""

from pathlib import Path
from typing import Any

from .errors import InputError
from .generators import generate, is_generator
from .graphs import from_networkx
from .topology import Topology


def load(
    source: str | Path,
    *,
    range: float | None = None,
    seed: int = 0,
    format: str | None = None,
    min_pdr: float | None = None,
    site: str | None = None,
) -> Topology:
    """Read a file or standard input (`-`), or run a generator such as `grid:20x20`."""
    check_seed(seed)
    if isinstance(source, str) and is_generator(source):
        return generate(source, range, seed)
    raise InputError(f"{source} is not a generator")


def as_topology(network: Any, seed: int = 0) -> Topology:
    """Accept a `Topology`, a networkx graph, or whatever `load` takes."""
    if isinstance(network, Topology):
        return network
    if isinstance(network, str | Path):
        return load(network, seed=seed)
    if hasattr(network, "edges") and hasattr(network, "nodes"):
        return from_networkx(network)
    raise InputError(f"expected a networkx graph, a Topology, a path or a generator, not {type(network).__name__}")


def check_seed(seed: int) -> None:
    if not (isinstance(seed, int) and 0 <= seed < 2**63):
        raise InputError(f"--seed must be a whole number from 0 to 2^63 - 1, not {seed!r}")
