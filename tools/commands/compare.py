"""`slotweave compare`: every protocol and planner on one network, in one table."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

from ...files.output import check_writable
from ..terminal.console import print_json, tell, visible
from . import flags
from .flags import option

_WHO = "Contenders"

Only = Annotated[str | None, option("--only", "NAMES", "Just these protocols and planners, as in serena,dsatur.", _WHO)]
Own = Annotated[
    list[str] | None, option("--protocol", "FILE.py:Class", "Add a protocol of your own. Repeat it for more.", _WHO)
]
Params = Annotated[
    list[str] | None, option("--param", "NAME=VALUE", "Set this parameter in every protocol that has it.", _WHO)
]
Refine = Annotated[int | None, option("--refine", "N", "Add SERENA with N passes of recoloring.", _WHO)]
Hops = Annotated[int | None, option("--hops", "H", "For the strict and strategic rules (default 2).", "Rule")]
Rho = Annotated[
    float | None, option("--rho", "X", "For the interference rule: its range over the radio range.", "Rule")
]
Root = Annotated[
    str | None, option("--root", "NODE", "The root of trees and gathering (default: the first node).", "Rule")
]
Output = Annotated[Path | None, option("--output", "FILE", "Save the table: .csv or .json.", flags.OUTPUT)]


def compare(
    source: flags.Source,
    *,
    only: Only = None,
    protocol: Own = None,
    param: Params = None,
    refine: Refine = None,
    hops: Hops = None,
    rho: Rho = None,
    root: Root = None,
    timetables: flags.Timetables,
    network: flags.Network,
    faults: Annotated[flags.Faults, flags.Without("raw", "events")],
    radio: flags.Radio,
    output: Output = None,
    json: flags.Json = False,
) -> None:
    """Run every protocol and planner that applies to a network, and show them in one table.

    \b
    Examples:
      slotweave compare random:200,degree=10
      slotweave compare random:100,degree=12 --mac csma
      slotweave compare grid:20x20 --range 2 --hops 3 --root 10,10
      slotweave compare grid:9x9 --hops 1 --protocol examples/by_rank.py:ByRank
      slotweave compare motes.csv --range 8.5 --only serena,dband,dsatur --refine 16 --output table.csv
    """
    from ..experiments.comparison import Comparison, Lineup, check_output, names_in
    from ..experiments.tables import print_comparison

    if output:
        check_output(output)
        check_writable(output, source)
    options = {"hops": hops, "refine": refine, "rho": rho} | timetables.given | faults.given | radio.given
    with redirect_stdout(sys.stderr):  # for what agents print
        lineup = Lineup(names_in(only), protocol or [], flags.parse_params(param), options)
        comparison = Comparison.of(lineup, network.load(source), root, network.seed or 0)
    if output:
        comparison.save(output)
    if json:
        print_json(comparison.to_json())
    else:
        print_comparison(comparison)
    faulty = [(rule, row) for rule, row in comparison.rows if row["status"] != "valid"]
    for rule, row in faulty:
        tell(visible(f"{row['name']} ({rule}): {row.get('error', row['status'])}"))
    raise SystemExit(1 if faulty else 0)
