"""The colored network, with its links, its tree and its conflicts."""

import numpy as np
from matplotlib.figure import Figure

from ...schedules.check import MAX_LISTED, Conflict, find_conflicts
from ...schedules.saved import Opened
from ...schedules.schedule import Schedule
from ...topologies.trees import ROOT
from ..terminal.summary import count
from .figures import ALARM, FAINT, INK, MUTED, head, is_dark, paints_of, shortened
from .overlays import Overlays
from .sheet import Sheet

_SMALLEST_TYPE = 4.5
_MOST_NAMED, _MOST_NUMBERED = 60, 4000


def draw_network(opened: Opened, name: str) -> Figure:
    """`name` is that of the schedule's file."""
    schedule, overlays = opened.schedule, Overlays(opened, name)
    topology, conflicts = schedule.topology, find_conflicts(schedule)
    sheet = Sheet(topology, overlays.fullness)
    width = float(np.clip(sheet.diameter / 14, 0.25, 1.2))
    if not overlays.has_routes:
        sheet.links("link", topology.links(), FAINT, 0.7 * width, 1)
    if schedule.parent is not None:
        children = np.flatnonzero(schedule.parent != ROOT)
        sheet.arrows("tree", np.column_stack((children, schedule.parent[children])), MUTED, 1.3 * width, 3)
        roots = np.flatnonzero((schedule.parent == ROOT) & (topology.degrees > 0))
        sheet.dots("root", roots, sheet.diameter + 5, 6, facecolor="none", edgecolor=INK, linewidth=1.4)
    overlays.draw(sheet, width)
    undecided = _draw_nodes(sheet, schedule, pale=overlays.has_routes and sheet.diameter < 5)
    _draw_conflicts(sheet, conflicts)

    faults = [
        *(
            [f"INVALID: {count(len(conflicts), 'conflict')}" + " or more" * (len(conflicts) >= MAX_LISTED)]
            * bool(conflicts)
        ),
        *([f"INCOMPLETE: {undecided:,} undecided"] * bool(undecided)),
    ]
    facts = [count(len(topology), "node"), count(topology.link_count, "link"), count(schedule.slots, "slot")]
    facts.append(f"{'; '.join(faults) or 'valid'} ({schedule.rule})")
    facts += [f"too dense to draw: {', '.join(sheet.left_out)}"] * bool(sheet.left_out)
    method = name if opened.method == "unknown" else opened.method
    head(sheet.figure, f"{method} on {topology.name}", facts, alarming=bool(faults))
    return sheet.finished()


def _draw_nodes(sheet: Sheet, schedule: Schedule, *, pale: bool) -> int:
    """Returns how many are undecided."""
    colors, size, absent = schedule.colors, sheet.diameter, sorted(schedule.absent)
    decided, undecided = np.flatnonzero(colors >= 0), np.setdiff1d(np.flatnonzero(colors < 0), absent)
    paints, rim = paints_of(colors, 0.45 if pale else 1), {"edgecolor": "white", "linewidth": 0.5 * (size > 8)}
    sheet.dots("node", decided, size, 2 if pale else 5, listed=False, c=paints[decided], **rim)
    sheet.dots("undecided", undecided, size, 5, facecolor="white", edgecolor=MUTED, linewidth=min(size / 8, 1))
    sheet.dots("off", absent, max(0.7 * size, 4), 6, marker="x", color=INK, linewidth=1.4)
    type_size = min(size / max(1.75, 0.5 + 0.66 * len(str(schedule.slots - 1))), 10)
    if type_size >= _SMALLEST_TYPE and len(decided) <= _MOST_NUMBERED:
        shown = sheet.uncovered(decided)
        dark = is_dark(paints[shown])
        for nodes, ink in ((shown[dark], "white"), (shown[~dark], INK)):
            sheet.texts(sheet.points[nodes], list(map(str, colors[nodes])), size=type_size, color=ink)
    if len(colors) <= _MOST_NAMED and size >= 12:
        names = [shortened(label, 14) for label in schedule.topology.labels]
        plate = {"facecolor": "white", "linewidth": 0, "pad": 0.8, "alpha": 0.8}
        below = sheet.points - (0, (size / 2 + 8) / sheet.scale)
        sheet.texts(below, names, size=7, color=MUTED, bbox=plate, zorder=4)
    return len(undecided)


def _draw_conflicts(sheet: Sheet, conflicts: list[Conflict]) -> None:
    """Each is an arc, so that it is not taken for a link and does not hide the node between the two."""
    pairs = np.array([conflict[:2] for conflict in conflicts], dtype=np.int64).reshape(-1, 2)
    a, b = sheet.points[pairs[:, :1]], sheet.points[pairs[:, 1:]]
    along = np.linspace(0, 1, 17)[:, None]
    arcs = a + along * (b - a) + 0.7 * along * (1 - along) * (b - a)[..., ::-1] * (-1, 1)
    sheet.lines("conflict", arcs, ALARM, 1.5, 4.5)
    ring = {"facecolor": "none", "edgecolor": ALARM, "linewidth": 1.6}
    sheet.dots("in conflict", np.unique(pairs), sheet.diameter + 3, 7, listed=False, **ring)
