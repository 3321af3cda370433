"""`slotweave vectors`."""

from typing import Annotated

from ..terminal.console import print_json
from . import flags
from .flags import option


def vectors(
    range: Annotated[float, option("--range", "R", "The radio range in grid steps (default 1).")] = 1.0,
    hops: Annotated[int, option("--hops", "H", "Nodes within this many links must differ (default 2).")] = 2,
    json: flags.Json = False,
) -> None:
    """Find VCM's generator vectors: the best periodic coloring of a grid.

    \b
    Examples:
      slotweave vectors --range 2 --hops 3
      slotweave vectors --range 15 --hops 3 --json
    """
    from ...agents.lattice import check_reach, color_bounds, optimal_lattice
    from ...files.errors import InputError
    from ...schedules.rules import Rule

    if not range >= 1:
        raise InputError(f"--range must be at least 1, the grid step, not {range:g}")
    check_reach(range, Rule("strict", hops).hops)
    lattice, (lower, upper) = optimal_lattice(range, hops), color_bounds(range, hops)
    if json:
        found = {"u1": lattice.u1, "u2": lattice.u2, "colors": lattice.colors}
        print_json({"range": range, "hops": hops, **found, "bounds": [lower, upper]})
    else:
        print(f"u1 = {lattice.u1}, u2 = {lattice.u2}: {lattice.colors:,} colors at range {range:g}, {hops}-hop")
        print(f"The paper's bounds on any coloring of the infinite grid: {lower:,.1f} to {upper:,.1f}")
