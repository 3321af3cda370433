"""The arguments that `run`, `replay` and `plot` share for looking at a run."""

from typing import Annotated

from .flags import option

Dashboard = Annotated[
    bool | None, option("--dashboard/--no-dashboard", None, "Show the live dashboard (default: in a terminal).")
]
Focus = Annotated[str | None, option("--focus", "NODE", "Select this node in the dashboard.")]
Paused = Annotated[bool, option("--paused", None, "Start the dashboard paused, at round 0.")]

_FILTERS = "Filters for a trace"
Nodes = Annotated[
    list[str] | None, option("--node", "NODE", "Keep only what concerns this node. Repeat it for more.", _FILTERS)
]
Types = Annotated[
    list[str] | None,
    option(
        "--type",
        "TYPE",
        "Keep only this type of message, or decide, parent, conflict or event. Repeat it for more.",
        _FILTERS,
    ),
]
Rounds = Annotated[str | None, option("--round", "A:B", "Keep only these rounds: N, A:B, A: or :B.", _FILTERS)]
