"""Measurements of ORCHID and IRCO on the paper's network, the grid points within 300 of the sink. Each is made once."""

from functools import cache, lru_cache
from typing import NamedTuple

from ...planners.options import Options, Task
from ...planners.orchid import grid, irco
from ...planners.orchid.cycle import Layout, whole_cycle
from ...schedules.playback import Playback, PlayOptions, play_schedule
from ...schedules.rules import Rule
from ...schedules.schedule import Schedule
from ...topologies import load
from .report import QUICK, step

NETWORK = "disk:300"
_RULE = Rule("strict", grid.HOPS)


class Orchid(NamedTuple):
    colors: int
    neighbors: int
    highway_slots: int
    highway_cycles: int
    """Those begun before the last reading arrived."""
    played: Playback


class Irco(NamedTuple):
    """One entry for each random order."""

    cycles: list[int]
    delays: list[float]


@cache
def orchid(radio_range: float) -> Orchid:
    with step(f"ORCHID at range {radio_range:g}"):
        layout, sinks = _layout(radio_range)
        schedule = Schedule(layout.topology, layout.tree.slot[layout.colors], _RULE)
        cycle = whole_cycle(layout, schedule.colors, sinks)
        played = play_schedule(schedule, cycle, "gather", PlayOptions())
    on_highways = played.max_delay - cycle["rim_slots"] - schedule.slots + 1
    cycles = -(-on_highways // cycle["highway_slots"])
    return Orchid(schedule.slots, len(layout.pattern.steps), cycle["highway_slots"], cycles, played)


@cache
def random_orders(radio_range: float, orders: int, routing: str) -> Irco:
    found = Irco([], [])
    with step(f"IRCO at range {radio_range:g}: {orders} orders with {routing} routing"):
        for seed in range(orders):
            trial = irco.try_order(*_layout(radio_range), seed, routing)
            found.cycles.append(trial.cycles)
            found.delays.append(trial.normalized_delay)
    return found


def played_order(radio_range: float) -> Playback:
    """The first random order, with shortest-delay routes."""
    with step(f"Playing IRCO at range {radio_range:g}"):
        layout, sinks = _layout(radio_range)
        trial = irco.try_order(layout, sinks, 0, "shortest")
        return play_schedule(Schedule(layout.topology, trial.slots, _RULE, trial.parent), {}, "gather", PlayOptions())


@lru_cache(maxsize=len(QUICK.ranges))
def _layout(radio_range: float) -> tuple[Layout, list[int]]:
    return grid.lay_out(Task(load(NETWORK, range=radio_range), _RULE, [], Options()), "ORCHID")
