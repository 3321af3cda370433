"""`slotweave plan`: schedule a network with a centralized method."""

from dataclasses import dataclass
from typing import Annotated

from ..terminal.console import print_json, working
from . import flags


@dataclass(frozen=True)
class Method(flags.Group):
    heading = "Method"

    method: Annotated[
        str | None,
        flags.option(
            "--method",
            "NAME",
            "best (default), first-fit, smallest-last, dsatur, twice-degree, strip, orchid, irco, cells; "
            "or convergecast, for a timetable.",
        ),
    ] = None
    keep: flags.Keep = None
    routing: Annotated[str | None, flags.option("--routing", "NAME", "For irco: shortest (default) or greedy.")] = None
    cell: Annotated[
        float | None, flags.option("--cell", "WIDTH", "For cells: their width (default: range / sqrt 5).")
    ] = None


RuleName = Annotated[
    str | None,
    flags.option(
        "--rule", "NAME", "For the first four methods: strict (default), pseudo, measured or interference.", "Rule"
    ),
]
Roots = Annotated[
    list[str] | None,
    flags.option(
        "--root", "NODE", "The sink of its component. Repeat it for others, or for more of orchid or cells.", "Rule"
    ),
]


def plan(
    source: flags.Source,
    *,
    how: Method,
    rule: RuleName = None,
    root: Roots = None,
    rules: Annotated[flags.Rules, flags.Without("rule", "root")],
    timetables: flags.Timetables,
    network: flags.Network,
    output: flags.ScheduleOutput = None,
    json: flags.Json = False,
) -> None:
    """Schedule a network with a centralized method, and check the result.

    \b
    Examples:
      slotweave plan random:500,degree=10
      slotweave plan motes.csv --range 8.5 --method twice-degree --root 1 --output slots.csv
      slotweave plan motes.csv --range 8.5 --method convergecast --channels 4 --output cells.json
      slotweave plan more-motes.csv --range 8.5 --keep slots.json --output new-slots.json
      slotweave plan trace.k7 --min-pdr 0.8 --rule measured
      slotweave plan disk:30 --range 2 --method orchid --output orchid.json
    """
    from ... import planners
    from ...schedules.files import check_output, save
    from ..terminal.summary import print_summary

    if output is not None:
        check_output(output, source, rules.tree, how.keep, timetable=how.method == "convergecast")
    topology = network.load(source)
    with working(f"Planning {topology.name}"):
        options = how.given | rules.given | timetables.given | {"rule": rule, "root": root or None}
        result = planners.plan(topology, seed=network.seed or 0, **options)
    if output is not None:
        with working(f"Saving {output}"):
            save(result, output)
    if json:
        print_json(result.to_json())
    else:
        print_summary(result)
    raise SystemExit(0 if result.valid else 1)
