"""Which nodes must not share a color. This is the judge's view: no protocol or planner uses it to choose colors."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Protocol

import numpy as np

from ...files.errors import InputError, unknown
from ...files.memory import NEGLIGIBLE, check_fits
from ...topologies.limits import MAX_CONFLICTS, MAX_HOPS
from ...topologies.topology import Ints, Topology, distinct
from .audible import Measured
from .distances import Drowning, Interference
from .hops import Pseudo, Strict
from .physical import Sinr, check_number

MAX_CHANNELS = 256


@dataclass(frozen=True)
class Rule:
    """A validity rule with its parameters."""

    name: str = "strict"
    hops: int = 2
    rho: float = 1.0
    """Under `interference`: the interference range over the radio range."""
    sinr: Sinr = field(default_factory=Sinr)
    channels: int = 16
    """Under `tsch`: the channel offsets that cells may use."""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in RULES:
            raise unknown("rule", self.name, RULES)
        for name, most in (("hops", MAX_HOPS), ("channels", MAX_CHANNELS)):
            if isinstance(number := getattr(self, name), np.integer):
                object.__setattr__(self, name, number := int(number))
            if type(number) is not int or not 1 <= number <= most:
                raise InputError(f"--{name} must be a whole number from 1 to {most}, not {number!r}")
        if self.hops != 2 and not self.counts_hops:
            raise InputError(f"--hops does not apply to the {self.name} rule")
        check_number("rho", self.rho, 1, 1000)

    def __str__(self) -> str:
        if self.counts_hops:
            return f"{self.name}, {self.hops} hop{'s' * (self.hops > 1)}"
        if self.has_cells:
            return f"{self.name}, {self.channels} channel{'s' * (self.channels > 1)}"
        return ", ".join([self.name, *(f"{name} {value:g}" for name, value in self.parameters.items())])

    @property
    def parameters(self) -> dict[str, Any]:
        """The options that apply to this rule, by their Python names."""
        if self.counts_hops:
            return {"hops": self.hops}
        if self.has_cells:
            return {"channels": self.channels}
        numbers = {"interference": {"rho": self.rho}, "sinr": asdict(self.sinr)}.get(self.name, {})
        return {name: float(value) for name, value in numbers.items()}

    @property
    def counts_hops(self) -> bool:
        return self.name in ("strict", "strategic")

    @property
    def needs_tree(self) -> bool:
        return self.name in ("strategic", "pseudo", "tsch")

    @property
    def has_cells(self) -> bool:
        """It is a rule for timetables."""
        return self.name == "tsch"


class Rivalry(Protocol):
    """A rule applied to one network. Two nodes are *rivals* if they must not share a color."""

    def rivals(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Pairs (one of `nodes`, a rival of it). A pair may repeat, and a node may be paired with itself."""
        ...

    def suspects(self, colors: Ints) -> Ints:
        """Sorted nodes among which are all that share a color with a rival; found more cheaply than their rivals."""
        ...

    def explain(self, a: int, b: int) -> str:
        """Why two rivals are rivals."""
        ...


RIVALRIES: dict[str, Callable[[Topology, Rule, Ints], Rivalry]] = {
    "strict": lambda topology, rule, _: Strict(topology, rule.hops),
    "strategic": lambda topology, rule, _: Strict(topology, rule.hops),
    "pseudo": lambda topology, _, parent: Pseudo(topology, parent),
    "interference": lambda topology, rule, _: Interference(topology, rule.rho),
    "sinr": lambda topology, rule, _: Drowning(topology, rule.sinr),
    "measured": lambda topology, _, __: Measured(topology),
}
"""The rules that give each node one slot."""
RULES = (*RIVALRIES, "tsch")


def rivalry_of(topology: Topology, rule: Rule, parent: Ints | None) -> Rivalry:
    if parent is None and rule.needs_tree:
        raise InputError(f"the {rule.name} rule needs a tree: give --tree or --root, or a schedule with parents")
    return RIVALRIES[rule.name](topology, rule, np.empty(0, dtype=np.int64) if parent is None else parent)


def rival_batches(rivalry: Rivalry, nodes: Ints) -> Iterator[tuple[Ints, Ints]]:
    """`rivalry.rivals(nodes)` in pieces of about 100,000 pairs, so that memory stays flat."""
    start, size = 0, 1
    while start < len(nodes):
        node, rival = rivalry.rivals(nodes[start : start + size])
        yield node, rival
        start += size
        size = max(1, min(4 * size, size * 100_000 // max(len(node), 1)))


def check_conflict_count(topology: Topology, rule: Rule, parent: Ints | None = None, bytes_each: int = 0) -> None:
    """Refuse, from a sample of nodes, a conflict graph too large for a method that holds all of it."""
    count, advice = len(topology), "try fewer hops or a shorter range"
    most = count * (count - 1) // 2
    if most <= MAX_CONFLICTS and most * bytes_each < NEGLIGIBLE:
        return
    rivalry, sample = rivalry_of(topology, rule, parent), np.random.default_rng(0).integers(count, size=(64, 1))
    total = 0.0
    for node in sample:
        total += (len(distinct(rivalry.rivals(node)[1])) - 1) * count / 2 / len(sample)
        if total > MAX_CONFLICTS:
            raise InputError(
                f"{topology.name}: under the rule ({rule}) the pairs of conflicting nodes are over the limit of "
                f"{MAX_CONFLICTS:,}; {advice}"
            )
    check_fits(f"the conflict graph of {topology.name} ({rule})", total * bytes_each, advice)
