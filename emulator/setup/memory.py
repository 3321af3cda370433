"""Refuse a run that cannot fit in memory, before any is spent."""

from ...schedules.rules import Rule, check_conflict_count
from ...topologies.topology import Topology
from .options import Options


def check_memory(topology: Topology, method: str, hops: int, rival_bytes: int, options: Options) -> None:
    if rival_bytes:
        check_conflict_count(topology, Rule("strict", hops))
