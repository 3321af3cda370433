"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..terminal.console import working

if TYPE_CHECKING:
    from ...topologies import Topology

NETWORK = "Network"


def option(name: str, metavar: str | None, text: str, panel: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False, rich_help_panel=panel)


Source = Annotated[
    str,
    typer.Argument(
        metavar="TOPOLOGY",
        help="A file, - for standard input, or a generator: grid:20x20, disk:30, random:500,degree=10, "
        "gnp:200,p=0.05, path:N, ring:N, star:N, tree:N, reduction:HOPS:TOPOLOGY.",
    ),
]
Range = Annotated[float | None, option("--range", "R", "Link nodes that are at most this far apart.", NETWORK)]
Format = Annotated[str | None, option("--format", "NAME", "Read the file as this format (default: detect).", NETWORK)]
MinPdr = Annotated[float | None, option("--min-pdr", "P", "Least delivery ratio that makes a link.", NETWORK)]
Site = Annotated[str | None, option("--site", "NAME", "The site to take from an IoT-LAB file.", NETWORK)]
Seed = Annotated[int, option("--seed", "N", "Seed of everything random (default 0).")]
Json = Annotated[bool, option("--json", None, "Print one JSON object and nothing else.")]
ScheduleOutput = Annotated[Path | None, option("--output", "FILE", "Save the schedule: .json, .csv, .graphml or .h.")]


def network(
    source: str, range: float | None, seed: int, format: str | None, min_pdr: float | None, site: str | None
) -> "Topology":
    """The topology that the shared arguments describe."""
    with working(f"Reading {source}"):
        from ...topologies import load

        return load(source, range=range, seed=seed, format=format, min_pdr=min_pdr, site=site)
