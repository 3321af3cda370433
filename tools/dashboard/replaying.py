"""The three ways to go through a trace: in the dashboard, as lines, and as JSON."""

import json
import shutil
import sys
import tempfile

from ...emulator.hosts.loop import complete
from ..terminal.console import visible
from ..traces.reader import Trace
from ..traces.transcript import Selection, as_json, closing_lines, entries, line, radio_line
from .state.pacing import Pacer
from .state.scene import Scene

_PACE = 0.05


def play(trace: Trace, pace: float | None, focus: str | None, paused: bool) -> None:
    from .display import Dashboard
    from .feeds import TraceFeed

    node = None if focus is None else trace.topology.find(focus, "--focus")
    scene = Scene(trace.method, trace.monitor(), trace.kinds)
    pacer = Pacer(scene, _PACE if pace is None else pace, paused=paused, rewinds=trace.can_rewind)
    with Dashboard(scene, pacer, focus=node) as dashboard:
        complete(dashboard.play(TraceFeed(trace, scene)))
        dashboard.finish(trace.ending.outcome if trace.ending else "cut")
    print(visible(f"{trace.method} on {trace.topology.name}"), end=" " if trace.ending else "\n")
    _print_ending(trace)


def print_lines(trace: Trace, selection: Selection) -> None:
    """How the run ended is told only where nothing is filtered out."""
    for entry in entries(trace, selection):
        print(visible(line(entry, trace.topology.labels)))
    if selection == Selection():
        _print_ending(trace)


def print_as_json(trace: Trace, selection: Selection) -> None:
    """The entries wait in a file, so that memory stays flat and a damaged trace prints no half of an object."""
    with tempfile.TemporaryFile("w+") as spool:
        for number, entry in enumerate(entries(trace, selection, to_the_end=True)):
            spool.write(", " * bool(number) + json.dumps(as_json(entry, trace.topology.labels)))
        outcome, notes, *_ = trace.ending or ("cut", [])
        head = {"method": trace.method, "topology": trace.topology.name, "outcome": outcome, "notes": notes}
        head |= {"radio": trace.radio} if trace.radio else {}
        print(json.dumps(head)[:-1], end=', "entries": [')
        spool.seek(0)
        shutil.copyfileobj(spool, sys.stdout)
        print("]}")


def _print_ending(trace: Trace) -> None:
    for text in closing_lines(trace.ending, trace.round) if trace.ending else ():
        print(visible(text))
    if trace.radio:
        print(radio_line(trace.radio))
