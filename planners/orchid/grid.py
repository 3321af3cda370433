"""ORCHID on a grid: VCM's 3-hop colors, put in the order of the dominating tree."""

import numpy as np

from ...agents.lattice import optimal_lattice
from ...files.errors import InputError
from ...topologies.grids import fit_grid
from ..options import Draft, Task
from .cycle import Layout, central_sinks, whole_cycle
from .pattern import Pattern

HOPS = 3
MAX_RANGE = 30
"""In grid steps."""


def make(task: Task) -> Draft:
    layout, sinks = lay_out(task, "ORCHID")
    layout.check_sinks(task.roots)
    slots = layout.tree.slot[layout.colors]
    return Draft(slots, details=whole_cycle(layout, slots, sinks))


def lay_out(task: Task, user: str) -> tuple[Layout, list[int]]:
    """The network under VCM's pattern, with the first sink on the origin; and the sinks."""
    topology = task.topology
    grid = fit_grid(topology, user, "--method cells takes any positions, and --method best any network")
    if grid.range > MAX_RANGE:
        raise InputError(f"{user} takes a range of up to {MAX_RANGE} grid steps, and this one is {grid.range:g}")
    sinks = central_sinks(topology, task.roots)
    pattern = Pattern(optimal_lattice(grid.range, HOPS), grid.range)
    return Layout(topology, pattern, grid.points - grid.points[sinks[0]], np.arange(len(topology))), sinks
