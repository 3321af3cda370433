"""The flags that say what a schedule must meet."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from .groups import Group, argument, option

ScheduleFile = Annotated[
    Path, argument(metavar="SCHEDULE", help="A result of run or plan, or any table of node and slot.")
]
Hops = Annotated[int | None, option("--hops", "H", "Nodes within this many links must differ (default 2).", "Rule")]
Rho = Annotated[
    float | None,
    option("--rho", "X", "Interference range over radio range (default: the file's own, else 1).", "Rule"),
]
Keep = Annotated[
    Path | None, option("--keep", "FILE", "Start from this schedule or timetable, and move as little as possible.")
]


@dataclass(frozen=True)
class Rules(Group):
    heading = "Rule"

    rule: Annotated[
        str | None,
        option(
            "--rule",
            "NAME",
            "strict, strategic, pseudo, measured, interference, sinr or tsch (default: the file's own, else strict).",
        ),
    ] = None
    hops: Hops = None
    tree: Annotated[
        str | None, option("--tree", "KIND", "bfs, shortest, dfs, random, or a JSON file with parents.")
    ] = None
    root: Annotated[
        list[str] | None, option("--root", "NODE", "The root of the tree; one for each component at most.")
    ] = None
    rho: Rho = None
    alpha: Annotated[float | None, option("--alpha", "X", "SINR: the path-loss exponent (default 4).")] = None
    beta: Annotated[
        float | None, option("--beta", "X", "SINR: the least ratio that is decoded, not in dB (default 10).")
    ] = None
    noise: Annotated[float | None, option("--noise", "X", "SINR: the background noise (default 0).")] = None
    power: Annotated[float | None, option("--power", "X", "SINR: the signal at distance 1 (default 1).")] = None


@dataclass(frozen=True)
class Timetables(Group):
    heading = "Timetables"

    channels: Annotated[int | None, option("--channels", "C", "The channels that cells may use (default 16).")] = None
    demand: Annotated[
        int | None, option("--demand", "N", "Each node's packets in a frame (default: its demand column, else 1).")
    ] = None
