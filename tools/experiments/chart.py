"""Plot a sweep: a panel for each measure, with means and their 95% confidence intervals."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import StrMethodFormatter

from ..plots.figures import save_picture
from ..terminal.console import visible
from .means import Summary
from .runs import as_text
from .sweep_files import Sweep, is_number

_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's, which color-blind readers can tell apart."""
_MARKERS = "osD^vP"
_DASHES = ("-", "--", ":", "-.")
_PANELS_ACROSS = 3


def save_chart(sweep: Sweep, summaries: Sequence[Summary], path: Path) -> None:
    save_picture(lambda: draw(sweep, summaries), path)


def draw(sweep: Sweep, summaries: Sequence[Summary]) -> Figure:
    """Curves along the key that the sweep is plotted against, or without one, a dot for each point."""
    rules = list(dict.fromkeys(summary.rule for summary in summaries))
    series: dict[tuple[str, str], list[Summary]] = {}
    for summary in sorted(summaries, key=lambda summary: rules.index(summary.rule)):
        series.setdefault((summary.name, "" if sweep.against in ("rule", "hops") else summary.rule), []).append(summary)
    across = min(len(sweep.measures), _PANELS_ACROSS)
    down = math.ceil(len(sweep.measures) / across)
    height = 3.8 if sweep.against else min(1.2 + 0.3 * len(series), 40)
    figure = Figure(figsize=(2 + 4.2 * across, height * down), layout=ConstrainedLayoutEngine(wspace=0.06))
    for number, measure in enumerate(sweep.measures):
        axes = figure.add_subplot(down, across, number + 1)
        if sweep.against:
            _curves(axes, series, measure, sweep.against, rules)
        else:
            _dots(axes, series, measure, rules, named=number % across == 0)
    if sweep.against:
        curves: Any = figure.axes[0].containers
        figure.legend(
            curves, [_label(*key) for key in series], loc="outside right upper", frameon=False, handlelength=3
        )
    seeds = sorted({summary.statuses["valid"] for summary in summaries})
    counted = str(seeds[0]) if len(seeds) == 1 else f"{seeds[0]} to {seeds[-1]}"
    figure.supxlabel(f"Means with 95% confidence intervals; valid runs at each point: {counted}", size=9, color="0.35")
    return figure


def _curves(axes: Axes, series: dict[tuple[str, str], list[Summary]], measure: str, x: str, rules: list[str]) -> None:
    values = list(dict.fromkeys(point.x for points in series.values() for point in points))
    is_numeric = all(map(is_number, values))
    place = {value: float(value or 0) if is_numeric else index for index, value in enumerate(values)}
    for number, points in enumerate(series.values()):
        points = sorted(points, key=lambda point: place[point.x])
        means, margins = zip(*(_bar(point, measure) for point in points), strict=True)
        axes.errorbar(
            [place[point.x] for point in points],
            means,
            margins,
            color=_COLORS[number % len(_COLORS)],
            marker=_MARKERS[number % len(_MARKERS)],
            linestyle=_DASHES[rules.index(points[0].rule) % len(_DASHES)] if is_numeric else "none",
            markersize=4,
            capsize=3,
        )
    if not is_numeric:
        axes.set_xticks(range(len(values)), [visible(as_text(value)) for value in values], rotation=30, ha="right")
    elif len(values) <= 8 and x in ("hops", "refine", "bands"):
        axes.set_xticks(list(place.values()))
    axes.set(xlabel=visible(x), ylabel=measure.replace("_", " "), ylim=(0, None))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    axes.grid(axis="y")


def _dots(
    axes: Axes, series: dict[tuple[str, str], list[Summary]], measure: str, rules: list[str], *, named: bool
) -> None:
    for row, points in enumerate(series.values()):
        for point in points:
            mean, margin = _bar(point, measure)
            color = _COLORS[rules.index(point.rule) % len(_COLORS)]
            axes.errorbar(mean, row, xerr=margin, color=color, marker="o", capsize=3)
    axes.set_yticks(range(len(series)), [_label(*key) * named for key in series])
    axes.set(xlabel=measure.replace("_", " "), xlim=(0, None), ylim=(len(series) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    axes.locator_params(axis="x", nbins=5)
    axes.grid()


def _bar(point: Summary, measure: str) -> tuple[float, float]:
    """NaN leaves a gap."""
    mean, margin = point.estimates.get(measure, (math.nan, None))
    return mean, math.nan if margin is None else margin


def _label(name: str, rule: str) -> str:
    return visible(f"{name} ({rule})" if rule else name)
