"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from .emulation import Faults, Hosts, Params, Radio, parse_params
from .groups import Group, Without, option
from .network import Network, Source
from .schedule import Hops, Keep, Rho, Rules, ScheduleFile, Timetables

if TYPE_CHECKING:
    from ....topologies import Topology

__all__ = [
    "OUTPUT",
    "Faults",
    "Group",
    "Hops",
    "Hosts",
    "Json",
    "Keep",
    "Network",
    "Params",
    "Radio",
    "Rho",
    "Rules",
    "ScheduleFile",
    "ScheduleOutput",
    "Source",
    "Timetables",
    "Without",
    "option",
    "parse_params",
]

OUTPUT = "Output"
"""The last heading of a command's help."""

Json = Annotated[bool, option("--json", None, "Print one JSON object and nothing else.", OUTPUT)]
ScheduleOutput = Annotated[
    Path | None, option("--output", "FILE", "Save the schedule: .json, .csv, .graphml or .h.", OUTPUT)
]

# For the commands that do not take `Network` yet.
Range, Format, MinPdr, Site = (Network.__annotations__[name] for name in ("range", "format", "min_pdr", "site"))
Seed = Annotated[int, option("--seed", "N", "Seed of everything random (default 0).")]


def network(
    source: str, range: float | None, seed: int, format: str | None, min_pdr: float | None, site: str | None
) -> "Topology":
    return Network(range=range, seed=seed, format=format, min_pdr=min_pdr, site=site).load(source)
