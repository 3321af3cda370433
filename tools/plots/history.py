"""A run's progress and traffic, round by round."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...topologies.topology import Ints
from ..terminal import palette
from ..terminal.summary import count
from ..traces.reader import Trace
from .figures import ALARM, HEADING, INK, MARGIN, MUTED, WIDTH, head, shortened

HEIGHT = 6.2
_MOST_BARS = 400
_OUTCOMES = {"stall": "STALLED", "max-rounds": "STOPPED", "valid": "valid", "cut": "the trace is cut short"}


class History(NamedTuple):
    """One row for each round in which anything happened."""

    rounds: Ints
    decided: Ints
    slots: Ints
    conflicts: Ints
    counts: Ints
    events: list[int]

    @classmethod
    def of(cls, trace: Trace) -> "History":
        monitor, rows, events = trace.monitor(), [(0,) * (4 + len(trace.kinds))], []
        for step in trace.steps(monitor):
            slots = monitor.schedule.slots if step.decisions or step.change else rows[-1][2]
            rows.append((step.round, monitor.decided, slots, len(monitor.conflicts), *step.reports[0].counts))
            events += [step.round] * bool(step.change and step.round)
        table = np.array(rows, dtype=np.int64)
        return cls(table[:, 0], table[:, 1], table[:, 2], table[:, 3], table[:, 4:], events)


def draw_history(part: SubFigure, trace: Trace, history: History) -> None:
    edges = {"left": 0.95 / WIDTH, "right": 1 - (1.25 + MARGIN) / WIDTH, "top": 1 - (HEADING + 0.1) / HEIGHT}
    panels = part.subplots(
        3, sharex=True, height_ratios=(3, 2, 3), gridspec_kw=edges | {"bottom": 0.09, "hspace": 0.16}
    )
    progress, slots, traffic = panels
    last = max(int(history.rounds[-1]) + bool(history.counts[-1].any()), 1)
    _steps(progress, history, history.decided, palette.slot_color(0), "decided")
    progress.axhline(len(trace.topology), color=MUTED, linewidth=0.7, linestyle=":", label="all nodes")
    _steps(slots, history, history.slots, palette.slot_color(3), "slots")
    if history.conflicts.any():
        _steps(slots, history, history.conflicts, ALARM, "conflicts")
    _traffic(traffic, trace, history, last)
    for axes, name in zip(panels, ("nodes", "slots", "messages a round"), strict=True):
        if history.events:
            style = {"colors": INK, "linewidth": 0.8, "linestyles": "dashed", "label": "event" * (axes is progress)}
            axes.vlines(history.events, 0, 1, transform=axes.get_xaxis_transform(), **style)
        axes.set(ylabel=name, xlim=(0, last + 0.5), ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.grid(axis="y")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_locator=MaxNLocator("auto", steps=(1, 2, 5, 10), integer=True))
            axis.set(major_formatter=StrMethodFormatter("{x:,.0f}"))
        if axes is not traffic:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8)
    traffic.set_xlabel("round")
    part.align_ylabels(panels)
    outcome = trace.ending.outcome if trace.ending else "cut"
    facts = [count(len(trace.topology), "node"), count(int(history.slots[-1]), "slot")]
    facts += [count(int(history.counts.sum()), "message"), f"{_OUTCOMES.get(outcome, outcome.upper())} ({trace.rule})"]
    head(part, f"{trace.method} on {trace.topology.name}", facts, alarming=outcome != "valid")


def _steps(axes: Axes, history: History, values: Ints, color: str, name: str) -> None:
    x, y = np.append(history.rounds, history.rounds[-1] + 2), np.append(values, values[-1])
    axes.step(x, y, where="post", color=color, label=name, gid=name)
    axes.fill_between(x, y, step="post", color=color, alpha=0.13, linewidth=0)


def _traffic(axes: Axes, trace: Trace, history: History, last: int) -> None:
    """A message counts in the round after its sending, in which it travels. A long run's bars are means."""
    span = -(-last // _MOST_BARS)
    edges, below = 0.5 + span * np.arange(-(-last // span) + 1), np.zeros(-(-last // span))
    bars, names = [], []
    for number in np.flatnonzero(history.counts.any(axis=0)).tolist():
        above = below + np.bincount(history.rounds // span, history.counts[:, number], len(below))[: len(below)] / span
        bars.append(axes.stairs(above, edges, baseline=below, fill=True, color=palette.slot_color(number)))
        names.append(shortened(trace.kinds[number].name, 14))
        below = above
    if bars:
        axes.legend(bars[::-1], names[::-1], loc="lower left", bbox_to_anchor=(1, -0.05), fontsize=8, labelspacing=0.25)
