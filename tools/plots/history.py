"""A run's progress and traffic, round by round."""

from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...topologies.topology import Ints
from ..terminal import palette
from ..terminal.summary import count
from ..traces.reader import Trace
from .figures import ALARM, INK, MUTED, shortened, title_of
from .page import POINTS, Page, text_width

Key = dict[str, Artist]

_MOST_BARS = 400
_OUTCOMES = {"stall": "STALLED", "max-rounds": "STOPPED", "valid": "valid", "cut": "the trace is cut short"}


class History(NamedTuple):
    """One row for each round in which anything happened."""

    rounds: Ints
    decided: Ints
    slots: Ints
    conflicts: Ints
    collisions: Ints
    """On a shared radio, so far."""
    counts: Ints
    events: list[int]

    @classmethod
    def of(cls, trace: Trace) -> "History":
        monitor, rows, events = trace.monitor(), [(0,) * (5 + len(trace.kinds))], []
        for step in trace.steps(monitor):
            slots = monitor.schedule.slots if step.decisions or step.change else rows[-1][2]
            state = monitor.decided, slots, len(monitor.conflicts), int((trace.radio or {}).get("collisions", 0))
            rows.append((step.round, *state, *step.reports[0].counts))
            events += [step.round] * bool(step.change and step.round)
        table = np.array(rows, dtype=np.int64)
        return cls(table[:, 0], table[:, 1], table[:, 2], table[:, 3], table[:, 4], table[:, 5:], events)


def draw_history(page: Page, trace: Trace, history: History) -> None:
    outcome = trace.ending.outcome if trace.ending else "cut"
    facts = [count(len(trace.topology), "node"), count(int(history.slots[-1]), "slot")]
    facts += [count(int(history.counts.sum()), "message"), f"{_OUTCOMES.get(outcome, outcome.upper())} ({trace.rule})"]
    if radio := trace.radio:
        facts += [count(int(radio.get(f"{noun}s", 0)), noun) for noun in ("frame", "collision")]
    page.head(title_of(trace.method, trace.topology), facts, alarming=outcome != "valid")
    last = max(int(history.rounds[-1]) + bool(history.counts[-1].any()), 1)
    widest = max(len(trace.topology), int(history.counts.sum(axis=1).max()), int(history.collisions[-1]))
    left = (text_width(f"{widest:,}0", page.type_size) + 2.2 * page.type_size) / POINTS
    panels = {"nodes": (_progress, 1.0), "slots": (_slots, 0.7)}
    panels |= {"collisions": (_collisions, 0.8)} if radio else {}
    panels |= {"messages a round": (_traffic, 1.2)}
    for name, (draw, share) in panels.items():
        height = share * (0.8 if page.is_narrow else 1.25)
        axes = page.axes(page.flexible(height, least=0.35), left, right=0.1)
        key = draw(axes, trace, history, last)
        if history.events:
            style = {"colors": INK, "linewidth": 0.8, "linestyles": "dashed"}
            marks = axes.vlines(history.events, 0, 1, transform=axes.get_xaxis_transform(), **style)
            key |= {"event": marks} if draw is _progress else {}
        axes.set(xlim=(0, last + 0.5), ylim=(0, max(axes.get_ylim()[1], 1)))
        axes.set_ylabel(name if page.stretch * height > 0.95 else name.split()[0], size=page.type_size)
        axes.yaxis.set_label_coords((1.1 * page.type_size / POINTS - left) / (page.inner - left - 0.1), 0.5)
        axes.grid(axis="y")
        for axis, most in ((axes.xaxis, int(page.inner * 1.4)), (axes.yaxis, 4)):
            axis.set(major_locator=MaxNLocator(most, steps=(1, 2, 5, 10), integer=True))
            axis.set(major_formatter=StrMethodFormatter("{x:,.0f}"))
        if draw is _traffic:
            axes.set_xlabel("round: a tick of 10 ms" if radio else "round", size=page.type_size, labelpad=1)
            page.used += 0.33
        else:
            axes.tick_params(labelbottom=False)
            page.used += 0.04
        page.key(key, left)
        page.used += 0.05


def _progress(axes: Axes, trace: Trace, history: History, last: int) -> Key:
    everyone = axes.axhline(len(trace.topology), color=MUTED, linewidth=0.7, linestyle=":")
    return _steps(axes, history, history.decided, palette.slot_color(0), "decided") | {"all nodes": everyone}


def _slots(axes: Axes, trace: Trace, history: History, last: int) -> Key:
    key = _steps(axes, history, history.slots, palette.slot_color(3), "slots")
    return key | _steps(axes, history, history.conflicts, ALARM, "conflicts") if history.conflicts.any() else {}


def _collisions(axes: Axes, trace: Trace, history: History, last: int) -> Key:
    return _steps(axes, history, history.collisions, ALARM, "collisions so far")


def _steps(axes: Axes, history: History, values: Ints, color: str, name: str) -> Key:
    x, y = np.append(history.rounds, history.rounds[-1] + 2), np.append(values, values[-1])
    axes.fill_between(x, y, step="post", color=color, alpha=0.13, linewidth=0)
    return {name: axes.step(x, y, where="post", color=color, gid=name)[0]}


def _traffic(axes: Axes, trace: Trace, history: History, last: int) -> Key:
    """A message counts in the round after its sending, in which it travels. A long run's bars are means."""
    span = -(-last // _MOST_BARS)
    edges, below = 0.5 + span * np.arange(-(-last // span) + 1), np.zeros(-(-last // span))
    key: Key = {}
    for number in np.flatnonzero(history.counts.any(axis=0)).tolist():
        above = below + np.bincount(history.rounds // span, history.counts[:, number], len(below))[: len(below)] / span
        bars = axes.stairs(above, edges, baseline=below, fill=True, color=palette.slot_color(number))
        key[shortened(trace.kinds[number].name, 14)], below = bars, above
    return key
