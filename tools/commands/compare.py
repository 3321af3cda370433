"""`slotweave compare`: every protocol and planner on one network, in one table."""

from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from ..terminal.console import print_json, tell, visible, working
from . import flags
from .flags import option

Hops = Annotated[int | None, option("--hops", "H", "For the strict and strategic rules (default 2).")]
Refine = Annotated[int | None, option("--refine", "N", "Add SERENA with N passes of recoloring.")]
Rho = Annotated[float | None, option("--rho", "X", "For the interference rule: its range over the radio range.")]
Root = Annotated[str | None, option("--root", "NODE", "The root of trees and gathering (default: the first node).")]
Only = Annotated[str | None, option("--only", "NAMES", "Just these protocols and planners, as in serena,dsatur.")]
Output = Annotated[Path | None, option("--output", "FILE", "Save the table: .csv or .json.")]


def compare(
    source: flags.Source,
    hops: Hops = None,
    refine: Refine = None,
    rho: Rho = None,
    root: Root = None,
    only: Only = None,
    range: flags.Range = None,
    format: flags.Format = None,
    min_pdr: flags.MinPdr = None,
    site: flags.Site = None,
    seed: flags.Seed = 0,
    output: Output = None,
    json: flags.Json = False,
) -> None:
    """Run every protocol and planner that applies to a network, and show them in one table.

    \b
    Examples:
      slotweave compare random:200,degree=10
      slotweave compare grid:20x20 --range 2 --hops 3 --root 10,10
      slotweave compare motes.csv --range 8.5 --only serena,dband,dsatur --refine 16 --output table.csv
    """
    from ...files.errors import InputError
    from ...files.output import check_writable, write_lines
    from ..experiments.comparison import Comparison, Lineup, check_output
    from ..experiments.runs import name_of
    from ..experiments.tables import print_comparison
    from ..experiments.warnings import each_warning_once

    names = [] if only is None else [name.strip() for name in only.split(",")]
    contenders = Lineup(names, hops, refine, rho).contenders()
    if output:
        check_output(output)
        check_writable(output, source)
    topology = flags.network(source, range, seed, format, min_pdr, site)
    if rho is not None and topology.positions is None:
        raise InputError(f"--rho does not apply to {topology.name}, which has no positions")
    comparison = Comparison(topology, topology.labels[0 if root is None else topology.find(root, "--root")], seed)
    with each_warning_once():
        for number, contender in enumerate(contenders, start=1):
            with working(f"Running {name_of(contender, contender)} ({number} of {len(contenders)})"):
                comparison.add(contender)
    if not comparison.rows:
        raise InputError(next(iter(comparison.skipped.values())))
    if json:
        print_json(comparison.to_json())
    else:
        print_comparison(comparison)
    if output:
        write_lines(output, comparison.to_csv() if output.suffix.lower() == ".csv" else [dumps(comparison.to_json())])
    faulty = [(rule, row) for rule, row in comparison.rows if row["status"] != "valid"]
    for rule, row in faulty:
        tell(visible(f"{row['name']} ({rule}): {row.get('error', row['status'])}"))
    raise typer.Exit(1 if faulty else 0)
