"""What a reproduction is given, and what it finds."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...schedules import Result
from ..terminal.console import tell, working


class Sample(NamedTuple):
    """How much to measure."""

    ranges: tuple[float, ...]
    """Of the radio, on ORCHID's disk."""
    orders: int
    """Random orders of colors or of nodes."""
    networks: int
    """Random networks."""


QUICK = Sample((1, 2, 3, 4, 5), orders=6, networks=10)
FULL = Sample(tuple(quarters / 4 for quarters in range(4, 29)), orders=100, networks=100)


@dataclass(frozen=True)
class Finding:
    quantity: str
    published: float | str | None
    """None where the paper gives no figure."""
    measured: float | str
    reproduced: bool | None = None
    why: str | None = None
    """The known cause of a difference, if it accounts for what was measured."""
    expected: str | None = None
    """Where there is a difference and a known cause: the value or span that the cause accounts for."""

    @property
    def unexplained(self) -> bool:
        return self.reproduced is False and self.why is None


class Cause(NamedTuple):
    """Why a published figure is not met, and the measurements that this accounts for. It excuses no others."""

    why: str
    least: float
    most: float

    @property
    def span(self) -> str:
        return f"{self.least:g}" if self.least == self.most else f"{self.least:g} to {self.most:g}"


def claim(
    quantity: str,
    published: float | str,
    measured: float | str,
    holds: bool,
    cause: Cause | None = None,
    values: Sequence[float] = (),
) -> Finding:
    """A claim that fails is our fault, unless `cause` accounts for `measured`, or for the `values` that it sums up."""
    if holds or cause is None:
        return Finding(quantity, published, measured, bool(holds))
    excused = all(cause.least <= value <= cause.most for value in values or [float(measured)])
    return Finding(quantity, published, measured, False, cause.why if excused else None, cause.span)


def exactly(quantity: str, published: float, measured: float, cause: Cause | None = None) -> Finding:
    return claim(quantity, published, measured, published == measured, cause)


def one_draw(quantity: str, published: int, draws: Sequence[int]) -> Finding:
    """A figure that the paper took from a single random order. Chance accounts for a miss by a tenth, or by 1."""
    spread, margin = f"{sum(draws) / len(draws):.1f} ({min(draws)} to {max(draws)})", max(1, published // 10)
    why = f"The paper's figure is one random draw. It lies just outside these {len(draws)} (shown as mean and span)."
    nearest = min(draws, key=lambda draw: abs(draw - published))
    chance = Cause(why, published - margin, published + margin)
    return claim(quantity, published, spread, min(draws) <= published <= max(draws), chance, [nearest])


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    x: Sequence[float]
    lines: dict[str, list[float]]
    levels: dict[str, float] = field(default_factory=dict)
    """Published values, drawn across the plot."""
    logarithmic: bool = False


class Report(NamedTuple):
    findings: list[Finding]
    plot: Plot | None = None

    def to_json(self) -> dict[str, Any]:
        return {"findings": list(map(vars, self.findings)), "plot": self.plot and vars(self.plot)}


def valid(result: Result) -> Result:
    """No figure is taken from a schedule that fails its check."""
    if not result.valid:
        raise RuntimeError(f"{result!r} on {result.schedule.topology.name}")
    return result


@contextmanager
def step(task: str) -> Iterator[None]:
    """Show a long step as a spinner, or as a line where standard error is a log."""
    if not sys.stderr.isatty():
        tell(f"  {task}")
    with working(task):
        yield
