"""`slotweave plot`."""

from pathlib import Path
from typing import Annotated

import typer

from ..terminal.console import working
from . import flags, rule_flags, watch_flags
from .flags import option

_ALWAYS = ("source", "schedule", "output")
_FOR_TRACES = ("chart", "node", "type", "round")


def plot(
    source: Annotated[
        str, typer.Argument(metavar="TOPOLOGY|TRACE", help="A network, as for run; or a file that run --trace wrote.")
    ],
    output: Annotated[Path, option("--output", "FILE", "The picture to write: .png, .svg or .pdf.")],
    schedule: Annotated[
        Path | None, typer.Argument(metavar="[SCHEDULE]", help="With a network: its schedule, as for verify.")
    ] = None,
    rule: rule_flags.RuleName = None,
    hops: rule_flags.Hops = None,
    tree: rule_flags.Tree = None,
    root: rule_flags.Roots = None,
    rho: rule_flags.Rho = None,
    alpha: rule_flags.Alpha = None,
    beta: rule_flags.Beta = None,
    noise: rule_flags.Noise = None,
    power: rule_flags.Power = None,
    range: flags.Range = None,
    format: flags.Format = None,
    min_pdr: flags.MinPdr = None,
    site: flags.Site = None,
    seed: Annotated[int | None, option("--seed", "N", "Seed of a random network or tree (default 0).")] = None,
    chart: Annotated[
        str | None, option("--chart", "KIND", "Of a trace: progress or sequence (default: both if the run is small).")
    ] = None,
    node: watch_flags.Nodes = None,
    type: watch_flags.Types = None,
    round: watch_flags.Rounds = None,
) -> None:
    """Draw a schedule on its network, or a run from its trace.

    \b
    Examples:
      slotweave run grid:3x3 --protocol dband --output slots.json --trace run.trace
      slotweave plot grid:3x3 slots.json --output map.png
      slotweave plot run.trace --output run.svg
      slotweave plot run.trace --node 1,1 --round 1:6 --output sequence.pdf
    """
    given = [name for name, value in locals().items() if value not in (None, []) and name not in _ALWAYS]
    from ...files.errors import InputError
    from ...topologies.generators import is_generator
    from ..plots.figures import check_picture, save_picture

    check_picture(output, *filter(None, (source, schedule, tree)))
    if schedule is None and is_generator(source):
        raise InputError(f"{source} is a network, so a SCHEDULE must follow it")
    for name in given:
        if (name in _FOR_TRACES) != (schedule is None):
            what = "a schedule" if schedule else "a trace; for a network, give its SCHEDULE too"
            raise InputError(f"--{name.replace('_', '-')} does not apply to {what}")
    if schedule is None:
        from ..plots.runs import draw_run

        with working(f"Drawing {source}"):
            save_picture(lambda: draw_run(Path(source), chart, node or [], type or [], round), output)
        return
    from ...schedules.saved import ScheduleFlags, open_schedule
    from ..plots.network import draw_network

    topology = flags.network(source, range, seed or 0, format, min_pdr, site)
    with working(f"Drawing {schedule}"):
        chosen = ScheduleFlags(rule, hops, rho, alpha, beta, noise, power, tree, root or [], seed or 0)
        opened = open_schedule(topology, schedule, chosen, uses_tree=True)
        save_picture(lambda: draw_network(opened, str(schedule)), output)
