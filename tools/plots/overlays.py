"""What a method adds to the map: VCM's lattice, the strips, VCM++'s cells, ORCHID's trees and highways."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from ...files.errors import InputError
from ...schedules.saved import Opened
from ...topologies.grids import fit_grid
from ...topologies.limits import MAX_COORDINATE
from ...topologies.topology import Floats, Ints
from ...topologies.trees import ROOT, climb
from .figures import FAINT, INK, MUTED, paints_of
from .sheet import Sheet

_SHADE = "#e3e7ef"
_CLOSEST_LINES = 5
"""In points."""


class Overlays:
    """Each comes from keys of the result, which docs/planners.md lists."""

    def __init__(self, opened: Opened, name: str) -> None:
        self._document, self._schedule, self._name = opened.document, opened.schedule, name
        self.has_routes = "routes" in opened.document
        self.fullness = 0.8 if opened.document.keys() & {"routes", "vectors"} else 1.0
        """The size of the nodes, which shrink to show what runs between them."""

    def draw(self, sheet: Sheet, width: float) -> None:
        layers = {"vectors": self._lattice, "strips": self._strips, "cells": self._cells}
        layers |= {"routes": self._routes, "highways": self._highways}
        for key, draw in layers.items():
            if key not in self._document:
                continue
            if sheet.topology.positions is None:
                raise InputError(f'{self._name} has "{key}", which need positions, and {sheet.topology.name} has none')
            try:
                draw(sheet, width)
            except InputError:
                raise
            except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError):
                raise InputError(f'{self._name}: "{key}" is not as slotweave writes it') from None

    def _lattice(self, sheet: Sheet, width: float) -> None:
        """Lines along both generator vectors. They cross at the nodes that have the color of the middle one."""
        steps = _numbers(self._document["vectors"], 2, 2)
        vectors = steps * fit_grid(sheet.topology, f"the lattice in {self._name}", "is it the same network?").spacing
        middle = (sheet.low + sheet.high - vectors.sum(axis=0)) / 2
        origin = sheet.points[np.lexsort((np.hypot(*(sheet.points - middle).T), self._schedule.colors != 0))[0]]
        self._rule(sheet, "lattice", origin, vectors, MUTED, 0.7 * width)
        tile = origin + np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) @ vectors
        sheet.axes.fill(*tile.T, color=_SHADE, linewidth=0, zorder=0)
        if np.hypot(*vectors.T).min() * sheet.scale < 30 or (abs(vectors) > (sheet.high - sheet.low) / 1.5).any():
            return
        arrow = {"arrowstyle": "-|>", "linewidth": 2, "shrinkA": sheet.diameter / 2, "shrinkB": sheet.diameter / 2}
        for number, (vector, (x, y), color) in enumerate(zip(vectors, steps, (INK, MUTED), strict=True), start=1):
            ends, style = (tuple(origin + vector), tuple(origin)), arrow | {"color": color}
            sheet.axes.annotate("", *ends, arrowprops=style, zorder=4, annotation_clip=False)
            sheet.key[f"u{number} = ({x:g}, {y:g})"] = Line2D([], [], color=color, linewidth=2.5)

    def _cells(self, sheet: Sheet, width: float) -> None:
        cells = self._document["cells"]
        self._rule(sheet, "cell", _numbers(cells["origin"], 2), np.eye(2) * _numbers(cells["width"]), FAINT, 0.5)

    def _rule(self, sheet: Sheet, name: str, origin: Floats, vectors: Floats, color: str, width: float) -> None:
        """Cover the sheet with parallelograms."""
        corners = np.array([(x, y) for x in (sheet.low[0], sheet.high[0]) for y in (sheet.low[1], sheet.high[1])])
        reached = (corners - origin) @ np.linalg.inv(vectors)
        if abs(np.linalg.det(vectors)) / np.hypot(*vectors.T).max() * sheet.scale < _CLOSEST_LINES:
            sheet.left_out.append(name)
            return
        (a0, b0), (a1, b1) = np.floor(reached.min(axis=0)), np.ceil(reached.max(axis=0))
        lines = [((a, b0), (a, b1)) for a in np.arange(a0, a1 + 1)] + [
            ((a0, b), (a1, b)) for b in np.arange(b0, b1 + 1)
        ]
        sheet.lines(name, origin + np.array(lines) @ vectors, color, width, 2)

    def _strips(self, sheet: Sheet, width: float) -> None:
        """Strips with the same letter share their colors."""
        top, height, count, k = _numbers([self._document["strips"][key] for key in ("top", "height", "count", "k")], 4)
        if height * sheet.scale < _CLOSEST_LINES:
            sheet.left_out.append("strip")
            return
        strips = range(min(int(count), math.ceil((sheet.high[1] - sheet.low[1]) / height)))
        for strip in strips[::2]:
            sheet.band(
                "strip (those with one letter share slots)", top - (strip + 1) * height, top - strip * height, _SHADE
            )
        left = sheet.points[:, 0].min() - (sheet.diameter + 8) / sheet.scale
        places = np.array(
            [(max(sheet.low[0] + 4 / sheet.scale, left), top - (strip + 0.5) * height) for strip in strips]
        )
        letters = [chr(ord("A") + strip % (int(k) + 1) % 26) for strip in strips]
        sheet.texts(places, letters, size=min(0.9 * height * sheet.scale, 9), color=MUTED, clip_on=False)

    def _routes(self, sheet: Sheet, width: float) -> None:
        """Each aggregator's tree stands on a tint of its own."""
        routes, next_hop = self._document["routes"], np.full(len(sheet.topology), ROOT)
        senders = self._ids(routes)
        next_hop[senders] = self._ids(routes.values())
        sheet.arrows("route", np.column_stack((senders, next_hop[senders])), MUTED, width, 3)
        roots, tree = np.unique(climb(next_hop)[1], return_inverse=True)
        if len(roots) > 1 and sheet.diameter >= 5:
            tint = {"c": paints_of(tree % 12, 0.25), "marker": "s", "linewidth": 0}
            sheet.dots("tint", np.arange(len(tree)), 1.02 * sheet.pitch, 0.5, listed=False, **tint)

    def _highways(self, sheet: Sheet, width: float) -> None:
        paths = [self._ids(highway["path"]) for highway in self._document["highways"]]
        hops = np.array([hop for path in paths for hop in pairwise(path)], dtype=np.int64)
        size, sinks = sheet.diameter, self._ids(self._document["sinks"])
        sheet.arrows("highway", hops.reshape(-1, 2), INK, max(3.6 * width, 0.7), 4)
        others = np.setdiff1d(self._ids(self._document["aggregators"]), sinks)
        frame: Any = {"facecolor": "none" if size >= 5 else INK, "edgecolor": INK}
        sheet.dots("aggregator", others, 1.25 * size + 1, 6, marker="s", linewidth=min(size / 5, 1.4), **frame)
        sheet.dots("sink", sinks, 1.2 * size + 6, 6, marker="D", linewidth=2.2, **frame)

    def _ids(self, labels: Iterable[Any]) -> Ints:
        find, role = self._schedule.topology.find, f"{self._name}: node"
        return np.array([find(label, role) for label in labels], dtype=np.int64)


def _numbers(value: Any, *shape: int) -> Floats:
    numbers = np.array(value, dtype=np.float64).reshape(shape)
    if not (abs(numbers) <= MAX_COORDINATE).all():
        raise ValueError("not finite")
    return numbers
