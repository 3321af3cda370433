"""Where each node's name stands, and which cells each link crosses, when the nodes on screen are few."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len

from ....topologies.topology import Floats, Ints, Topology
from .look import Look
from .viewport import Viewport

Cell = tuple[int, int]
"""A column and a row."""

_MOST_NAMED = 200
_LONGEST_NAME = 8
_SLOT_WIDTH = 4
"""What a node takes beside its name: a colon, a digit or two, and a margin."""
_ROWS_TO_A_NODE = 3.2
_MOST_STRETCH = 1.8
_PASSES = 80
_MOST_AVOIDED = 60
"""With up to this many links, nodes step aside from those that are not their own."""
_BRAILLE_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))


class Stroke(NamedTuple):
    """A link's way through one cell."""

    cell: Cell
    dots: int
    sparse_dots: int


class Arrangement:
    """Nodes stand near their true places, pushed apart just enough for names and arrows to fit between them."""

    def __init__(self, viewport: Viewport, names: Sequence[str], links: Ints) -> None:
        self.viewport, self.names = viewport, dict(zip(viewport.nodes.tolist(), names, strict=True))
        width = max(map(cell_len, names), default=0) + _SLOT_WIDTH
        low, high = np.array([width / 2, 0.5]), np.array([viewport.columns - width / 2, viewport.rows - 0.5])
        at = viewport.at / (1, 2) if viewport.camera.zoom else _filling(viewport.at / (1, 2), low, high)
        least = np.array([width + 2, 2.4])
        room = np.sqrt(np.prod(np.maximum(high - low, 0) + least) / max(len(at), 1) / np.prod(least))
        ease = 1 if viewport.plane.spacing.is_grid else np.clip(0.8 * room, 1, 2)
        at = _spread(at, links, least, ease, low, high)
        self.cells = dict(zip(self.names, _seated(at, width, viewport.columns, viewport.rows), strict=True))
        self._paths: dict[tuple[int, int], list[Stroke]] = {}

    @classmethod
    def if_room(cls, viewport: Viewport, network: Topology, look: Look) -> "Arrangement | None":
        if len(viewport.nodes) > _MOST_NAMED:
            return None
        names = _shortened([look.text(network.labels[node]) for node in map(int, viewport.nodes)], look)
        width = max(map(cell_len, names), default=0) + _SLOT_WIDTH
        needed = len(names) * (width + 2) * _ROWS_TO_A_NODE
        if needed > viewport.columns * viewport.rows and len(names) > 1:
            return None
        source, others = network.spread(viewport.nodes)
        links = np.column_stack((source, np.searchsorted(viewport.nodes, others)))[viewport.shows[others]]
        is_tidied = len(links) <= 2 * _MOST_AVOIDED and not viewport.plane.spacing.is_grid
        return cls(viewport, names, links[(links[:, 0] < links[:, 1]) & is_tidied])

    def node_at(self, column: int, row: int) -> int | None:
        return min(
            self.cells, key=lambda n: np.hypot(self.cells[n][0] - column, 3 * (self.cells[n][1] - row)), default=None
        )

    def heading(self, a: int, b: int) -> float:
        """The direction from one node to another, in turns from east by way of north."""
        across, down = self._way(a, b)
        return float(np.arctan2(-2 * down, across) / (2 * np.pi) % 1)

    def path(self, a: int, b: int) -> list[Stroke]:
        """The part on screen of a straight line from one node to another."""
        if a > b:
            return self.path(b, a)[::-1]
        if (a, b) not in self._paths:
            self._paths[a, b] = self._traced(a, b) if a in self.cells else self._traced(b, a)[::-1]
        return self._paths[a, b]

    def _way(self, a: int, b: int) -> Floats:
        """In columns and rows. A link that leaves the map keeps its true direction."""
        if a in self.cells and b in self.cells:
            return np.subtract(self.cells[b], self.cells[a], dtype=np.float64)
        start, end = self.viewport.pixels(self.viewport.plane.points[[a, b]])
        return (end - start) / (1, 2)

    def _traced(self, inside: int, other: int) -> list[Stroke]:
        size = np.array([2 * self.viewport.columns, 4 * self.viewport.rows])
        start, way = (np.array(self.cells[inside]) + 0.5) * (2, 4) - 0.5, self._way(inside, other) * (2, 4)
        length = max(np.abs(way).max(), 1)
        dots = np.floor(start + np.arange(min(length, size.max()) + 1)[:, None] * way / length + 0.25).astype(int)
        strokes: dict[Cell, Stroke] = {}
        for step, (x, y) in enumerate(dots[((dots >= 0) & (dots < size)).all(axis=1)].tolist()):
            cell, dot = (x // 2, y // 4), _BRAILLE_DOTS[x % 2][y % 4]
            _, solid, sparse = strokes.get(cell, (cell, 0, 0))
            strokes[cell] = Stroke(cell, solid | dot, sparse | dot * (step % 3 == 0))
        return list(strokes.values())


def _shortened(names: list[str], look: Look) -> list[str]:
    """Long names lose the ending that they all share, and then their beginning."""
    if max(map(cell_len, names), default=0) <= _LONGEST_NAME:
        return names
    ending = min(names, key=len) * (len(names) > 1)
    while not all(name.endswith(ending) for name in names):
        ending = ending[1:]
    shared = ending.lstrip("0123456789")
    short = []
    for name in names:
        tail = name = name.removesuffix(shared) or name
        while cell_len(tail) > _LONGEST_NAME - (tail != name):
            tail = tail[1:]
        short.append(look.text("…") * (tail != name) + tail)
    return short


def _filling(at: Floats, low: Floats, high: Floats) -> Floats:
    """The whole network takes the whole map, even if that stretches it a little."""
    span = np.ptp(at, axis=0)
    gains = np.maximum(high - low, 0) / np.maximum(span, 1e-9)
    return (at - at.min(axis=0) - span / 2) * np.minimum(gains, _MOST_STRETCH * gains.min()) + (low + high) / 2


def _spread(at: Floats, links: Ints, least: Floats, ease: float, low: Floats, high: Floats) -> Floats:
    """Push apart the pairs that are nearer than an ellipse: the least that names need, times the `ease` of the map."""
    reach = least * ease
    zigzag = (np.argsort(np.argsort(at[:, 0], kind="stable")) % 2 - 0.5)[:, None] * (0, 0.02)  # lets a row buckle
    at, jolt = np.clip(at, low, high), zigzag + np.arange(len(at))[:, None] * 1e-4
    for _ in range(_PASSES):
        apart = ((at + jolt)[:, None] - (at + jolt)) / reach
        distance = np.hypot(apart[..., 0], apart[..., 1]) + np.eye(len(at))
        move = 0.4 * _pushes(apart, distance) * reach + 0.3 * _off_links(at, links, least * (0.5, 0.6))
        if np.abs(move).max(initial=0) < 0.02:
            break
        at = np.clip(at + move, low, high)
    return at


def _off_links(at: Floats, links: Ints, reach: Floats) -> Floats:
    """A link that ran under another node's name would seem to end there."""
    at = at / reach
    start, way = at[links[:, 0]], at[links[:, 1]] - at[links[:, 0]]
    along = ((at[:, None] - start) * way).sum(axis=2) / np.maximum((way**2).sum(axis=1), 1e-9)
    apart = at[:, None] - start - along[..., None] * way
    is_beside = (along > 0.02) & (along < 0.98)
    return _pushes(apart, np.where(is_beside, np.hypot(apart[..., 0], apart[..., 1]), 1)) * reach


def _pushes(apart: Floats, distance: Floats) -> Floats:
    """For each row, the sum of the steps that would bring each distance up to 1."""
    return (apart * (np.maximum(1 - distance, 0) / np.maximum(distance, 1e-6))[..., None]).sum(axis=1)


def _seated(at: Floats, width: int, columns: int, rows: int) -> list[Cell]:
    """Each node takes the nearest cell where its name covers no other."""
    y, x = np.mgrid[:rows, :columns]
    cost = np.where((x < width // 2) | (x >= columns - (width - 1) // 2), 1e6, 0.0)
    cells = []
    for across, down in at:
        row, column = divmod(int((cost + np.hypot(x + 0.5 - across, 2 * (y + 0.5 - down))).argmin()), columns)
        cost[row, max(column - width, 0) : column + width + 1] += 1e9
        cells.append((column, row))
    return cells
