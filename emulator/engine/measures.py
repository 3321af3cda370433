"""What the agents of one shard have measured."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

from ...agents import Agent


class Measures:
    """A node keeps what its agents counted before a crash."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self._retired: dict[int, list[Agent]] = {}

    def retire(self, node: int, agent: Agent | None) -> None:
        if agent and self.names:
            self._retired.setdefault(node, []).append(agent)

    def of(self, node: int, agent: Agent | None) -> dict[str, float | str]:
        """A value that is no finite number comes as text, for the error."""
        agents = [*self._retired.get(node, ()), *filter(None, [agent])]
        return {name: _total([getattr(each, name, None) for each in agents]) for name in self.names}


def _total(values: list[object]) -> float | str:
    total = 0
    for value in values:
        value = value.item() if hasattr(value, "item") and getattr(value, "shape", None) == () else value  # pyright: ignore
        if not (isinstance(value, Real) and (isinstance(value, Integral) or math.isfinite(value))):
            return repr(value)[:60]
        total += int(value) if isinstance(value, Integral) else float(value)
    return total if abs(total) < 2**63 else float(total)
