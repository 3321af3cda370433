"""Bars and columns, in characters."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from rich.style import Style
from rich.text import Text

from .look import Look

NAME_WIDTH = 10
_EIGHTHS = " ▁▂▃▄▅▆▇█"


def brief(number: int) -> str:
    """In at most 6 characters."""
    for unit, size in (("T", 10**12), ("G", 10**9), ("M", 10**6)):
        if number >= size * 0.9995:
            return f"{number / size:.3g}{unit}"
    return f"{number:,}" if number < 100_000 else f"{number / 1000:.0f}k"


def percent(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{100 * part // whole if whole else 100}%"


def bar(part: int, whole: int, width: int, style: Style, look: Look, *, track: bool = True) -> Text:
    filled = min(width, max(width * part // whole, part > 0)) if whole else 0
    rest = ("━" if look.paints else "─") if track else " "
    return Text.assemble((look.text("━" * filled), style), (look.text(rest * (width - filled)), look.faint))


def squeezed(values: ArrayLike, width: int) -> list[int]:
    """At most `width` values, each the largest of a stretch."""
    array = np.asarray(values, dtype=np.int64)
    starts = np.arange(min(width, len(array))) * len(array) // max(1, min(width, len(array)))
    return np.maximum.reduceat(array, starts).tolist() if len(array) else []


def columns(values: Sequence[int], styles: Sequence[Style], height: int, look: Look, each: str = "#") -> list[Text]:
    """The rows of a column chart, top first. In `each`, which is one column's cells, a space is a gap."""
    most, signs = max(values, default=0) or 1, look.text(_EIGHTHS)
    eighths = [-(-8 * height * value // most) for value in values]
    return [
        Text.assemble(
            *(
                (each.replace("#", signs[min(max(size - 8 * row, 0), 8)]), style)
                for size, style in zip(eighths, styles, strict=True)
            )
        )
        for row in reversed(range(height))
    ]


def sides(left: Text, right: Text, width: int) -> Text:
    left.truncate(max(width - right.cell_len, 0), overflow="crop", pad=True)
    return left + right


def heading(title: str, note: str, width: int, look: Look) -> Text:
    return sides(look.styled((title, look.muted + look.bright)), look.styled((note, look.muted)), width)


def named(name: str, value: Text, look: Look) -> Text:
    return look.styled((f"{name} ".ljust(NAME_WIDTH), look.muted)) + value


def wrapped(text: Text, width: int, indent: int) -> list[Text]:
    """Broken at spaces, with all rows but the first indented."""
    rows = []
    while text.cell_len > width and (cut := text.plain.rfind(" ", indent + 1, width + 1)) > 0:
        rows.append(text[:cut])
        text = Text(" " * indent) + text[cut + 1 :]
    return [*rows, text]
