"""ORCHID for any positions under the SINR model (Part V of the paper).

A grid of square cells is laid over the network, and VCM++ colors the cells. Each color has a *super-slot*, with a
*sub-slot* for each node of its fullest cell. The node nearest a cell's center is its *representative*: it transmits
last, and routes and highways run between representatives. An empty cell is a hole like any other (see `cycle`).
"""

import math

import numpy as np

from ...agents.lattice import Lattice
from ...files.errors import InputError, log
from ...schedules.rules.physical import Sinr, check_links_decodable, longest_link, placed
from ...topologies.geometry import SLACK
from ...topologies.topology import Ints, Topology
from ..options import Draft, Task
from .cycle import Layout, central_sinks, whole_cycle
from .pattern import Pattern, square
from .vectors import MAX_COLORS, Demand, fewest_colors

_FINEST = 20
"""The most cells to one range."""


def make(task: Task) -> Draft:
    topology = task.topology
    positions, radio_range = placed(topology, "the cells method")
    width = _width(task.options.cell, radio_range)
    sinks = central_sinks(topology, task.roots)
    origin = positions[sinks[0], :2] - width / 2
    scaled = (positions[:, :2] - origin) / width
    if np.abs(scaled).max() > 2**30:
        raise InputError(f"{topology.name} is over a billion cells wide; is a position wrong?")
    points = np.floor(scaled).astype(np.int64)
    lattice, reach = _vectors(topology, points, width, task.rule.sinr)

    off_center = np.hypot(*(scaled - points - 0.5).T)
    off_center[task.roots or sinks[:1]] = -1
    heads, rank = _representatives(points, off_center)
    pattern = Pattern(lattice, max(1.0, min(reach, _sure_range(radio_range / width))))
    layout = Layout(topology, pattern, points, heads)
    layout.check_sinks(task.roots)
    super_slot = layout.tree.slot[layout.colors]
    sub_slots = np.zeros(lattice.colors, dtype=np.int64)
    np.maximum.at(sub_slots, super_slot, rank + 1)
    slots = np.cumsum(sub_slots)[super_slot] - 1 - rank

    occupied = int((rank == 0).sum())
    cells = {
        "width": width,
        "origin": origin.tolist(),
        "reach": reach,
        "occupied": occupied,
        "empty": math.prod((np.ptp(points, axis=0) + 1).tolist()) - occupied,
        "colors": lattice.colors,
        "most_sub_slots": int(sub_slots.max()),
    }
    representatives = [topology.labels[node] for node in np.flatnonzero(rank == 0).tolist()]
    details = {"cells": cells, **whole_cycle(layout, slots, sinks), "representatives": representatives}
    if cells["empty"] and 2 * details["rerouted"] > len(topology):
        log.warning(
            f"{cells['empty']:,} of {cells['empty'] + occupied:,} cells are empty, so {details['rerouted']:,} nodes "
            "cannot follow ORCHID's routes and take the quickest others; every reading still arrives in one cycle"
        )
    return Draft(slots, details=details, chosen={"cell": width})


def _width(asked: float | None, radio_range: float) -> float:
    """By default the widest cells whose nodes all reach those of the four cells beside them."""
    if asked is not None and not radio_range / _FINEST <= asked <= radio_range:
        raise InputError(f"--cell must be from {radio_range / _FINEST:g} to the range, {radio_range:g}, not {asked:g}")
    return radio_range / math.sqrt(5) if asked is None else float(asked)


def _vectors(topology: Topology, points: Ints, width: float, sinr: Sinr) -> tuple[Lattice, float]:
    """The lattice under which every link works, and how many cells the farthest link spans."""
    if sinr.alpha <= 2:
        raise InputError(f"cells needs --alpha above 2: at {sinr.alpha:g} the interference of a lattice has no bound")
    check_links_decodable(topology, sinr)
    a, b = topology.links().T
    reach = float(np.hypot(*(points[a] - points[b]).T).max(initial=0))
    longest = max(longest_link(topology) / width, SLACK)
    lattice = fewest_colors(Demand(reach, sinr.alpha, sinr.beta, sinr.noise_at(width), longest))
    if lattice is None:
        raise InputError(
            f"cells of width {width:g} need more than {MAX_COLORS:,} colors with this radio ({sinr}); "
            "try a wider --cell, a shorter --range, or a lower --beta or --noise"
        )
    return lattice, reach


def _representatives(points: Ints, off_center: np.ndarray) -> tuple[Ints, Ints]:
    """Each node's representative, and how many nodes of its cell are nearer the center than itself."""
    cell = np.unique(points, axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((off_center, cell))
    first = np.searchsorted(cell[order], cell)
    return order[first], np.argsort(order) - first


def _sure_range(radio_range: float) -> float:
    """The distance up to which cells are in range from corner to corner. Both are in cells."""
    points = square(math.ceil(radio_range) + 1)
    unsure = np.hypot(*(np.abs(points) + 1).T) > radio_range * (1 + SLACK)
    return math.sqrt(max(0, int((points[unsure] ** 2).sum(axis=1).min()) - 1))
