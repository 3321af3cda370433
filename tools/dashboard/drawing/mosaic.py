"""The map from afar: the network filling with color, with marks on what needs attention."""

from collections.abc import Collection, Mapping
from functools import lru_cache

import numpy as np
from rich.segment import Segment
from rich.style import Style

from ....topologies.topology import Ints
from ..state.scene import Snapshot
from .canvas import NOBODY, Canvas
from .look import Look
from .marks import COLLISION, CONFLICT, LOST, OFF, RIVAL, THE_ROOT, Mark, Picture, hops_of
from .tints import ALARM, BLANK, DARK, DIM, LEVELS, NEW_WIRE, Tints, color_of, letter_of, text_on

_MOST_ROOTS = 8
_MOST_MESSAGES = 5000


def paint(
    snapshot: Snapshot, canvas: Canvas, tints: Tints, marks: Mapping[Mark, Collection[int]], look: Look
) -> Picture:
    moment, nodes, shows = snapshot.moment, canvas.viewport.nodes, canvas.viewport.shows
    marks = {**_mishaps(snapshot, canvas), **marks}
    marks = {mark: [node for node in bearers if shows[node]] for mark, bearers in marks.items()}
    if len(marks[THE_ROOT]) > _MOST_ROOTS:
        del marks[THE_ROOT]
    absent, clashing = (np.searchsorted(nodes, marks[mark]) for mark in (OFF, CONFLICT))
    if canvas.binned:
        inks, top = tints.pooled(nodes, canvas.spots, np.bincount(absent, minlength=len(nodes)) > 0)
        scale = None if tints.meaning == "shard" or tints.slot is not None else (f"mean {tints.meaning}", top)
    else:
        inks, scale = tints.inks(nodes), (tints.meaning, tints.top) if tints.is_scale else None
    inks[absent], inks[clashing] = DARK, ALARM
    pixels = np.where(canvas.owners == NOBODY, BLANK, inks[canvas.owners])
    for a, b in moment.repair.new_links[:100] if moment.repair else ():
        pixels[canvas.line(a, b)] = NEW_WIRE
    cell = _pixel_pair if look.paints else _letter
    grid = pixels.reshape(canvas.rows, 2, canvas.columns).tolist()
    lines = [[cell(top, bottom, look) for top, bottom in zip(*row, strict=True)] for row in grid]

    numbers = _numbers(snapshot.nodes.colors, canvas) if look.paints else {}
    signs = {node: mark for mark, bearers in marks.items() for node in bearers}
    for node in [*(numbers.keys() - signs), *sorted(signs, key=lambda node: list(marks).index(signs[node]))]:
        (x, y), ink, number = canvas.cell(node), int(inks[np.searchsorted(nodes, node)]), numbers.get(node, "")
        cells = [_sign(digit, ink, None, look) for digit in number]
        cells += [_sign(signs[node].shown(look), ink, signs[node], look)] if node in signs else []
        start = max(min(x - len(number) // 2, canvas.columns - len(cells)), 0)
        lines[y][start : start + len(cells)] = cells
    return Picture(lines, [mark for mark, bearers in marks.items() if bearers][::-1], scale)


def _mishaps(snapshot: Snapshot, canvas: Canvas) -> dict[Mark, set[int]]:
    """The receivers at which a message was lost in this round."""
    places: dict[Mark, set[int]] = {LOST: set(), COLLISION: set()}
    if not canvas.binned and len(messages := snapshot.moment.messages) <= _MOST_MESSAGES:
        for hop in hops_of([sent for sent in messages if sent.arrivals]):
            if hop.mishap:
                places[hop.mishap].add(hop.receiver)
    return places


def _numbers(colors: Ints, canvas: Canvas) -> dict[int, str]:
    nodes = canvas.viewport.nodes.tolist() if canvas.numbered else []
    return {node: str(colors[node]) for node in nodes if 0 <= colors[node] < 1000}


@lru_cache(maxsize=1 << 14)
def _pixel_pair(top: int, bottom: int, look: Look) -> Segment:
    upper, lower = color_of(top, look), color_of(bottom, look)
    if upper is None:
        return Segment("▄", Style(color=lower)) if lower else Segment(" ")
    return Segment("▀", Style(color=upper, bgcolor=lower))


@lru_cache(maxsize=1 << 14)
def _letter(top: int, bottom: int, look: Look) -> Segment:
    ink = max(top, bottom, key=lambda ink: (ink >= 0 and 1 + ink % LEVELS, ink == ALARM, ink <= DIM, -ink))
    if ink >= 0:
        return Segment(letter_of(ink), Style(color=color_of(ink, look)))
    if ink == ALARM:
        return _sign(CONFLICT.sign, ink, CONFLICT, look)
    return Segment({BLANK: " ", DARK: " ", NEW_WIRE: "+"}.get(ink, "."), look.muted)


@lru_cache(maxsize=1 << 12)
def _sign(sign: str, ink: int, mark: Mark | None, look: Look) -> Segment:
    if not look.paints:
        return Segment(sign, (look.alarm if mark and mark.alarms else look.bright) + Style(reverse=True))
    if mark and mark.alarms and ink != ALARM:
        return Segment(sign, look.alarm + Style(bgcolor=color_of(DIM, look)))
    if mark and mark is not RIVAL and ink not in (ALARM, DARK):
        return Segment(sign, Style(color=look.black, bgcolor="bright_white", bold=True))
    return Segment(sign, Style(color=text_on(ink, look), bgcolor=color_of(ink, look), bold=mark is not None))
