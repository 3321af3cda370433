"""The characters and colors that a terminal can show."""

from dataclasses import dataclass
from functools import cached_property

from rich.style import Style
from rich.text import Text

from ...terminal import palette
from ...terminal.console import visible

_PLAIN_SIGNS = str.maketrans("·✓✗×◆━─…■▁▂▃▄▅▆▇█", "-+!x*=-~*__..::##")
_BASIC_COLORS = (6, 3, 13, 2, 12, 11, 5, 14, 4, 10)
"""Those of a 16-color terminal that are neither red nor gray."""


@dataclass(frozen=True, eq=False)
class Look:
    """It is hashed by identity, since it is part of a cache key for every cell of the map."""

    unicode: bool = True
    colors: str | None = "truecolor"
    """Rich's name for the color system, or None for no color."""

    @property
    def paints(self) -> bool:
        """Whether a character cell can be two colored pixels."""
        return self.unicode and self.colors is not None

    @property
    def blends(self) -> bool:
        return self.colors in ("truecolor", "256")

    def text(self, text: str) -> str:
        """Anyone's text, made safe to show."""
        text = visible(text)
        return text if self.unicode else text.translate(_PLAIN_SIGNS).encode("ascii", "backslashreplace").decode()

    def styled(self, *parts: str | tuple[str, Style]) -> Text:
        return Text.assemble(
            *(self.text(part) if isinstance(part, str) else (self.text(part[0]), part[1]) for part in parts)
        )

    def slot(self, slot: int) -> str:
        return palette.slot_color(slot) if self.blends else f"color({_BASIC_COLORS[slot % len(_BASIC_COLORS)]})"

    def gray(self, level: int) -> str:
        return palette.as_hex((level, level, level + 6)) if self.blends else "bright_black"

    def kind(self, kind: int) -> Style:
        """A type of message looks the same on the map and in the panel."""
        return Style(color=palette.kind_color(kind) if self.blends else self.slot(kind))

    def kind_sign(self, kind: int) -> str:
        """Without color, a letter stands for it."""
        return self.text("■") if self.colors else chr(ord("A") + kind % 23)

    @property
    def black(self) -> str:
        return "#101014" if self.blends else "black"

    @property
    def red(self) -> str:
        return palette.as_hex(palette.ALARM) if self.blends else "bright_red"

    @cached_property
    def bright(self) -> Style:
        return Style(bold=True)

    @cached_property
    def muted(self) -> Style:
        return Style(color=self.gray(138))

    @cached_property
    def faint(self) -> Style:
        return Style(color=self.gray(72))

    @cached_property
    def accent(self) -> Style:
        return Style(color=self.slot(0))

    @cached_property
    def alarm(self) -> Style:
        return Style(color=self.red, bold=True)

    @cached_property
    def good(self) -> Style:
        return Style(color="#46be78" if self.blends else "green", bold=True)

    @cached_property
    def notice(self) -> Style:
        return Style(color="#e1a532" if self.blends else "yellow")
