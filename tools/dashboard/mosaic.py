"""The map: the network filling with color, with marks on what needs attention."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rich.segment import Segment
from rich.style import Style

from ...topologies.topology import Ints
from ..terminal import palette
from .canvas import NOBODY, Canvas
from .look import Look
from .scene import Scene

CONFLICT, OFF, RECOLORED = "!", "×", "◆"
_BLANK, _WIRE, _NEW_WIRE, _ALARM, _DARK, _DIM = -1, -2, -3, -4, -5, -6
"""Inks below 0. Ever lighter shades count down from `_DIM`; from 0, an ink is a slot and a level of brightness."""
_SHADES = _LEVELS = 4
_LETTERS = "0123456789abcdefghijklmnopqrstuvwyzABCDEFGHIJKLMNOPQRSTUVWYZ"


class Picture(NamedTuple):
    lines: list[list[Segment]]
    marks: list[str]
    """The signs that appear in it."""


def paint(scene: Scene, canvas: Canvas, look: Look) -> Picture:
    monitor, repair = scene.monitor, scene.repair
    colors, absent = monitor.colors.copy(), list(monitor.absent)
    clashing = [node for pair in monitor.conflicts for node in pair]
    inks = _inks(colors, absent, canvas, look)
    inks[absent], inks[clashing] = _DARK, _ALARM
    pixels = np.where(canvas.owners == NOBODY, _BLANK, inks[canvas.owners])
    if canvas.beaded:
        wires = canvas.lines(monitor.topology.links())
        pixels[wires[pixels[wires] == _BLANK]] = _WIRE
    if repair and repair.new_links:
        wires = canvas.lines(np.array(repair.new_links[:100]))
        pixels[wires[pixels[wires] == _WIRE] if canvas.beaded else wires] = _NEW_WIRE
    cell = _pixel_pair if look.paints else _letter
    grid = pixels.reshape(canvas.rows, 2, canvas.columns).tolist()
    lines = [[cell(top, bottom, look) for top, bottom in zip(*row, strict=True)] for row in grid]

    marked = {RECOLORED: repair.recolored if repair else (), OFF: absent, CONFLICT: clashing}
    numbers = _numbers(colors, canvas) if look.paints else ()
    for node, text in (*numbers, *((node, sign) for sign, nodes in marked.items() for node in nodes)):
        x, y = canvas.cell(node)
        x = max(0, x - len(text) // 2)
        for column, sign in zip(range(x, canvas.columns), text, strict=False):
            lines[y][column] = _mark(sign, int(inks[node]), look)
    return Picture(lines, [sign for sign, nodes in marked.items() if nodes][::-1])


def _inks(colors: Ints, absent: list[int], canvas: Canvas, look: Look) -> Ints:
    """Where a pixel holds many nodes, it has the color of one and brightens as the others decide."""
    level, shade = _LEVELS - 1, np.arange(len(colors)) * 2654435761 >> 13
    if canvas.binned:
        spots, done = canvas.spots, colors >= 0
        latest = np.full(len(canvas.owners), -1)
        latest[spots[done]] = colors[done]
        colors = np.where(done, colors, latest[spots])
        done[absent] = True
        share = np.bincount(spots, done) / np.maximum(np.bincount(spots), 1)
        level = (share * (_LEVELS - 1)).astype(np.int64)[spots]
    cycle = palette.SIZE if look.paints else len(_LETTERS)
    return np.where(
        colors >= 0, colors % cycle * _LEVELS + level, _DIM - (2 * _SHADES if canvas.beaded else shade % _SHADES)
    )


def _numbers(colors: Ints, canvas: Canvas) -> Iterator[tuple[int, str]]:
    if canvas.numbered:
        yield from ((node, str(color)) for node, color in enumerate(colors.tolist()) if 0 <= color < 1000)


def _color(ink: int, look: Look) -> str | None:
    if ink >= 0:
        slot, level = divmod(ink, _LEVELS)
        if not look.blends:
            return look.slot(slot) if 2 * level >= _LEVELS else look.gray(0)
        share = (0.2, 0.4, 0.65, 1)[level]
        red, green, blue = (round(52 + share * (part - 52)) for part in palette.SLOT_COLORS[slot])
        return palette.as_hex((red, green, blue))
    if ink <= _DIM:
        return look.gray(44 + 7 * (_DIM - ink))
    alarm = look.alarm.color and look.alarm.color.name
    return {_WIRE: look.gray(58), _NEW_WIRE: "bright_white", _ALARM: alarm, _DARK: "black"}.get(ink)


@lru_cache(maxsize=1 << 14)
def _pixel_pair(top: int, bottom: int, look: Look) -> Segment:
    upper, lower = _color(top, look), _color(bottom, look)
    if upper is None:
        return Segment("▄", Style(color=lower)) if lower else Segment(" ")
    return Segment("▀", Style(color=upper, bgcolor=lower))


@lru_cache(maxsize=1 << 14)
def _letter(top: int, bottom: int, look: Look) -> Segment:
    """Without half blocks or without color, a slot is a digit or a letter."""
    ink = max(top, bottom, key=lambda ink: (ink >= 0, ink == _ALARM, ink <= _DIM, -ink))
    if ink >= 0:
        slot, level = divmod(ink, _LEVELS)
        return Segment(_LETTERS[slot] if level == _LEVELS - 1 else ":", Style(color=look.slot(slot)))
    if ink == _ALARM:
        return _mark(CONFLICT, ink, look)
    return Segment({_BLANK: " ", _DARK: " ", _NEW_WIRE: "+"}.get(ink, "."), look.muted)


@lru_cache(maxsize=1 << 12)
def _mark(sign: str, ink: int, look: Look) -> Segment:
    if not look.paints:
        return Segment(look.text(sign), (look.alarm if sign == CONFLICT else Style(bold=True)) + Style(reverse=True))
    dark = "#101014" if look.blends else "black"
    color = "bright_white" if sign in (CONFLICT, OFF) or ink < 0 else dark
    return Segment(sign, Style(color=color, bgcolor=_color(ink, look), bold=not sign.isdigit()))
