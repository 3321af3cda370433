"""Print an experiment as one table, with a section for each rule: slots under different rules do not compare."""

import math
from collections.abc import Iterable, Sequence

from rich.table import Table
from rich.text import Text

from ..terminal.console import console, visible
from ..terminal.summary import count
from .comparison import Comparison
from .means import Estimate, Summary
from .measures import COSTS_ON_RADIO
from .results import Row
from .settings import as_text
from .sweep_files import Sweep

_COSTS = ("rounds", "messages", "bytes")


def print_by_rule(headings: Sequence[str], rows: Iterable[tuple[str, Sequence[str | Text]]]) -> None:
    """Each row is its rule and its cells. Nothing is wrapped or cut, however narrow the terminal."""
    sections: dict[str, list[Sequence[str | Text]]] = {}
    for rule, cells in rows:
        sections.setdefault(rule, []).append(cells)
    table = Table(box=None, pad_edge=False, header_style="dim")
    for column, heading in enumerate(headings):
        table.add_column(Text(visible(heading)), justify="right" if column else "left", no_wrap=True)
    for rule, section in sections.items():
        if table.row_count:
            table.add_row()
        table.add_row(Text(rule, "bold"))
        for name, *cells in section:
            table.add_row(*(cell if isinstance(cell, Text) else Text(visible(cell)) for cell in (f"  {name}", *cells)))
    out = console()
    for segments in out.render_lines(table, out.options.update_width(100_000), pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line)


def print_comparison(comparison: Comparison) -> None:
    topology, out = comparison.topology, console()
    size = f"{count(len(topology), 'node')}, {count(topology.link_count, 'link')}"
    out.print(Text.assemble((visible(topology.name), "bold"), f": {size}\n"))

    rows = [row for _, row in comparison.rows]
    costs = COSTS_ON_RADIO if any("mac" in row for row in rows) else _COSTS
    further = [name for name in ("links_missed", "exposed", *comparison.declared) if any(name in row for row in rows)]

    def cells(row: Row) -> list[str | Text]:
        if row["status"] != "valid":
            return [row["name"], Text(row["status"].upper(), "bold red")]
        slots, bound, *figures = (_figure(row.get(name)) for name in ("slots", "lower_bound", *costs))
        gap = f"+{row['over_bound']:,}" if row["over_bound"] else Text("optimal", "green")
        delay = f"{row['lost']:,} lost" if row.get("lost") else _figure(row.get("max_delay"))
        return [row["name"], slots, bound, gap, *figures, delay, *(_figure(row.get(name)) for name in further)]

    headings = ("", "slots", "bound", "gap", *costs, "delay", *further)
    print_by_rule(headings, ((str(rule), cells(row)) for rule, row in comparison.rows))
    notes = [
        "",
        f"Slots compare only within one rule. A row without {costs[0]} is a centralized planner.",
        f"The delay is the slots that it takes to gather a reading from every node at {comparison.sink}.",
        *(f"{name} does not apply: {reason}" for name, reason in comparison.skipped.items()),
    ]
    out.print(Text("\n".join(map(visible, notes)), "dim"))


def print_means(sweep: Sweep, summaries: Sequence[Summary]) -> None:
    axis = [sweep.along] if sweep.along else []
    plus_minus = "+-" if console().options.ascii_only else "±"

    def cells(summary: Summary) -> list[str | Text]:
        valid, total = summary.statuses["valid"], summary.statuses.total()
        return [
            summary.name,
            *[as_text(summary.x) or "-"] * len(axis),
            Text(f"{valid}/{total}", "" if valid == total else "bold red"),
            *(_rounded(summary.estimates.get(name), plus_minus) for name in sweep.reported),
        ]

    print_by_rule(["", *axis, "valid", *sweep.reported], ((summary.rule, cells(summary)) for summary in summaries))


def _rounded(estimate: Estimate | None, plus_minus: str) -> str:
    if estimate is None:
        return "-"
    mean, margin = estimate
    digits = 0 if not margin and math.isclose(mean, round(mean)) else _decimals(mean)
    return f"{mean:,.{digits}f}" + (f" {plus_minus} {margin:,.{digits}f}" if margin is not None else "")


def _figure(number: float | None) -> str:
    return "-" if number is None else f"{number:,}" if isinstance(number, int) else f"{number:,.{_decimals(number)}f}"


def _decimals(number: float) -> int:
    """One below 100, and enough for two digits below 1."""
    return 0 if abs(number) >= 100 else 1 if abs(number) >= 1 or not number else 1 - math.floor(math.log10(abs(number)))
