"""A page with a network's nodes placed on it, and the strokes that a map is made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ...topologies.layout import spacing
from ...topologies.topology import Floats, Ints, Topology
from .page import POINTS, Page

_MOST_NAMED = 60
_RIM = 0.1
"""Inches around a map, for the names of its outermost nodes."""
_LEGIBLE_NODE = 10.5
"""The points across a disk that holds two legible digits."""
_MOST_VECTORS, _MOST_LINES = 20_000, 150_000
"""Beyond the first, a layer is stored as pixels. Beyond the second, lines would be a smear and are left out."""


class Sheet:
    """Sizes are in printer's points, so that each stroke can be judged by the room that it has."""

    def __init__(self, page: Page, topology: Topology, points: Floats, fullness: float = 1.0) -> None:
        self.page, self.topology, self.points = page, topology, points
        gap, reach, is_grid = spacing(points)
        low, high = points.min(axis=0), points.max(axis=0)
        extent = max(float((high - low).max()), gap)
        spans = high - low + 2 * float(np.clip(gap, 0.02 * extent, 0.07 * extent))
        spans = np.maximum(spans, (extent, extent / 6))
        self.has_names = len(topology) <= _MOST_NAMED
        rim = _RIM * self.has_names
        natural = (page.inner - 2 * rim) * min(spans[1] / spans[0], 1) + 2 * rim
        frame = np.array([page.inner, page.flexible(natural, least=0.8)])
        self.scale = POINTS * float(((frame - 2 * rim) / spans).min())
        """Points to a unit of position."""
        self.low, self.high = ((low + high + side * frame * POINTS / self.scale) / 2 for side in (-1, 1))
        usual = gap if is_grid else (gap + reach) / 2.7
        self.pitch = usual * self.scale
        """The usual room for a node."""
        least = float(np.clip(22 * page.inner / len(topology) ** 0.5, 0.6, 3))
        share = 0.56 if self.has_names else 0.72 if self.pitch > 6 else 1.1
        legible = min(_LEGIBLE_NODE, 0.85 * self.pitch)
        self.diameter = fullness * min(max(share * self.pitch, legible, least), 15 if page.is_narrow else 22)
        if self.has_names:
            self.points = _parted(points, self.diameter / self.scale)
        self.axes = page.axes(frame[1])
        self.axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]))
        self.axes.set_axis_off()
        self.left_out: list[str] = []
        self.key: dict[str, Artist] = {}

    def links(self, name: str, pairs: Ints, color: Any, width: float, layer: float, **style: Any) -> None:
        """Straight lines between nodes, where they can be told apart."""
        ends = self.points[pairs].reshape(-1, 2, 2)
        lengths = self.scale * np.hypot(*(ends[:, 0] - ends[:, 1]).T)
        if len(ends) > _MOST_LINES or (len(ends) > _MOST_VECTORS and np.median(lengths) < 4):
            self.left_out.append(name)
        else:
            self.lines(name, ends, color, width, layer, **style)

    def lines(self, name: str, paths: Any, color: Any, width: float, layer: float, **style: Any) -> None:
        if len(paths):
            drawn = LineCollection(paths, color=color, linewidth=width, zorder=layer, capstyle="round", **style)
            drawn.set(gid=name, rasterized=len(paths) > _MOST_VECTORS)
            self.axes.add_collection(drawn, autolim=False)
            self.key[name] = Line2D([], [], color=color, linewidth=np.clip(width, 1, 2.5), **style)

    def arrows(self, name: str, pairs: Ints, color: Any, width: float, layer: float) -> None:
        """From the first node of each pair to the second, with heads where those fit between the nodes."""
        self.links(name, pairs, color, width, layer)
        start, end = self.points[pairs].reshape(-1, 2, 2).transpose(1, 0, 2)
        along, head = end - start, 2.5 * width + 2.5
        length = self.scale * np.hypot(*along.T)
        roomy = length > self.diameter + 1.5 * head
        if roomy.any() and self.diameter >= 5 and len(pairs) <= _MOST_VECTORS:
            unit = along[roomy] / length[roomy, None]
            self._heads(end[roomy] - unit * (self.diameter / 2 + width), unit * head, color, layer)

    def darts(self, name: str, pairs: Ints, lanes: Ints, color: Any, width: float) -> None:
        """Short arrows on the way from the first node of each pair to the second, so many lanes to the right."""
        start, end = self.points[pairs].transpose(1, 0, 2)
        length = np.maximum(self.scale * np.hypot(*(end - start).T), 1e-9)[:, None]
        unit, head = (end - start) / length, 2 * width + 2.5
        start = start + unit[:, ::-1] * (1, -1) * (lanes[:, None] - 0.3) * 0.7 * head
        tail = start + unit * self.diameter / 2
        tip = tail + unit * np.maximum(0.6 * (length - self.diameter), head)
        self.lines(name, np.stack((tail, tip - unit * head / 2), axis=1), color, 1.2 * width, 4)
        self._heads(tip, unit * head, color, 4)

    def _heads(self, tips: Floats, along: Floats, color: Any, layer: float) -> None:
        across = along[:, ::-1] * (0.35, -0.35)
        barbs = np.stack((tips - along + across, tips, tips - along - across), axis=1)
        heads = LineCollection(list(barbs), color=color, facecolor=color, linewidth=0.3, zorder=layer)
        self.axes.add_collection(heads, autolim=False)

    def dots(
        self, name: str, nodes: ArrayLike, size: float, layer: float, *, listed: bool = True, **style: Any
    ) -> None:
        points = self.points[np.asarray(nodes, dtype=np.int64)]
        if len(points):
            many = len(points) > _MOST_VECTORS
            self.axes.scatter(*points.T, s=size**2, zorder=layer, gid=name, rasterized=many, **style)
            if listed:
                self.key[name] = self.axes.scatter([], [], s=36, **style)

    def band(self, name: str, bottom: float, top: float, color: str) -> None:
        self.axes.axhspan(bottom, top, color=color, linewidth=0, zorder=0, gid=name)
        self.key.setdefault(name, Rectangle((0, 0), 1, 1, color=color))

    def texts(self, points: Floats, texts: Sequence[str], **style: Any) -> None:
        for (x, y), text in zip(points.tolist(), texts, strict=True):
            self.axes.text(x, y, text, **{"ha": "center", "va": "center_baseline", "zorder": 9} | style)

    def uncovered(self, nodes: Ints) -> Ints:
        """Those whose middle is not under one that is drawn later."""
        pairs = KDTree(self.points[nodes]).query_pairs(0.75 * self.diameter / self.scale, output_type="ndarray")
        return np.delete(nodes, pairs[:, 0])


def _parted(points: Floats, diameter: float) -> Floats:
    """Disks that would hide each other's numbers move apart, each by at most its radius."""
    shifts = np.random.default_rng(0).normal(0, 1e-6 * diameter, points.shape)
    for _ in range(20):
        offsets = (points + shifts)[:, None] - (points + shifts)
        distances = np.linalg.norm(offsets, axis=2, keepdims=True) + diameter * np.eye(len(points))[..., None]
        shifts += (offsets / distances * np.maximum(diameter - distances, 0) / 2).sum(axis=1)
        shifts /= np.maximum(2 * np.linalg.norm(shifts, axis=1, keepdims=True) / diameter, 1)
    return points + shifts
