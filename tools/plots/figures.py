"""What all pictures share: a style, a size, and the way into a file."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple, Self

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ...files.errors import InputError
from ...files.output import atomic, check_writable
from ...topologies.topology import Floats, Topology
from ..terminal import palette
from ..terminal.console import visible

INK, MUTED, FAINT, WASH = "#22252e", "#6c7280", "#c9ccd4", "#f2f3f6"
ALARM = palette.as_hex(palette.ALARM)
DIMMED = (0.88, 0.89, 0.91)
WIDTHS = {"column": 3.5, "page": 7.0}
"""In inches, of a paper in two columns."""
NARROW = 5.5
"""Below this many inches, nothing is set beside a chart."""

_INCHES = {"": 1, "in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4}
_LEAST_INCHES, _MOST_INCHES = (2.5, 1), 40
_LEAST_DPI, _LEAST_PIXELS = 200, 1050
_UNDATED: dict[str, dict[str, Any]] = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 9,
    "pdf.fonttype": 42,  # TrueType: publishers refuse matplotlib's default, Type 3
    "ps.fonttype": 42,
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


class Size(NamedTuple):
    """In inches. What is None is left to the picture."""

    width: float | None = None
    height: float | None = None

    @classmethod
    def of(cls, given: Any) -> Self:
        """From a width or a pair, or from text: `3.5`, `3.5x2.4`, `8.5x6cm`, `column`."""
        if given is None or isinstance(given, cls):
            return given or cls()
        text = "x".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
        length = r"(\d+\.?\d*|\.\d+)(in|cm|mm|)"
        match = re.fullmatch(f"{length}(?:[x,]{length})?", str(WIDTHS.get(text, text)).lower().replace(" ", ""))
        if not match:
            raise InputError(
                f'--size is a width or WxH, in inches or with cm or mm, or {" or ".join(WIDTHS)}; not "{text}"'
            )
        width, unit, height, its_unit = match.groups()
        sides = [float(width) * _INCHES[unit or its_unit or ""]]
        sides += [float(height) * _INCHES[its_unit or unit]] if height else []
        for side, least, way in zip(sides, _LEAST_INCHES, ("wide", "high"), strict=False):
            if not least <= side <= _MOST_INCHES:
                raise InputError(f"--size {text} is {side:.3g} inches {way}; it must be {least} to {_MOST_INCHES}")
        return cls(*sides)


@contextmanager
def styled() -> Iterator[None]:
    """A character that the font lacks becomes a box in a PNG or a PDF."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class Picture(Figure):
    """A figure that keeps its style wherever it is saved, and that a notebook shows without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := BytesIO(), format="png", dpi=110)
        return image.getvalue()


def check_picture(path: Path, *inputs: str | Path, also: tuple[str, ...] = ()) -> None:
    """`also` has further suffixes that the caller can write."""
    if path.suffix.lower() not in (suffixes := (*_UNDATED, *also)):
        raise InputError(f"cannot tell the format of {path}: a picture ends in {', '.join(suffixes)}")
    check_writable(path, *inputs)


def save_picture(draw: Callable[[], Figure], path: Path) -> None:
    """The same input gives the same bytes."""
    suffix = path.suffix.lower()
    with styled():
        figure = draw()
        dpi = max(_LEAST_DPI, round(_LEAST_PIXELS / figure.get_figwidth()))
        with atomic(path) as file:
            figure.savefig(file, format=suffix[1:], dpi=dpi, metadata=_UNDATED[suffix])


def paints_of(slots: ArrayLike, strength: float = 1.0) -> Floats:
    """Rows of red, green and blue. Less than full strength is paler."""
    return 1 - strength * (1 - np.array(palette.SLOT_COLORS)[np.asarray(slots) % palette.SIZE] / 255)


def is_dark(paints: Floats) -> Any:
    """Whether white type reads better on each than black."""
    return paints @ (0.3, 0.59, 0.11) < 0.5


def title_of(method: str, topology: Topology) -> str:
    """Without the folders of a file, which mean nothing to a paper's reader."""
    return f"{Path(method).name} on {Path(topology.name).name}"


def shortened(text: str, most: int) -> str:
    """Anyone's text, safe to draw and no longer than this."""
    text = visible(text)
    return text if len(text) <= most else text[: most - 1] + "…"
