"""Refuse a run that cannot fit in memory, before any is spent."""

import numpy as np

from ...files.memory import NEGLIGIBLE, check_fits
from ...schedules.rules import Rule, check_conflict_count
from ...schedules.rules.hops import Strict
from ...topologies.topology import Topology, distinct
from .options import Options

# Both are from the peak memory of runs on grids, stars and dense random networks.
_NODE_BYTES = 2000
_NEIGHBOR_BYTES = 150
_SAMPLE = 32


def check_memory(topology: Topology, method: str, hops: int, rival_bytes: int, options: Options) -> None:
    if rival_bytes:
        check_conflict_count(topology, Rule("strict", hops))
    if options.scheduler is not None:
        return  # the nodes live on other hosts
    count = len(topology)
    needed = count * _NODE_BYTES + 2 * topology.link_count * _NEIGHBOR_BYTES
    if count * count * rival_bytes > NEGLIGIBLE:
        reach, sample = Strict(topology, hops), np.random.default_rng(0).integers(count, size=(_SAMPLE, 1))
        needed += count * rival_bytes * np.mean([len(distinct(reach.rivals(node)[1])) for node in sample])
    advice = "try a sparser or smaller network, fewer hops, or a cluster with --scheduler"
    check_fits(f"{method} on {topology.name}", float(needed), advice, options.workers or 1)
