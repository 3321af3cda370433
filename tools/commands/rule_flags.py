"""The arguments that name a schedule file, a rule, a radio and a tree."""

from pathlib import Path
from typing import Annotated

import typer

from .flags import option

ScheduleFile = Annotated[
    Path, typer.Argument(metavar="SCHEDULE", help="A result of run or plan, or any table of node and slot.")
]
RuleName = Annotated[
    str | None,
    option("--rule", "NAME", "strict, strategic, pseudo, interference or sinr (default: the file's own, else strict)."),
]
Hops = Annotated[int | None, option("--hops", "H", "Nodes within this many links must differ (default 2).")]
Rho = Annotated[
    float | None, option("--rho", "X", "Interference range over radio range (default: the file's own, else 1).")
]
Alpha = Annotated[float | None, option("--alpha", "X", "SINR: the path-loss exponent (default 4).")]
Beta = Annotated[float | None, option("--beta", "X", "SINR: the least ratio that is decoded, not in dB (default 10).")]
Noise = Annotated[float | None, option("--noise", "X", "SINR: the background noise (default 0).")]
Power = Annotated[float | None, option("--power", "X", "SINR: the signal at distance 1 (default 1).")]
Tree = Annotated[str | None, option("--tree", "KIND", "bfs, shortest, dfs, random, or a JSON file with parents.")]
Roots = Annotated[list[str] | None, option("--root", "NODE", "The root of the tree; one for each component at most.")]
