"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from .emulation import Faults, Hosts, Params, Radio, parse_params
from .groups import Group, Without, argument, option
from .network import Network, Source
from .schedule import Hops, Keep, Rho, Rules, ScheduleFile, Timetables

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
    "argument",
    "option",
    "parse_params",
]

OUTPUT = "Output"
"""The last heading of a command's help."""

Json = Annotated[bool, option("--json", None, "Print one JSON object and nothing else.", OUTPUT)]
ScheduleOutput = Annotated[
    Path | None, option("--output", "FILE", "Save the schedule: .json, .csv, .graphml or .h.", OUTPUT)
]
