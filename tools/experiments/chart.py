"""Plot a sweep: a panel for each measure, with means and their 95% confidence intervals."""

import math
import re
import textwrap
from collections.abc import Sequence
from functools import wraps
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ...files.errors import InputError, in_python_words
from ..plots import drawing
from ..plots.figures import MUTED, NARROW, WIDTHS, Picture, Size, check_picture, save_picture, styled
from ..terminal.console import visible
from .means import Summary, summarize
from .settings import PARAMETER, as_text
from .sweep_files import Sweep, is_number
from .sweeping import Rows

_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's, which color-blind readers can tell apart."""
_MARKERS = "osD^vP"
_DASHES = ("-", "--", ":", "-.")
_POINTS_A_LETTER = 0.58
"""A letter's mean width over its size."""

Curves = dict[str, list[Summary]]
"""By their name in the legend."""


@wraps(drawing.plot)
def plot(source: Any, *arguments: Any, **options: Any) -> Any:
    return (_plot_rows if isinstance(source, list) else drawing.plot)(source, *arguments, **options)


plot.__doc__ = f"""{plot.__doc__}
    The rows that `sweep` returns are drawn as means with their confidence intervals. They take `measures` and `against`
    as a sweep does, and `size` and `output`.
    """


@in_python_words()
def _plot_rows(
    rows: list[Any], *, measures: Any = None, against: str | None = None, size: Any = None, output: Any = None
) -> Figure:
    if not isinstance(rows, Rows):
        raise InputError("of lists, plot takes only the one that sweep returned; sweep less to draw less")
    sweep, wanted = rows.sweep, Size.of(size)
    sweep = sweep.showing(
        list(measures) if isinstance(measures, tuple) else measures or list(sweep.measures), against or sweep.against
    )
    if output is not None:
        check_picture(Path(output), *sweep.files)
    figure = draw(sweep, summarize(sweep, rows), wanted)
    if output is not None:
        save_picture(lambda: figure, Path(output))
    return figure


def save_chart(sweep: Sweep, summaries: Sequence[Summary], path: Path, size: Any = None) -> None:
    save_picture(lambda: draw(sweep, summaries, Size.of(size)), path)


