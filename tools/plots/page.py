"""A picture of a given width, filled from the top down. Type is never scaled: what does not fit a line takes more."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import ceil
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import ScaledTranslation

from ...files.errors import InputError
from .figures import ALARM, MUTED, NARROW, WIDTHS, Picture, Size, shortened, styled

POINTS = 72
"""To the inch."""
_LEADING = 1.35
_FITTINGS = 4


@lru_cache(maxsize=4096)
def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points."""
    return text_to_path.get_text_width_height_descent(text, FontProperties(size=size, weight=weight), False)[0]


def fitted(text: str, room: float, size: float, weight: str = "normal") -> str:
    """Anyone's text, cut to this many points."""
    text = shortened(text, 300)
    while len(text) > 2 and (width := text_width(text, size, weight)) > room:
        text = shortened(text, max(min(len(text) - 1, int(len(text) * room / width) + 1), 2))
    return text


class Page:
    """Lengths are in inches, and type is in points."""

    def __init__(self, size: Size, stretch: float = 1.0) -> None:
        self.width, self.height, self.stretch = size.width or WIDTHS["page"], size.height, stretch
        self.is_narrow = self.width < NARROW
        self.margin = 0.06 if self.is_narrow else 0.2
        self.inner = self.width - 2 * self.margin
        self.type_size = 7 if self.is_narrow else 8
        self.used, self.stretchable, self.least_stretch = self.margin, 0.0, 0.0
        self.figure = Picture((self.width, 1))
        whole: Any = self.figure.transFigure
        self._from_top = self.figure.dpi_scale_trans + ScaledTranslation(0, 1, whole)
        self._boxes: dict[Axes, tuple[float, float, float, float]] = {}

    def flexible(self, height: float, least: float) -> float:
        """The height for a part that gives or takes what `--size` needs."""
        self.stretchable += height
        self.least_stretch = max(self.least_stretch, min(least / height, 1))
        return height * self.stretch

    def axes(self, height: float, left: float = 0, right: float = 0, **options: Any) -> Axes:
        """`left` and `right` are the room to leave beside it."""
        axes = self.figure.add_axes((0, 0, 1, 1), **options)
        axes.tick_params(labelsize=self.type_size)
        self.used += height
        self._boxes[axes] = self.margin + left, self.used, self.inner - left - right, height
        return axes

    def head(self, title: str, facts: Sequence[str], *, alarming: bool = False) -> None:
        size = 9 if self.is_narrow else 12
        self._line(fitted(title, self.inner * POINTS, size, "bold"), size, weight="bold")
        self.note(facts, ALARM if alarming else MUTED)
        self.used += 0.06

    def note(self, facts: Sequence[str], color: str = MUTED) -> None:
        """As many on a line as fit."""
        room, lines = self.inner * POINTS, []
        for fact in facts:
            if lines and text_width(joined := f"{lines[-1]}  ·  {shortened(fact, 300)}", self.type_size) <= room:
                lines[-1] = joined
            else:
                lines.append(fitted(fact, room, self.type_size))
        for line in lines:
            self._line(line, self.type_size, color=color)

    def key(self, entries: Mapping[str, Artist], left: float = 0, handle: float = 1.6) -> None:
        """A legend, in as few rows as fit. `handle` is the length of a sample, in type sizes."""
        if not entries:
            return
        size, room = self.type_size, (self.inner - left) * POINTS
        names = [fitted(name, room - (handle + 0.5) * size, size) for name in entries]
        widths = [text_width(name, size) + (handle + 1.4) * size for name in names]

        def needed(columns: int) -> float:
            rows, longer = divmod(len(names), columns)
            starts = [column * rows + min(column, longer) for column in range(columns + 1)]
            return sum(max(widths[starts[column] : starts[column + 1]]) for column in range(columns)) - size

        columns = max((count for count in range(1, len(names) + 1) if needed(count) <= room), default=1)
        place = {"bbox_to_anchor": (self.margin + left, -self.used - 0.03), "bbox_transform": self._from_top}
        gaps = {"borderpad": 0, "borderaxespad": 0, "columnspacing": 1, "handletextpad": 0.4, "labelspacing": 0.4}
        style: Any = {"loc": "upper left", "ncols": columns, "fontsize": size, "handlelength": handle}
        self.figure.legend(list(entries.values()), names, **style, **place, **gaps)
        self.used += ceil(len(names) / columns) * 1.42 * size / POINTS + 0.03

    def finished(self) -> Picture:
        height = self.height or self.used + self.margin
        self.figure.set_size_inches(self.width, height)
        for axes, (left, bottom, wide, high) in self._boxes.items():
            axes.set_position((left / self.width, 1 - bottom / height, wide / self.width, high / height))
        return self.figure

    def _line(self, text: str, size: float, **style: Any) -> None:
        self.figure.text(self.margin, -self.used - size / POINTS, text, size=size, transform=self._from_top, **style)
        self.used += _LEADING * size / POINTS


def compose(draw: Callable[[Page], object], size: Size) -> Picture:
    """A height is met by drawing again: only a first draft shows how much of it the words take."""
    with styled():
        draw(page := Page(size))
        for _ in range(_FITTINGS if size.height else 0):
            spare = (size.height or 0) - page.used - page.margin
            if -0.01 < spare < 0.05:
                break
            if (stretch := page.stretch + spare / page.stretchable) < page.least_stretch:
                least = page.used + page.margin + page.stretchable * (page.least_stretch - page.stretch)
                raise InputError(f"--size is too low: give this picture {least + 0.05:.1f} inches, or only a width")
            draw(page := Page(size, stretch))
        return page.finished()
