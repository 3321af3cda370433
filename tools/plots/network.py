"""The colored network, with its links, its tree and its conflicts."""

from collections.abc import Sequence

import numpy as np
from matplotlib.lines import Line2D

from ...files.errors import InputError
from ...schedules.check import Conflict, find_orphans
from ...schedules.saved import Opened
from ...schedules.schedule import SENDER, SLOT, Schedule
from ...topologies.topology import Floats, Ints
from ...topologies.trees import ROOT
from ..terminal.summary import count
from .figures import ALARM, DIMMED, FAINT, INK, MUTED, is_dark, paints_of
from .names import draw_names
from .overlays import Overlays
from .page import Page
from .sheet import Sheet
from .timetable import branches_of

_SMALLEST_TYPE = 5
_MOST_NUMBERED, _MOST_IN_KEY = 4000, 36
_PALE_TREE = "#aab0bb"


class Map:
    """`name` is that of the schedule's file, and `slot` the one to highlight. A `backdrop` has a paler tree."""

    def __init__(
        self,
        page: Page,
        opened: Opened,
        name: str,
        points: Floats,
        conflicts: Sequence[Conflict],
        slot: int | None,
        *,
        backdrop: bool = False,
    ) -> None:
        self._schedule, self._slot, overlays = opened.schedule, slot, Overlays(opened, name)
        self.sheet = sheet = Sheet(page, opened.schedule.topology, points, overlays.fullness)
        self.stroke = float(np.clip(sheet.diameter / 14, 0.25, 1.2))
        self._radii = np.full(len(points), sheet.diameter / 2)
        self._words: list[str] = []
        self._swatches: dict[str, Line2D] = {}
        if not overlays.has_routes:
            sheet.links("link", sheet.topology.links(), FAINT, 0.7 * self.stroke, 1)
        self._tree(_PALE_TREE if backdrop or slot is not None else MUTED)
        overlays.draw(sheet, self.stroke)
        self._nodes(pale=overlays.has_routes and sheet.diameter < 5)
        self._conflicts(conflicts)
        if sheet.has_names and sheet.diameter >= 6:
            unnamed = draw_names(sheet, self._radii)
            self._words += ["in italics: the node" + f" (no room for {unnamed})" * bool(unnamed)]

    def explain(self) -> None:
        """Put the key under it."""
        page, left_out = self.sheet.page, self.sheet.left_out
        page.note(self._words + [f"too dense to draw: {', '.join(left_out)}"] * bool(left_out))
        page.key(self._swatches, handle=0.9)
        page.key(self.sheet.key)

    def _tree(self, color: str) -> None:
        sheet, parent = self.sheet, self._schedule.parent
        if parent is not None:
            children = np.flatnonzero(parent != ROOT)
            children = children[sheet.topology.linked(children, parent[children])]
            pairs = np.column_stack((children, parent[children]))
            sheet.arrows("tree", pairs, color, 1.3 * self.stroke, 3)
            is_root = (parent == ROOT) & (sheet.topology.degrees > 0)
            if not is_root.all():  # a tree that is still to be flooded has no roots to show
                self._ring("root", np.flatnonzero(is_root), INK, 4)
            self._ring("orphan", np.array(find_orphans(self._schedule), dtype=np.int64), ALARM, 5)

    def _nodes(self, *, pale: bool) -> None:
        sheet, colors, size = self.sheet, self._schedule.colors, self.sheet.diameter
        decided, numbers, cells = np.flatnonzero(colors >= 0), colors, self._schedule.cells
        if cells is not None and self._schedule.parent is not None:
            colors, numbers = (
                branches_of(self._schedule.parent)[1] + 1,
                np.bincount(cells[:, SENDER], None, len(colors)),
            )
        paints = paints_of(colors, 0.45 if pale else 1)
        if self._slot is not None:
            is_sending = np.isin(np.arange(len(colors)), self._highlight(self._slot))
            paints[~is_sending] = DIMMED
            decided = decided[np.argsort(is_sending[decided], kind="stable")]
        rim = {"edgecolor": "white", "linewidth": 0.5 * (size > 8)}
        sheet.dots("node", decided, size, 2 if pale else 5, listed=False, c=paints[decided], **rim)
        hollow = {"facecolor": "white", "edgecolor": MUTED, "linewidth": min(size / 12, 1)}
        sheet.dots("undecided", undecided_in(self._schedule), size, 5, **hollow)
        sheet.dots("off", sorted(self._schedule.absent), max(0.7 * size, 4), 6, marker="x", color=INK, linewidth=1.4)
        type_size = min(size / max(1.55, 0.55 + 0.66 * len(str(numbers.max()))), 10)
        if type_size >= _SMALLEST_TYPE and len(colors) <= _MOST_NUMBERED:
            shown = sheet.uncovered(decided)
            dark = is_dark(paints[shown])
            for nodes, ink in ((shown[dark], "white"), (shown[~dark], INK)):
                sheet.texts(sheet.points[nodes], list(map(str, numbers[nodes])), size=type_size, color=ink)
            self._words.append("in a disk: the slot" if cells is None else "in a disk: the cells that it sends in")
        elif cells is not None:
            self._words.append("a color for each branch of the tree")
        elif self._slot is None:
            self._words.append("the color of a disk is its slot")
            if len(slots := np.unique(colors[decided])) <= _MOST_IN_KEY:
                dot = {"marker": "o", "linestyle": "none", "markersize": 5}
                self._swatches = {str(slot): Line2D([], [], color=tuple(paints_of(slot)), **dot) for slot in slots}

    def _highlight(self, slot: int) -> Ints:
        """Draw the links that it uses. Returns its senders."""
        sheet, cells = self.sheet, self._schedule.cells
        if cells is None:
            index, listeners = sheet.topology.spread(senders := np.flatnonzero(self._schedule.colors == slot))
            pairs, paint = np.column_stack((senders[index], listeners)), tuple(0.7 * paints_of(slot))
        else:
            pairs, paint = cells[cells[:, SLOT] == slot, SENDER:], INK
            senders = np.unique(pairs[:, 0])
        sheet.arrows(f"heard in slot {slot}", pairs, paint, 1.4 * self.stroke, 3.5)
        self._words.append(f"in color: the {count(len(senders), 'sender')} of slot {slot}")
        return senders

    def _conflicts(self, conflicts: Sequence[Conflict]) -> None:
        """Each is an arc, so that it is not taken for a link and does not hide the node between the two."""
        pairs = np.array([conflict[:2] for conflict in conflicts], dtype=np.int64).reshape(-1, 2)
        a, b = self.sheet.points[pairs[:, :1]], self.sheet.points[pairs[:, 1:]]
        along = np.linspace(0, 1, 17)[:, None]
        arcs = a + along * (b - a) + 0.7 * along * (1 - along) * (b - a)[..., ::-1] * (-1, 1)
        self.sheet.lines("conflict", arcs, ALARM, 1.3, 4.5)
        self._ring("in conflict", np.unique(pairs), ALARM, 2, listed=False)

    def _ring(self, name: str, nodes: Ints, color: str, wider: float, *, listed: bool = True) -> None:
        size = self.sheet.diameter + wider
        self.sheet.dots(name, nodes, size, 6, listed=listed, facecolor="none", edgecolor=color, linewidth=1.3)
        self._radii[nodes] = np.maximum(self._radii[nodes], size / 2 + 0.65)


def undecided_in(schedule: Schedule) -> Ints:
    return np.setdiff1d(np.flatnonzero(schedule.colors < 0), sorted(schedule.absent))


def check_slot(slot: int | None, slots: int) -> None:
    if slot is not None and not (isinstance(slot, int | np.integer) and 0 <= slot < slots):
        raise InputError(f"--slot must be a whole number below {slots:,}, the number of slots; not {slot!r}")
