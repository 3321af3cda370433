"""A page with a network's nodes placed on it, and the strokes that a map is made of."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ...topologies.layout import places, spacing
from ...topologies.topology import Floats, Ints, Topology
from .figures import HEADING, MARGIN, WIDTH

_POINTS = 72
"""To the inch."""
_LEGEND = 0.6
_LARGEST_NODE = 24
_MOST_VECTORS, _MOST_LINES = 20_000, 150_000
"""Beyond the first, a layer is stored as pixels. Beyond the second, lines would be a smear and are left out."""


class Sheet:
    """Sizes are in printer's points, so that each stroke can be judged by the room that it has."""

    def __init__(self, topology: Topology, fullness: float = 1.0) -> None:
        self.topology, self.points = topology, places(topology)
        gap, reach, is_grid = spacing(self.points)
        low, high, side = self.points.min(axis=0), self.points.max(axis=0), WIDTH - 2 * MARGIN
        extent = max(float((high - low).max()), gap)
        across = extent + 2 * float(np.clip(gap, 0.02 * extent, 0.07 * extent))
        size = np.array([across, np.clip(high[1] - low[1] + across - extent, across / 6, across)])
        self.low, self.high = (low + high - size) / 2, (low + high + size) / 2
        self.scale = side * _POINTS / across
        """Points to a unit of position."""
        usual = gap if is_grid else (gap + reach) / 2.7
        self.pitch = usual * self.scale
        """The usual room for a node."""
        least = float(np.clip(200 / len(topology) ** 0.5, 0.6, 3))
        self.diameter = fullness * min(max((0.72 if self.pitch > 6 else 1.1) * self.pitch, least), _LARGEST_NODE)
        tall = side * size[1] / across
        height = HEADING + tall + _LEGEND
        self.figure = Figure((WIDTH, height))
        self.axes = self.figure.add_axes((MARGIN / WIDTH, _LEGEND / height, side / WIDTH, tall / height))
        self.axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]))
        self.axes.set_axis_off()
        self.left_out: list[str] = []
        self._legend: dict[str, Artist] = {}

    def links(self, name: str, pairs: Ints, color: str, width: float, layer: float, **style: Any) -> None:
        """Straight lines between nodes, where they can be told apart."""
        ends = self.points[pairs].reshape(-1, 2, 2)
        lengths = self.scale * np.hypot(*(ends[:, 0] - ends[:, 1]).T)
        if len(ends) > _MOST_LINES or (len(ends) > _MOST_VECTORS and np.median(lengths) < 4):
            self.left_out.append(name)
        else:
            self.lines(name, ends, color, width, layer, **style)

    def lines(self, name: str, paths: Any, color: str, width: float, layer: float, **style: Any) -> None:
        if len(paths):
            drawn = LineCollection(paths, color=color, linewidth=width, zorder=layer, capstyle="round", **style)
            drawn.set(gid=name, rasterized=len(paths) > _MOST_VECTORS)
            self.axes.add_collection(drawn, autolim=False)
            self._legend[name] = Line2D([], [], color=color, linewidth=np.clip(width, 1, 3), **style)

    def arrows(self, name: str, pairs: Ints, color: str, width: float, layer: float) -> None:
        """From the first node of each pair to the second, with heads where those fit between the nodes."""
        self.links(name, pairs, color, width, layer)
        start, end = self.points[pairs].reshape(-1, 2, 2).transpose(1, 0, 2)
        along, head = end - start, 2.5 * width + 2.5
        length = self.scale * np.hypot(*along.T)
        roomy = length > self.diameter + 1.5 * head
        if roomy.any() and self.diameter >= 5 and len(pairs) <= _MOST_VECTORS:
            unit = along[roomy] / length[roomy, None]
            tip, across = end[roomy] - unit * (self.diameter / 2 + width), unit[:, ::-1] * (0.35 * head, -0.35 * head)
            barbs = np.stack((tip - unit * head + across, tip, tip - unit * head - across), axis=1)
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
                self._legend[name] = self.axes.scatter([], [], s=60, **style)

    def band(self, name: str, bottom: float, top: float, color: str) -> None:
        self.axes.axhspan(bottom, top, color=color, linewidth=0, zorder=0, gid=name)
        self._legend.setdefault(name, Rectangle((0, 0), 1, 1, color=color))

    def texts(self, points: Floats, texts: Sequence[str], **style: Any) -> None:
        for (x, y), text in zip(points.tolist(), texts, strict=True):
            self.axes.text(x, y, text, **{"ha": "center", "va": "center_baseline", "zorder": 9} | style)

    def uncovered(self, nodes: Ints) -> Ints:
        """Those whose middle is not under one that is drawn later."""
        pairs = KDTree(self.points[nodes]).query_pairs(0.75 * self.diameter / self.scale, output_type="ndarray")
        return np.delete(nodes, pairs[:, 0])

    def finished(self) -> Figure:
        if self._legend:
            handles, names = list(self._legend.values()), list(self._legend)
            self.figure.legend(handles, names, loc="lower center", ncols=7, columnspacing=1.4, borderaxespad=1)
        return self.figure
