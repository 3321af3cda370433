"""`slotweave plan`: schedule a network with a centralized method."""

from dataclasses import replace
from typing import Annotated

import typer

from ..terminal.console import print_json, working
from . import flags, rule_flags

Method = Annotated[
    str,
    flags.option(
        "--method",
        "NAME",
        "best (default), first-fit, smallest-last, dsatur, twice-degree, strip, orchid, irco, cells.",
    ),
]
RuleName = Annotated[
    str | None, flags.option("--rule", "NAME", "For the first four methods: strict (default), pseudo or interference.")
]
Roots = Annotated[
    list[str] | None,
    flags.option("--root", "NODE", "The root of the tree. Repeat it for several sinks of orchid or cells."),
]
Routing = Annotated[str | None, flags.option("--routing", "NAME", "For irco: shortest (default) or greedy.")]
Cell = Annotated[float | None, flags.option("--cell", "WIDTH", "For cells: their width (default: range / sqrt 5).")]

_ONLY_IN_JSON = ("routes", "rim", "highways", "aggregators", "representatives")
"""Details that list nodes. A summary has no room for them."""


def plan(
    source: flags.Source,
    method: Method = "best",
    rule: RuleName = None,
    hops: rule_flags.Hops = None,
    tree: rule_flags.Tree = None,
    root: Roots = None,
    rho: rule_flags.Rho = None,
    routing: Routing = None,
    cell: Cell = None,
    alpha: rule_flags.Alpha = None,
    beta: rule_flags.Beta = None,
    noise: rule_flags.Noise = None,
    power: rule_flags.Power = None,
    range: flags.Range = None,
    format: flags.Format = None,
    min_pdr: flags.MinPdr = None,
    site: flags.Site = None,
    seed: flags.Seed = 0,
    json: flags.Json = False,
    output: flags.ScheduleOutput = None,
) -> None:
    """Schedule a network with a centralized method, and check the result.

    \b
    Examples:
      slotweave plan random:500,degree=10
      slotweave plan motes.csv --range 8.5 --method twice-degree --root 1 --output slots.csv
      slotweave plan random:400 --method strip --rho 2
      slotweave plan disk:30 --range 2 --method orchid --output orchid.json
      slotweave plan random:2000,degree=60 --method cells --alpha 3.5
    """
    from ... import planners
    from ...files.errors import log
    from ...schedules.files import check_output, save
    from ..terminal.summary import print_summary

    if output is not None:
        check_output(output, source, tree)
    topology = flags.network(source, range, seed, format, min_pdr, site)
    radio = {"rho": rho, "alpha": alpha, "beta": beta, "noise": noise, "power": power}
    with working(f"Planning with {method}"):
        routes = {"tree": tree, "root": root or None, "routing": routing, "cell": cell}
        result = planners.plan(topology, method, rule=rule, hops=hops, seed=seed, **radio, **routes)
    if output is not None:
        save(result, output)
        if "highways" in result.details and output.suffix.lower() != ".json":
            log.warning(f"{output} holds the colors only; save a .json file to keep the routes and highways")
    if json:
        print_json(result.to_json())
    else:
        print_summary(replace(result, details={k: v for k, v in result.details.items() if k not in _ONLY_IN_JSON}))
    raise typer.Exit(0 if result.valid else 1)
