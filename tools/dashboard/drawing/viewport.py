"""The part of the plane that the map shows. A pixel is half a character cell, and so about square."""

from functools import cached_property

import numpy as np

from ....topologies.layout import Spacing, places, spacing
from ....topologies.topology import Floats, Ints, Topology
from ..state.view import Camera

_MOST_LAID_OUT = 1500
_BAND_ASPECT = 3


class Plane:
    """Where each node lies. A network too large to lay out becomes a band, with its nodes in order."""

    def __init__(self, topology: Topology) -> None:
        self.is_band = topology.positions is None and len(topology) > _MOST_LAID_OUT
        if self.is_band:
            column, row = np.divmod(np.arange(len(topology)), round((len(topology) / _BAND_ASPECT) ** 0.5))
            self.points: Floats = np.column_stack((column, -row)).astype(np.float64)
        else:
            self.points = places(topology)
        self.corner, self.span = self.points.min(axis=0), np.ptp(self.points, axis=0)

    @cached_property
    def spacing(self) -> Spacing:
        return spacing(self.points)

    def nearest(self, point: Floats) -> int:
        return int(np.hypot(*(self.points - point).T).argmin())


class Viewport:
    def __init__(self, plane: Plane, camera: Camera, columns: int, rows: int) -> None:
        self.plane, self.camera, self.columns, self.rows = plane, camera, columns, rows
        self.size = np.array([columns, 2 * rows])
        gap, _, is_grid = plane.spacing
        self.scale = float((self.size / (plane.span + gap)).min()) * 2**camera.zoom
        """Pixels to a unit of the plane."""
        self.center = plane.corner + plane.span / 2 if camera.center is None else np.array(camera.center)
        self._shift = self.size / 2
        if is_grid and gap * self.scale >= 1:  # whole pixels make every square of a grid alike
            tile = np.floor(gap * self.scale + 1e-6)
            self.scale = tile / gap
            edge = self.pixels(plane.points[0]) - tile / 2
            self._shift = self._shift - (edge + 1e-6) % (1, 2) + 1e-6 if camera.zoom else self._shift - edge % 1
        at = self.pixels(plane.points)
        inside = ((at >= 0) & (at < self.size)).all(axis=1) if camera.zoom else np.ones(len(at), dtype=bool)
        self.nodes: Ints = np.flatnonzero(inside)
        """Those on screen."""
        self.at: Floats = at[inside]
        self.shows = np.asarray(inside)
        """For each id, whether it is on screen."""

    def pixels(self, points: Floats) -> Floats:
        return (points - self.center) * (self.scale, -self.scale) + self._shift

    def point(self, column: float, row: float) -> Floats:
        """What lies under a character cell."""
        return (np.array([column + 0.5, 2 * row + 1]) - self._shift) / (self.scale, -self.scale) + self.center

    def aimed(self, zoom: int, center: Floats) -> Camera:
        """A camera that stays over the network."""
        x, y = np.clip(center, self.plane.corner, self.plane.corner + self.plane.span).tolist()
        return Camera(zoom, (x, y)) if zoom > 0 else Camera()
