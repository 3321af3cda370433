"""What color means on the map. An *ink* is a number that stands for a hue and a level of brightness."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rich.color import Color
from rich.style import Style
from rich.text import Text

from ....topologies.topology import Ints
from ...terminal import palette
from ..state.scene import Scene, Snapshot
from ..state.view import View
from .look import Look

BLANK, NEW_WIRE, ALARM, DARK, DIM = -1, -2, -3, -4, -5
"""Inks below 0. Ever lighter grays count down from `DIM`."""
LEVELS = 4
FULL = LEVELS - 1
_RAMP, _STEPS = 1 << 32, 20
"""The hues from `_RAMP` on are the steps of a scale; those below are slots."""
_LETTERS = "0123456789abcdefghijklmnopqrstuvwyzABCDEFGHIJKLMNOPQRSTUVWYZ"
_BASIC_RAMP = (4, 12, 6, 2, 11)


class Tints(NamedTuple):
    values: Ints
    """For each node; below 0 where it has none."""
    meaning: str
    is_scale: bool
    """Whether the values are amounts, rather than names."""
    slot: int | None
    """The one that is highlighted."""
    lit: np.ndarray | None
    """The nodes that send in it."""

    @classmethod
    def of(cls, scene: Scene, snapshot: Snapshot, view: View) -> "Tints":
        colors, decided_in, _, cells = snapshot.nodes
        lit, unknown = None, np.full_like(colors, -1)
        if view.slot is not None:
            lit = colors == view.slot
            for node, taken in cells.items():
                lit[node] = any(slot == view.slot for slot, _ in taken)
        if view.coloring == "round":
            return cls(decided_in, "round of decision", True, view.slot, lit)
        if view.coloring == "traffic":
            round, sent = scene.sent_by or (snapshot.moment.round, unknown)
            return cls(
                sent, "messages sent" + f" by round {round:,}" * (round != snapshot.moment.round), True, view.slot, lit
            )
        if view.coloring == "shard":
            shards = np.zeros_like(colors) if len(snapshot.moment.record.shards) < 2 else scene.shard_of
            return cls(unknown if shards is None else shards, "shard", False, view.slot, lit)
        return cls(colors, "first slot" if cells else "slot", False, view.slot, lit)

    def inks(self, nodes: Ints) -> Ints:
        values = self.values[nodes].astype(np.int64)
        hues = _steps(values, self.top) if self.is_scale else values
        level = FULL if self.lit is None else np.where(self.lit[nodes], FULL, 0)
        return np.where(values >= 0, hues * LEVELS + level, DIM - (nodes * 2654435761 >> 13) % 3)

    @property
    def top(self) -> int:
        return max(int(self.values.max()), 1)

    def pooled(self, nodes: Ints, spots: Ints, idle: np.ndarray) -> tuple[Ints, int]:
        """Each node gets its pixel's ink: the mean there on a scale, brightening as the nodes get values.

        Under a highlight it brightens with the senders in that slot. Returns the top of the scale too.
        `idle` nodes will never have a value.
        """
        values = self.values[nodes]
        known, crowd = values >= 0, np.maximum(np.bincount(spots), 1)
        counted = np.bincount(spots, known)
        means = np.bincount(spots, values * known) / np.maximum(counted, 1)
        top = max(int(np.ceil(means.max())), 1)
        hues = _steps(means, top)
        if self.meaning == "shard":
            hues[spots] = values
        level = (np.bincount(spots, known | idle) / crowd * FULL).astype(np.int64)
        if self.lit is not None and self.slot is not None:
            counted = np.bincount(spots, self.lit[nodes])
            hues[:], level = self.slot, np.ceil(counted / max(counted.max(), 1) * FULL).astype(np.int64)
        return np.where(counted > 0, hues * LEVELS + level, DIM)[spots], top


def _steps(values: np.ndarray, top: int) -> Ints:
    return _RAMP + np.rint(values / top * (_STEPS - 1)).astype(np.int64)


@lru_cache(maxsize=1 << 12)
def color_of(ink: int, look: Look) -> str | None:
    if ink <= DIM:
        return look.gray(48 + 6 * (DIM - ink))
    if ink < 0:
        return {NEW_WIRE: "bright_white", ALARM: look.red, DARK: "black"}.get(ink)
    hue, level = divmod(ink, LEVELS)
    if not look.blends:
        basic = f"color({_BASIC_RAMP[(hue - _RAMP) * len(_BASIC_RAMP) // _STEPS]})" if hue >= _RAMP else look.slot(hue)
        return basic if 2 * level >= LEVELS else look.gray(0)
    full = palette.on_scale((hue - _RAMP) / (_STEPS - 1)) if hue >= _RAMP else palette.SLOT_COLORS[hue % palette.SIZE]
    red, green, blue = (round(48 + (0.22, 0.45, 0.7, 1)[level] * (part - 48)) for part in full)
    return palette.as_hex((red, green, blue))


@lru_cache(maxsize=1 << 12)
def text_on(ink: int, look: Look) -> str:
    """Black or white, whichever reads better there."""
    red, green, blue = Color.parse(color_of(ink, look) or "black").get_truecolor()
    is_light = 0.3 * red + 0.59 * green + 0.11 * blue > 125 if look.blends else ink % LEVELS == FULL
    return look.black if ink >= 0 and is_light else "bright_white"


def letter_of(ink: int) -> str:
    """Without half blocks or without color, a slot is a digit or a letter, and a scale runs from 0 to 9."""
    hue, level = divmod(ink, LEVELS)
    if level < FULL:
        return ":"
    return str((hue - _RAMP) * 10 // _STEPS) if hue >= _RAMP else _LETTERS[hue % len(_LETTERS)]


def scale_key(meaning: str, top: int, look: Look) -> Text:
    inks = [(_RAMP + step) * LEVELS + FULL for step in np.linspace(0, _STEPS - 1, 8).round().astype(int).tolist()]
    swatches = [("▄", Style(color=color_of(ink, look))) for ink in inks] if look.paints else ["(0..9)"]
    return Text.assemble((f"{meaning} 0 ", look.muted), *swatches, (f" {top:,}", look.muted))
