"""What each slot looks like, the same in the terminal and in pictures. Red is kept for conflicts."""

import numpy as np

Rgb = tuple[int, int, int]

SIZE = 256
"""Slots this far apart look alike."""
ALARM: Rgb = (255, 45, 55)

_KINDS = "#ffd24a", "#4fd6f7", "#7be382", "#ff8fd8", "#b79cff", "#ff9d57", "#e8e8f0", "#35b5a0"
_SCALE = (62, 74, 168), (44, 132, 196), (40, 178, 160), (134, 210, 96), (250, 228, 70)
_FIRST = 0.68, -0.05, -0.13
_OKLAB_TO_CONES = np.array([[1, 0.3963, 0.2158], [1, -0.1056, -0.0639], [1, -0.0895, -1.2915]])
_CONES_TO_RGB = np.array([[4.0767, -3.3077, 0.2310], [-1.2684, 2.6098, -0.3413], [-0.0042, -0.7034, 1.7076]])


def _spread() -> list[Rgb]:
    """From blue on, each is the color furthest from all before it, among the clear ones in the Oklab space."""
    hue, tone = (axis.ravel() for axis in np.meshgrid(np.radians(np.arange(55, 342, 3)), np.linspace(0, 1, 7)))
    darkest = 0.56 + 0.22 * np.cos(hue - np.radians(100)).clip(0) ** 2  # a dark yellow is mud
    chroma = 0.155 - 0.045 * tone
    candidates = np.column_stack((darkest + tone * (0.87 - darkest), chroma * np.cos(hue), chroma * np.sin(hue)))
    chosen, gaps = [], -np.linalg.norm(candidates - _FIRST, axis=1)
    for slot in range(SIZE):
        chosen.append(candidates[gaps.argmax()])
        distances = np.linalg.norm((candidates - chosen[-1]) * (0.6, 1, 1), axis=1)
        gaps = np.minimum(gaps, distances) if slot else distances
    light = ((np.array(chosen) @ _OKLAB_TO_CONES.T) ** 3 @ _CONES_TO_RGB.T).clip(0, 1) ** (1 / 2.2)
    return [(red, green, blue) for red, green, blue in np.rint(255 * light).astype(int).tolist()]


SLOT_COLORS = _spread()


def as_hex(color: Rgb) -> str:
    return "#{:02x}{:02x}{:02x}".format(*color)


def slot_color(slot: int) -> str:
    return as_hex(SLOT_COLORS[slot % SIZE])


def kind_color(kind: int) -> str:
    """For a type of message, as a thin line on a dark ground."""
    return _KINDS[kind] if kind < len(_KINDS) else slot_color(kind)


def on_scale(share: float) -> Rgb:
    """From dark blue at 0 to yellow at 1."""
    stops = np.linspace(0, 1, len(_SCALE))
    red, green, blue = (round(float(np.interp(share, stops, part))) for part in zip(*_SCALE, strict=True))
    return red, green, blue
