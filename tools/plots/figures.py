"""What all pictures share: a style, a heading, and the way into a file."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure, SubFigure
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from ...files.errors import InputError
from ...files.output import atomic, check_writable
from ...topologies.topology import Floats
from ..terminal import palette
from ..terminal.console import visible

INK, MUTED, FAINT, WASH = "#22252e", "#6c7280", "#c9ccd4", "#f2f3f6"
ALARM = palette.as_hex(palette.ALARM)
WIDTH, MARGIN, HEADING = 9.0, 0.35, 0.85
"""In inches."""

_UNDATED: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "slotweave",
    "agg.path.chunksize": 10_000,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.edgecolor": FAINT,
    "grid.color": WASH,
    "legend.frameon": False,
    "text.color": INK,
    **dict.fromkeys(("axes.labelcolor", "xtick.color", "ytick.color"), MUTED),
}


def check_picture(path: Path, *inputs: str | Path) -> None:
    if path.suffix.lower() not in _UNDATED:
        raise InputError(f"cannot tell the format of {path}: a picture ends in {', '.join(_UNDATED)}")
    check_writable(path, *inputs)


def save_picture(draw: Callable[[], Figure], path: Path) -> None:
    """The same input gives the same bytes. A character that the font lacks becomes a box in a PNG or a PDF."""
    suffix = path.suffix.lower()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = draw()
        with atomic(path) as file:
            figure.savefig(file, format=suffix[1:], dpi=160, metadata=_UNDATED[suffix])


def paints_of(slots: ArrayLike, strength: float = 1.0) -> Floats:
    """Rows of red, green and blue. Less than full strength is paler."""
    return 1 - strength * (1 - np.array(palette.SLOT_COLORS)[np.asarray(slots) % palette.SIZE] / 255)


def is_dark(paints: Floats) -> Any:
    """Whether white type reads better on each than black."""
    return paints @ (0.3, 0.59, 0.11) < 0.5


def shortened(text: str, most: int) -> str:
    """Anyone's text, safe to draw and no longer than this."""
    text = visible(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def head(part: Figure | SubFigure, title: str, facts: list[str], *, alarming: bool = False) -> None:
    """Fill the top `HEADING` inches."""
    figure: Any = part.figure
    first, second = (offset_copy(part.transSubfigure, figure, MARGIN, -below) for below in (0.38, 0.62))
    part.text(0, 1, shortened(title, 75), transform=first, size=13, weight="bold")
    part.text(0, 1, shortened("  ·  ".join(facts), 125), transform=second, color=ALARM if alarming else MUTED)
