"""Sum up what the agents measured."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from .engine.errors import AgentError
from .monitor import Monitor


def summed(names: Sequence[str], rows: Iterable[Sequence[Any]], monitor: Monitor) -> dict[str, dict[str, float]]:
    """A row is a node's id and its values. The sums are exact, so they do not depend on how the nodes were split."""
    nodes, *columns = zip(*sorted(map(tuple, rows)), strict=True)
    measures = {}
    for name, values in zip(names, columns, strict=True):
        for node, value in zip(nodes, values, strict=True):
            if isinstance(value, str):
                cause = f"its measure {name} ended as {value}, which is not a finite number"
                raise AgentError(monitor.topology.labels[int(node)], monitor.round, cause)
        total = sum(values) if all(type(value) is int for value in values) else math.fsum(values)
        measures[name] = {"total": total, "mean": total / len(values), "max": max(values)}
    return measures
