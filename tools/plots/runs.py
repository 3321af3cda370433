"""The picture of a trace: its history, its sequence chart, or both where the run is small."""

from itertools import islice
from pathlib import Path

from matplotlib.figure import Figure

from ...files.errors import InputError, unknown
from ..traces.reader import Trace, open_trace
from ..traces.transcript import Selection, entries
from . import history, sequence
from .figures import WIDTH

CHARTS = ("progress", "sequence")
_MOST_ROWS_UNASKED = 120


def draw_run(path: Path, chart: str | None, nodes: list[str], types: list[str], rounds: str | None) -> Figure:
    filters = [flag for flag, value in (("--node", nodes), ("--type", types), ("--round", rounds)) if value]
    if chart is not None and chart not in CHARTS:
        raise unknown("--chart", chart, CHARTS)
    if filters and chart == "progress":
        raise InputError(f"{filters[0]} does not apply to --chart progress, which shows the whole run")
    with open_trace(path) as trace:
        if filters or chart == "sequence":
            return _sequence_alone(trace, Selection.of(trace, nodes, types, rounds))
        past = history.History.of(trace)
    messages = None
    if chart is None and 0 < past.counts.sum() <= _MOST_ROWS_UNASKED and path.is_file():
        with open_trace(path, warn=False) as again:
            messages = _chart(again, Selection())
    heights = [history.HEIGHT, *([messages.height] if messages and messages.fits else [])]
    figure = Figure((WIDTH, sum(heights)))
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    history.draw_history(parts[0], trace, past)
    if messages and messages.fits:
        messages.draw(parts[1], "Message by message")
    return figure


def _sequence_alone(trace: Trace, selection: Selection) -> Figure:
    chart = _chart(trace, selection)
    if not chart.rows:
        raise InputError(f"{trace.name} has nothing to draw" + " that these filters keep" * (selection != Selection()))
    if not chart.fits:
        raise InputError(
            f"{trace.name} is too much for a sequence chart, which holds {sequence.MOST_NODES} nodes and "
            f"{sequence.MOST_ROWS} rows: keep less with --node, --type and --round"
        )
    figure = Figure((WIDTH, chart.height))
    chart.draw(figure.subfigures(squeeze=False)[0, 0], f"{trace.method} on {trace.topology.name}")
    return figure


def _chart(trace: Trace, selection: Selection) -> sequence.Chart:
    """Reading stops where the chart is sure not to fit."""
    return sequence.Chart(trace, islice(entries(trace, selection), sequence.MOST_NODES * sequence.MOST_ROWS + 1))
