"""The flags that say which network is meant."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from ...terminal.console import working
from .groups import Group, argument, option

if TYPE_CHECKING:
    from ....topologies import Topology

Source = Annotated[
    str,
    argument(
        metavar="TOPOLOGY",
        help="A file, - for standard input, or a generator: grid:20x20, disk:30, random:500,degree=10, "
        "gnp:200,p=0.05, path:N, ring:N, star:N, tree:N, reduction:HOPS:TOPOLOGY.",
    ),
]


@dataclass(frozen=True)
class Network(Group):
    heading = "Network"

    range: Annotated[float | None, option("--range", "R", "Link nodes that are at most this far apart.")] = None
    format: Annotated[str | None, option("--format", "NAME", "Read the file as this format (default: detect).")] = None
    min_pdr: Annotated[float | None, option("--min-pdr", "P", "Least delivery ratio that makes a link.")] = None
    interfere_pdr: Annotated[
        float | None, option("--interfere-pdr", "P", "Least delivery ratio at which a node is audible (default 0.1).")
    ] = None
    min_signal: Annotated[
        float | None, option("--min-signal", "DBM", "Least signal strength that makes a link (default -90).")
    ] = None
    site: Annotated[str | None, option("--site", "NAME", "The site to take from an IoT-LAB file.")] = None
    seed: Annotated[int | None, option("--seed", "N", "Seed of everything random (default 0).")] = None

    def load(self, source: str, **remembered: Any) -> "Topology":
        """A flag overrides what a saved result `remembered` of how its network was read."""
        with working(f"Reading {source}"):
            from ....topologies.loading import as_topology

            seed = remembered.get("seed", 0)
            return as_topology(source, remembered=remembered, **{"seed": seed} | self.given)
