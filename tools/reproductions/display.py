"""A report in the terminal, and its plot as a picture."""

from itertools import cycle
from pathlib import Path
from typing import Any

from rich.table import Table
from rich.text import Text

from ..terminal.console import console
from .report import Finding, Plot, Report


def print_report(name: str, title: str, report: Report) -> None:
    reasons = list(dict.fromkeys(finding.why for finding in report.findings if finding.why))
    table = Table(box=None, header_style="dim")
    for column in ("", "published", "measured", ""):
        table.add_column(column, justify="right" if column else "left")
    for finding in report.findings:
        published = "none" if finding.published is None else str(finding.published)
        table.add_row(finding.quantity, published, str(finding.measured), _verdict(finding, reasons))
    out = console()
    out.print(Text.assemble((title, "bold"), (f" ({name})", "dim")))
    out.print(table)
    for number, reason in enumerate(reasons, start=1):
        out.print(f" [{number}] {reason}")
    for finding in report.findings:
        if finding.unexplained and finding.expected:
            out.print(f" {finding.quantity}: the known cause accounts only for {finding.expected}.")
    out.print()


def _verdict(finding: Finding, reasons: list[str]) -> Text:
    if finding.why:
        return Text(f"not reproduced [{reasons.index(finding.why) + 1}]", "yellow")
    if finding.unexplained:
        return Text("NOT REPRODUCED", "bold red")
    return Text("reproduced" if finding.reproduced else "", "green")


def save_plot(plot: Plot, path: Path) -> None:
    from ..plots.figures import save_picture

    save_picture(lambda: _draw(plot), path)


def _draw(plot: Plot) -> Any:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for (label, values), marker in zip(plot.lines.items(), cycle("os^")):
        axes.plot(plot.x, values, marker=marker, markersize=4, label=label)
    for (label, level), dashes in zip(plot.levels.items(), cycle(("--", ":"))):
        axes.axhline(level, color="0.4", linestyle=dashes, linewidth=1, label=label)
    axes.set(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label)
    if plot.logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.grid()
    axes.legend()
    return figure
