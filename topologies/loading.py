"""One door for every way of naming a network."""

import os
import re
from pathlib import Path
from typing import Any

from ..files.errors import InputError, unknown
from .generators import GENERATORS, generate, is_generator
from .geometry import check_range, warn_if_isolated
from .graphs import from_networkx
from .reduction import reduce_to_hops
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
    if range is not None:
        check_range(range)
    if min_pdr is not None and not 0 <= min_pdr <= 1:
        raise InputError(f"--min-pdr must be a ratio from 0 to 1, not {min_pdr:g}")
    if isinstance(source, str) and is_generator(source):
        for flag, value in (("--format", format), ("--min-pdr", min_pdr), ("--site", site)):
            if value is not None:
                raise InputError(f"{flag} does not apply to {source}, which is a generator")
        topology = (_reduction if source.startswith("reduction:") else generate)(source, range, seed)
        if range is not None:
            warn_if_isolated(topology)
        return topology
    if (meant := re.fullmatch(r"(\w{2,}):\d[^/\\]*", str(source))) and not os.path.lexists(source):
        raise unknown("generator", meant[1], GENERATORS)

    from .reading import read_topology

    return read_topology(source, format, range, min_pdr, site)


def _reduction(text: str, radio_range: float | None, seed: int) -> Topology:
    """`reduction:HOPS:TOPOLOGY` builds on another network, which may be a file."""
    parts = re.fullmatch(r"reduction:([0-9]{1,9}):(?!reduction:)(.+)", text, re.DOTALL)
    if parts is None:
        raise InputError(
            f"{text}: give the hops and one plain network, like reduction:3:ring:5 or reduction:2:graph.col"
        )
    return reduce_to_hops(load(parts[2], range=radio_range, seed=seed), int(parts[1]), text)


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
