"""What a check has tried, and what held it back."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from ..terminal.summary import count
from .orders.covering import TOO_MANY, UNLIKE, UNTIMED, Covering
from .subject import Subject
from .trials import LOSSES

REPEATS, HASHES, WORKERS = COMPARED = "repeated runs", "3 hash seeds", "1 and 2 workers"

_GAPS = {
    TOO_MANY: "had too many states to try every order",
    UNTIMED: "had an ending that was not judged: timers or --delay rule out the order that led to it",
    UNLIKE: "ran otherwise on the emulator than in the search through the orders",
}


@dataclass
class Coverage:
    subject: Subject
    small: Counter[int] = field(default_factory=Counter)
    """By their nodes: the small cases that have been run once."""
    coverings: dict[tuple[int, int], Covering] = field(default_factory=dict)
    """By the nodes and the number of a small case."""
    totals: dict[int, int] = field(default_factory=dict)
    random: Counter[str] = field(default_factory=Counter)
    compared: list[str] = field(default_factory=list)
    why_not_compared: str = "time ran out"
    refusal: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def every_order(self) -> Counter[int]:
        """In lockstep there is only one."""
        if self.subject.is_lockstep and not self._losses:
            return self.small
        return Counter(nodes for (nodes, _), covering in self.coverings.items() if covering.gap is None)

    def to_json(self) -> dict[str, Any]:
        whole = self.every_order
        return {
            "runs": self.subject.bench.runs,
            "small": [
                {"nodes": nodes, "cases": total, "run": self.small[nodes], "every_order": whole[nodes]}
                for nodes, total in sorted(self.totals.items())
                if self.small[nodes] or whole[nodes]
            ],
            "states": sum(covering.states for covering in self.coverings.values()),
            "random": {key: self.random[key] for key in ("runs", "largest", "delayed", "with_events", "refused")},
            "compared": self.compared,
        }

    def rows(self) -> Iterator[tuple[str, str]]:
        subject, random = self.subject, self.random
        if whole := self._extent(self.every_order):
            faultless = ", without faults" * bool(self._losses or subject.events)
            yield "every order", whole + (" (in lockstep there is one)" if subject.is_lockstep else "") + faultless
        if self.small and (self._losses or self.small - self.every_order):
            yield "run once", self._extent(self.small) + "".join(f", with --{name}" for name in self._losses)
        if random["runs"]:
            kinds = {"delayed": "with delays", "with_events": "with events"}
            some = "".join(f", {random[key]:,} {words}" for key, words in kinds.items() if random[key])
            yield "sampled", f"{count(random['runs'], 'random network')} of up to {random['largest']} nodes{some}"
        if self.compared:
            yield "compared", ", ".join(self.compared)

    def limits(self) -> list[str]:
        subject, coverings = self.subject, self.coverings.values()
        limits = (
            [f"not every order was tried: {subject.no_orders}"] if subject.no_orders and not self.every_order else []
        )
        for gap, number in Counter(covering.gap for covering in coverings if covering.gap in _GAPS).items():
            limits.append(f"{count(number, 'small case')} {_GAPS[gap]}")
        if any(covering.gap and covering.sets_timers for covering in coverings):
            limits.append("timers limited the search through the orders, in which each may fire at any time")
        if subject.bench.draws:
            limits.append("self.random drew from one seed in each case, so its other draws were only sampled")
        if subject.columns:
            limits.append(f"values were made up for the columns: {', '.join(subject.columns)}")
        if self.refusal:
            limits.append(f"{count(self.random['refused'], 'case')} refused, such as: {self.refusal}")
        if left := [each for each in COMPARED if each not in self.compared]:
            limits.append(f"not compared: {', '.join(left)} ({self.why_not_compared})")
        return limits + self.notes

    @property
    def _losses(self) -> list[str]:
        return [name for name in LOSSES if name in self.subject.bench.options]

    def _extent(self, done: Counter[int]) -> str:
        """The sizes that are done whole, and then how much of the others."""
        sizes = list(takewhile(lambda nodes: done[nodes] == self.totals[nodes], sorted(self.totals)))
        trees = ", on every rooted tree" if self.subject.every_tree else ", with every root" * self.subject.has_tree
        cases = count(sum(done[nodes] for nodes in sizes), "case")
        whole = [f"each {self.subject.family.noun} of up to {count(len(sizes), 'node')}{trees} ({cases})"] * bool(sizes)
        rest = [nodes for nodes in sorted(+done) if nodes not in sizes]
        return "; ".join(whole + [f"{done[n]:,} of the {self.totals[n]:,} cases with {n} nodes" for n in rest])
