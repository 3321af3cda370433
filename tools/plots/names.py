"""Set each node's name beside its disk, clear of every disk and of the other names."""

import numpy as np

from ...topologies.topology import Floats
from .figures import INK, shortened
from .page import text_width
from .sheet import Sheet

_ANGLES = np.radians(-90 + 22.5 * np.array([0, 8, 4, 12, 2, 14, 6, 10, 1, 15, 3, 13, 5, 11, 7, 9]))
"""Where a name may stand, in order of preference."""
_WAYS = np.column_stack((np.cos(_ANGLES), np.sin(_ANGLES)))
_CLEARANCE = 0.8
"""In points, as all lengths here."""


def draw_names(sheet: Sheet, radii: Floats) -> int:
    """`radii` are those of the disks with their rings. Returns how many names found no room."""
    size = 6 if sheet.page.is_narrow else 7
    names = [shortened(label, 14) for label in sheet.topology.labels]
    halves = np.array([(text_width(name, size) / 2 + 0.4, 0.5 * size) for name in names])
    disks = (sheet.points - sheet.low) * sheet.scale
    strokes = _dotted(disks[sheet.topology.links()])
    choices = {node: _spots(sheet, node, disks, radii, halves[node], strokes) for node in range(len(names))}
    placed: dict[int, Floats] = {}
    while choices := {node: spots for node, spots in choices.items() if len(spots)}:
        node = min(choices, key=lambda node: len(choices[node]))  # the most hemmed in chooses first
        placed[node] = spot = choices.pop(node)[0]
        for other, spots in choices.items():
            choices[other] = spots[(abs(spots - spot) > halves[node] + halves[other] + (1, 0)).any(axis=1)]
    nodes = sorted(placed)
    centers = np.array([placed[node] for node in nodes]).reshape(-1, 2) / sheet.scale + sheet.low
    plate = {"facecolor": "white", "linewidth": 0, "pad": 0.2, "alpha": 0.75}
    sheet.texts(centers, [names[node] for node in nodes], size=size, style="italic", color=INK, bbox=plate, gid="name")
    return len(names) - len(nodes)


def _spots(sheet: Sheet, node: int, disks: Floats, radii: Floats, half: Floats, strokes: Floats) -> Floats:
    """The middles that this node's name may have, the best first: plainly its own, and over few links."""
    spots = disks[node] + _WAYS * (radii[node] + 1.5 * _CLEARANCE) + half * np.clip(4 * _WAYS, -1, 1)
    gaps = np.linalg.norm(np.maximum(abs(spots[:, None] - disks) - half, 0), axis=2) - radii
    nearest = np.delete(gaps, node, axis=1).min(axis=1, initial=np.inf)
    inside = ((spots >= half) & (spots + half <= (sheet.high - sheet.low) * sheet.scale)).all(axis=1)
    crossed = (abs(spots[:, None] - strokes) < half).all(axis=2).sum(axis=1)
    order = np.argsort(np.minimum(crossed, 8) + 4 * np.maximum(5 - nearest, 0), kind="stable")
    return spots[order][(inside & (nearest >= 2 * _CLEARANCE))[order]]


def _dotted(ends: Floats) -> Floats:
    """Points along these lines."""
    along = np.linspace(0, 1, 30)[:, None, None]
    return (ends[:, 0] + along * (ends[:, 1] - ends[:, 0])).reshape(-1, 2)