def draw(sweep: Sweep, summaries: Sequence[Summary], size: Size | None = None) -> Figure:
    """Curves along the key that the sweep is plotted against, or without one, a dot for each point.

    The text keeps its size, and the layout follows the width.
    """
    width, height = size or Size()
    width = width or (WIDTHS["page"] if len(sweep.measures) > 1 or not sweep.against else NARROW)
    letter = 8 if width < NARROW else 9
    room = int(width * 72 / (letter * _POINTS_A_LETTER))
    rules = list(dict.fromkeys(summary.rule for summary in summaries))
    curves = _curves_of(sweep, summaries, rules, room - 8 if sweep.against else room // 3)
    across = 1 if width < NARROW else {1: 1, 2: 2, 4: 2}.get(len(sweep.measures), 3 if sweep.against else 2)
    down = math.ceil(len(sweep.measures) / across)
    columns = min(len(curves), max(1, room // (max(map(len, curves)) + 8)))
    lines = sum(name.count("\n") + 1 for name in curves)
    if sweep.against:
        height = height or down * min(0.6 + 0.5 * width / across, 3.2) + 0.2 * math.ceil(lines / columns) + 0.4
    with styled(), rc_context({"font.size": letter}):
        figure = Picture((width, min(height or down * (0.7 + 0.2 * lines) + 0.3, 40)), layout=ConstrainedLayoutEngine())
        for number, measure in enumerate(sweep.measures):
            axes = figure.add_subplot(down, across, number + 1)
            if sweep.against:
                handles = _draw_curves(axes, sweep, curves, measure, rules)
                if number == 0:
                    figure.legend(handles, list(curves), loc="outside upper center", ncols=columns, handlelength=2.5)
            else:
                _draw_dots(axes, curves, measure, rules, named=number % across == 0)
        figure.supxlabel(textwrap.fill(_footnote(summaries, rules), room + 4), size=letter - 1, color=MUTED)
    return figure


def _curves_of(sweep: Sweep, summaries: Sequence[Summary], rules: list[str], room: int) -> Curves:
    """A name has its file and its rule only where those set curves apart."""
    ruled = len(rules) > 1 and sweep.along not in ("rule", "hops", "channels", "rho")
    found: dict[tuple[str, str], list[Summary]] = {}
    for summary in sorted(summaries, key=lambda summary: rules.index(summary.rule)):
        found.setdefault((summary.name, summary.rule * ruled), []).append(summary)
    names = [name for name, _ in found]
    classes = {name: re.sub(r"^\S+:(?=\w)", "", name) for name in names}
    curves = {}
    for (name, rule), points in found.items():
        is_plain = not rule or ("label" in points[0].settings and names.count(name) == 1)
        if "label" not in points[0].settings and len(set(classes.values())) == len(classes):
            name = classes[name]
        curves[textwrap.fill(visible(name if is_plain else f"{name} ({rule})"), room)] = points
    return curves


def _footnote(summaries: Sequence[Summary], rules: list[str]) -> str:
    seeds = sorted({summary.statuses["valid"] for summary in summaries})
    counted = str(seeds[0]) if len(seeds) == 1 else f"{seeds[0]} to {seeds[-1]}"
    rule = f" ({rules[0]})" if len(rules) == 1 else ""
    return f"Means of {counted} valid run{'s' * (seeds != [1])}{rule}, with 95% confidence intervals"


def _draw_curves(axes: Axes, sweep: Sweep, curves: Curves, measure: str, rules: list[str]) -> list[Any]:
    """A protocol that lacks the parameter on the axis is a level line. Returns what the legend shows."""
    values = list(dict.fromkeys(point.x for points in curves.values() for point in points if point.x is not None))
    is_numeric, by_measure = all(map(is_number, values)), sweep.against != sweep.along
    place = {value: float(value) if is_numeric else index for index, value in enumerate(values)}
    handles = []
    for number, points in enumerate(curves.values()):
        dashes = _DASHES[rules.index(points[0].rule) % len(_DASHES)]
        color, marker = _COLORS[number % len(_COLORS)], _MARKERS[number % len(_MARKERS)]
        points = sorted(points, key=lambda point: 0 if point.x is None else place[point.x])
        means, margins = zip(*(_bar(point, measure) for point in points), strict=True)
        if by_measure:
            places, spreads = zip(*(_bar(point, str(sweep.against)) for point in points), strict=True)
        elif points[0].x is None:
            axes.axhspan(means[0] - margins[0], means[0] + margins[0], color=color, alpha=0.12, linewidth=0)
            handles.append(axes.axhline(means[0], color=color, linestyle=dashes, linewidth=1.2))
            continue
        else:
            places, spreads = [place[point.x] for point in points if point.x is not None], None
        style = {"color": color, "marker": marker, "linestyle": dashes if is_numeric else "none", "linewidth": 1.2}
        handles.append(axes.errorbar(places, means, margins, spreads, markersize=3.5, capsize=2, **style))
    if not is_numeric and not by_measure:
        axes.set_xticks(range(len(values)), [visible(as_text(value)) for value in values], rotation=30, ha="right")
    else:
        whole = not by_measure and all(type(value) is int for value in values)
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    axes.set(xlabel=_title(str(sweep.against)), ylabel=_title(measure), ylim=(min(0, axes.dataLim.ymin * 1.05), None))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    axes.grid(axis="y")
    return handles


def _draw_dots(axes: Axes, curves: Curves, measure: str, rules: list[str], *, named: bool) -> None:
    for row, points in enumerate(curves.values()):
        for point in points:
            mean, margin = _bar(point, measure)
            color = _COLORS[rules.index(point.rule) % len(_COLORS)]
            axes.errorbar(mean, row, xerr=margin, color=color, marker="o", markersize=4, capsize=2)
    axes.set_yticks(range(len(curves)), [name * named for name in curves])
    axes.set(xlabel=_title(measure), xlim=(min(0, axes.dataLim.xmin * 1.05), None), ylim=(len(curves) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    axes.locator_params(axis="x", nbins=3)
    axes.grid()


def _bar(point: Summary, measure: str) -> tuple[float, float]:
    """NaN leaves a gap."""
    mean, margin = point.estimates.get(measure, (math.nan, None))
    return mean, math.nan if margin is None else margin


def _title(key: str) -> str:
    return visible(key.removeprefix(PARAMETER).removeprefix("measures.").replace("_", " "))
