"""The outcome of a check, for a person, for a script and for pytest."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from ..terminal.console import visible
from ..terminal.summary import count
from ..traces.reader import open_trace
from ..traces.transcript import Selection, entries, line
from .trials import Failure

_FIRST_LINES, _LAST_LINES = 40, 20
_MOST_LINKS_SHOWN = 40


@dataclass(frozen=True, repr=False)
class Report:
    """Attributes carry the names of the JSON keys. Those of a failure are None if there is none."""

    protocol: str
    rule: str
    tried: dict[str, Any]
    limits: list[str]
    covered: list[tuple[str, str]]
    """What was tried, in words."""
    failure: Failure | None = None
    seconds: float = 0
    minimal: bool | None = None
    repeat: str | None = None
    transcript: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.failure is None

    @property
    def problem(self) -> str | None:
        return self.failure and self.failure.problem

    @property
    def detail(self) -> str | None:
        return self.failure and self.failure.detail

    @property
    def nodes(self) -> int | None:
        return self.failure and self.failure.case.nodes

    @property
    def links(self) -> list[list[int]] | None:
        return self.failure and list(map(list, self.failure.case.links))

    def to_json(self) -> dict[str, Any]:
        keys = ("ok", "protocol", "rule", "seconds", "tried", "limits")
        if self.failure is None:
            return {key: getattr(self, key) for key in keys}
        keys += ("problem", "detail", "nodes", "links", "minimal", "repeat", "transcript")
        return {key: getattr(self, key) for key in keys} | {"case": self.failure.case.to_json()}

    def __repr__(self) -> str:
        verdict = f"FAILED: {self.problem}" if self.failure else "no failure found"
        lines = [
            f"{self.protocol} ({self.rule}): {verdict}, in {count(self.tried['runs'], 'run')} and {self.seconds} s"
        ]
        for name, text in self._rows():
            lines += [f"  {name * (not at):<12} {part}" for at, part in enumerate(text.split("\n"))]
        return "\n".join(map(visible, lines))

    def _rows(self) -> Iterator[tuple[str, str]]:
        if self.failure is None:
            yield from self.covered
            yield "limits", "\n".join([*self.limits, "this is no proof for any other network, seed or timing"])
            return
        case = self.failure.case
        links = " ".join(f"{a}-{b}" for a, b in case.links[:_MOST_LINKS_SHOWN]) + " …" * (
            len(case.links) > _MOST_LINKS_SHOWN
        )
        root = f", root {case.root}" * (case.root is not None)
        unfinished = " (time ran out while shrinking it)" * (self.minimal is False)
        yield "problem", self.failure.detail
        yield "network", f"{count(case.nodes, 'node')}{root}, links: {links or 'none'}{unfinished}"
        if case.delay or case.arrivals:
            yield "timing", "it needs these delays; for a protocol that relies on lockstep rounds, give --delay 1:1"
        if case.channels:
            yield "channels", f"{case.channels}; --channels fixes their number"
        if case.events:
            yield "events", "it needs those below; --no-churn leaves out the random ones"
        if self.transcript:
            yield "exchange", "\n".join(self.transcript)
        yield from (("note", limit) for limit in self.limits)
        yield "repeat", self.repeat or ""


class CheckFailed(AssertionError):
    """A check has found a counterexample."""

    def __init__(self, report: Report) -> None:
        super().__init__(report)
        self.report = report


def transcript_of(path: Path) -> list[str]:
    """The beginning and the end of a trace, in `replay`'s words."""
    with open_trace(path, warn=False) as trace:
        labels, remaining = trace.topology.labels, entries(trace, Selection())
        lines = [line(entry, labels) for entry in islice(remaining, _FIRST_LINES)]
        last = deque(enumerate(remaining), maxlen=_LAST_LINES)
    if last and last[0][0]:
        lines.append(f"({count(last[0][0], 'more line')}; --output saves the whole trace)")
    return lines + [line(entry, labels) for _, entry in last]
