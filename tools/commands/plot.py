"""`slotweave plot`."""

from pathlib import Path
from typing import Annotated

from . import flags, watch_flags
from .flags import option

_PICTURE = "Picture"


def plot(
    source: Annotated[
        str, flags.argument(metavar="TOPOLOGY|TRACE", help="A network, as for run; or a file that run --trace wrote.")
    ],
    schedule: Annotated[
        Path | None, flags.argument(metavar="[SCHEDULE]", help="With a network: its schedule, as for verify.")
    ] = None,
    *,
    output: Annotated[Path, option("--output", "FILE", ".png, .svg or .pdf; or .gif, to animate a trace.", _PICTURE)],
    size: Annotated[
        str | None,
        option("--size", "W[xH]", "In inches, or with cm or mm; or column (3.5) or page (7, the default).", _PICTURE),
    ] = None,
    chart: Annotated[
        str | None, option("--chart", "KIND", "map or timetable; of a trace, also progress or sequence.", _PICTURE)
    ] = None,
    slot: Annotated[int | None, option("--slot", "N", "Highlight this slot.", _PICTURE)] = None,
    node: watch_flags.Nodes = None,
    type: watch_flags.Types = None,
    round: watch_flags.Rounds = None,
    rules: flags.Rules,
    timetables: flags.Timetables,
    network: flags.Network,
) -> None:
    """Draw a schedule on its network, a timetable's cells, or a run from its trace.

    \b
    Examples:
      slotweave run grid:3x3 --protocol dband --output slots.json --trace run.trace
      slotweave plot grid:3x3 slots.json --slot 2 --size column --output map.pdf
      slotweave plot run.trace --output run.svg
      slotweave plot run.trace --chart map --round 4 --output round4.png
      slotweave plot run.trace --node 1,1 --round 1:6 --output sequence.pdf
      slotweave plot run.trace --output run.gif
    """
    from ..plots import drawing

    view = {"size": size, "chart": chart, "slot": slot, "round": round, "node": node, "type": type}
    drawing.plot(source, schedule, output=output, **view, **rules.given, **timetables.given, **network.given)
