"""The pictures of a trace: its history, its sequence chart, its map in one round, or an animation."""

from itertools import islice
from pathlib import Path

import numpy as np

from ...files.errors import InputError
from ..terminal.console import working
from ..traces.reader import Trace, open_trace
from ..traces.transcript import Selection, entries
from . import sequence
from .figures import Picture, title_of
from .history import History, draw_history
from .moments import MOST_FRAMES, Film, save_animation
from .network import check_slot
from .page import Page, compose
from .view import CHARTS, View

_MOST_ROWS_UNASKED = 120


def draw_run(path: Path, view: View) -> Picture:
    chart = view.chart_among("a trace", *CHARTS)
    if chart in ("map", "timetable") or (chart is None and view.slot is not None):
        return next(_film(path, view, animated=False)[0].pictures())
    view.refuse("slot", to=f"--chart {chart}")
    if chart == "progress":
        view.refuse("node", "type", "round", to="--chart progress, which shows the whole run")
    with open_trace(path) as trace:
        if chart == "sequence" or view.node or view.type or view.round is not None:
            return _sequence_alone(trace, view)
        history = History.of(trace)
    messages = None
    if not (chart or view.size.height) and 0 < history.counts.sum() <= _MOST_ROWS_UNASKED and path.is_file():
        with open_trace(path, warn=False) as again:
            messages = _chart(again, Selection())

    def draw(page: Page) -> None:
        draw_history(page, trace, history)
        if messages and messages.fits:
            page.used += 0.2
            messages.draw(page, "Message by message")

    return compose(draw, view.size)


def animate(path: Path, view: View, output: Path) -> Picture:
    """Returns the last frame."""
    view.chart_among("an animation", "map", "timetable")
    film, frames = _film(path, view, animated=True)
    with working(f"Drawing {frames} rounds", total=frames) as task:
        return save_animation(film.pictures(), output, task.advance)


def _film(path: Path, view: View, *, animated: bool) -> tuple[Film, int]:
    """With its number of frames. An animation has the rounds in which anything happens, thinned out evenly."""
    view.refuse("node", "type", to="a map")
    if path.exists() and not path.is_file():
        raise InputError(f"a map reads its trace more than once, and {path} is not a file")
    with open_trace(path) as trace:
        span, history = Selection.of(trace, (), (), view.round).rounds, History.of(trace)
    if view.chart == "timetable" and not trace.rule.has_cells:
        raise InputError(f"--chart timetable does not apply to {path}, whose nodes take one slot each")
    last = int(history.rounds[-1])
    check_slot(view.slot, int(history.slots.max()))
    if span.start > last:
        raise InputError(f"--round {view.round} is after the end of {path}, in round {last:,}")
    if animated:
        busy = np.union1d(history.rounds, history.rounds[history.counts.any(axis=1)] + 1).clip(max=last)
        rounds = np.unique(busy.clip(span.start, min(span[-1], last)))
        rounds = rounds[np.linspace(0, len(rounds) - 1, min(len(rounds), MOST_FRAMES)).round().astype(int)].tolist()
    elif view.round is None or span[0] == span[-1]:
        rounds = [min(span[-1], last)]
    else:
        raise InputError(f"a map shows one round, not --round {view.round}; a .gif shows several")
    return Film(path, rounds, history, view), len(rounds)


def _sequence_alone(trace: Trace, view: View) -> Picture:
    selection = Selection.of(trace, view.node, view.type, view.round)
    chart = _chart(trace, selection)
    if not chart.rows:
        raise InputError(f"{trace.name} has nothing to draw" + " that these filters keep" * (selection != Selection()))
    if not chart.fits:
        raise InputError(
            f"{trace.name} is too much for a sequence chart, which holds {sequence.MOST_NODES} nodes and "
            f"{sequence.MOST_ROWS} rows: keep less with --node, --type and --round, or draw --chart map"
        )
    return compose(lambda page: chart.draw(page, title_of(trace.method, trace.topology)), view.size)


def _chart(trace: Trace, selection: Selection) -> sequence.Chart:
    """Reading stops where the chart is sure not to fit."""
    return sequence.Chart(trace, islice(entries(trace, selection), sequence.MOST_NODES * sequence.MOST_ROWS + 1))
