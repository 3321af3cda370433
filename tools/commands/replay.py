"""`slotweave replay`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

from ..terminal.console import working
from . import flags, watch_flags
from .flags import option


def replay(
    trace: Annotated[Path, flags.argument(metavar="TRACE", help="A file that run --trace wrote.")],
    node: watch_flags.Nodes = None,
    type: watch_flags.Types = None,
    round: watch_flags.Rounds = None,
    dashboard: watch_flags.Dashboard = None,
    pace: Annotated[
        float | None, option("--pace", "SECONDS", "The time that each round is shown for (default 0.05).")
    ] = None,
    paused: watch_flags.Paused = False,
    focus: watch_flags.Focus = None,
    json: flags.Json = False,
) -> None:
    """Play a trace in the dashboard, or print it as lines.

    It is printed when there is a filter, with --no-dashboard, and when standard output is not a terminal.

    \b
    Examples:
      slotweave run grid:3x3 --protocol dband --trace run.trace
      slotweave replay run.trace --paused --focus 1,1
      slotweave replay run.trace --node 1,1 --round 3:8
      slotweave replay run.trace --type PUT-COL --type decide
    """
    from ...files.errors import InputError
    from ..dashboard.replaying import play, print_as_json, print_lines
    from ..dashboard.screen import check_steering, wants_dashboard
    from ..dashboard.state.pacing import check_pace
    from ..traces.reader import open_trace
    from ..traces.transcript import Selection

    printing = {"--node": node, "--type": type, "--round": round, "--json": json or None}
    given = next((flag for flag, value in printing.items() if value not in (None, [])), None)
    if dashboard and given:
        raise InputError(f"{given} does not apply to the dashboard, which plays the whole trace")
    steered = "--paused" if paused else None if focus is None else "--focus"
    if steered and given:
        raise InputError(f"{steered} does not apply with {given}, which prints the trace")
    live = wants_dashboard(dashboard) and bool(dashboard or steered or (not given and sys.stdout.isatty()))
    check_steering(live, focus=focus, paused=paused)
    check_pace(pace)
    if pace is not None and not live:
        raise InputError("--pace does not apply to a trace that is printed; it is for the dashboard, in a terminal")
    with ExitStack() as stack:
        with working(f"Reading {trace}"):
            opened = stack.enter_context(open_trace(trace))
        if live:
            play(opened, pace, focus, paused)
        else:
            (print_as_json if json else print_lines)(opened, Selection.of(opened, node or [], type or [], round))
