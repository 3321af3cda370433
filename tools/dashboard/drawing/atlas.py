"""The map of one viewport: a diagram where there is room for names, and else a mosaic."""

from collections.abc import Sequence

import numpy as np

from ..state.scene import Scene, Snapshot
from ..state.view import View
from .arrangement import Arrangement
from .canvas import Canvas
from .diagram import Diagram
from .look import Look
from .marks import Picture, marked
from .mosaic import paint
from .tints import Tints
from .viewport import Viewport


class Map:
    def __init__(self, scene: Scene, viewport: Viewport, look: Look) -> None:
        self.viewport, self._scene, self._look = viewport, scene, look
        self.layout = Arrangement.if_room(viewport, scene.network, look) or Canvas(viewport)

    @property
    def names_nodes(self) -> bool:
        return isinstance(self.layout, Arrangement)

    def picture(self, snapshot: Snapshot, view: View, rivals: Sequence[int]) -> Picture:
        tints, marks = Tints.of(self._scene, snapshot, view), marked(snapshot, view.focus, rivals)
        if isinstance(self.layout, Arrangement):
            return Diagram(snapshot, self.layout, self._scene.kinds, self._look).draw(tints, marks)
        return paint(snapshot, self.layout, tints, marks, self._look)

    def node_at(self, column: int, row: int) -> int | None:
        """The one nearest to a cell."""
        if isinstance(self.layout, Arrangement):
            return self.layout.node_at(column, row)
        return int(self.viewport.nodes[np.hypot(*(self.viewport.at - (column + 0.5, 2 * row + 1)).T).argmin()])
