"""The map from close by: named nodes, their links and tree, and the round's messages as arrows on those links."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style

from ....emulator.tracing import Kind
from ..state.scene import Snapshot
from .arrangement import Arrangement, Cell, Stroke
from .look import Look
from .marks import CONFLICT, FOCUS, OFF, ORPHAN, RECOLORED, RIVAL, THE_ROOT, Hop, Mark, Picture, hops_of
from .tints import ALARM, DARK, DIM, FULL, LEVELS, Tints, color_of, text_on

_NAMED, _SELECTED, _RIVAL = Mark("node:slot", "", ""), Mark("selected", "[ ]", "[ ]"), Mark("rival", "( )", "( )")
_TREE = Mark("tree", "⠤⠤", "--")
_UNLINKED = Mark("too many links to draw", "", "")
_INK_SHARE, _DOTTED_SHARE = 0.55, 1.3
"""Solid and dotted lines are left out where they would cross more of the map's cells than this."""
_MOST_HOPS = 3000
_HEAD_PITCH = 7
"""A long link has an arrowhead every so many cells."""
_MOST_CAPTIONS = 8
"""With more senders than this, each type of message is named once."""
_UNDECIDED = DIM - 4
_BRAILLE = 0x2800


class Diagram:
    """What is drawn later lies on top: links, the tree, messages, and then nodes, which nothing covers."""

    def __init__(self, snapshot: Snapshot, arrangement: Arrangement, kinds: Sequence[Kind], look: Look) -> None:
        self._snapshot, self._arrangement, self._kinds, self._look = snapshot, arrangement, kinds, look
        self._columns, self._rows = arrangement.viewport.columns, arrangement.viewport.rows
        self._lines = [[Segment(" ")] * self._columns for _ in range(self._rows)]
        self._dots: dict[Cell, tuple[int, Style]] = {}
        self._written: set[Cell] = set()
        self._seen: dict[Mark, None] = {_NAMED: None}

    def draw(self, tints: Tints, marks: Mapping[Mark, Collection[int]]) -> Picture:
        marks = {mark: set(bearers) for mark, bearers in marks.items()}
        names = self._arrangement.names
        for node, ink in zip(names, tints.inks(self._arrangement.viewport.nodes).tolist(), strict=True):
            self._node(node, ink, [mark for mark, bearers in marks.items() if node in bearers], tints)
        self._links(marks[FOCUS], tints)
        hops = (hop for hop in hops_of(self._snapshot.moment.messages) if hop.sender in names or hop.receiver in names)
        self._messages(list(dict.fromkeys(hops))[:_MOST_HOPS], marks[FOCUS])
        seen = sorted(self._seen, key=lambda mark: not mark.alarms)
        return Picture(self._lines, seen, (tints.meaning, tints.top) if tints.is_scale else None)

    def _node(self, node: int, ink: int, marks: list[Mark], tints: Tints) -> None:
        look, color = self._look, int(self._snapshot.nodes.colors[node])
        value = color if look.colors or tints.meaning.endswith("slot") else int(tints.values[node])
        state = next((mark for mark in (CONFLICT, ORPHAN, OFF, RECOLORED) if mark in marks), None)
        frame = _SELECTED if FOCUS in marks else _RIVAL if RIVAL in marks else None
        self._seen |= dict.fromkeys(filter(None, (state, frame, THE_ROOT if THE_ROOT in marks else None)))
        if value != color:
            self._seen = {Mark(f"node:{tints.meaning}", "", ""): None} | self._seen
            self._seen.pop(_NAMED, None)

        ink = ALARM if state and state.alarms else DARK if state is OFF else _UNDECIDED if ink < 0 else ink
        if look.colors:
            style = Style(color=text_on(ink, look), bgcolor=color_of(ink, look))
        else:
            style = Style(reverse=ink == ALARM or (ink >= 0 and ink % LEVELS == FULL))
        name = THE_ROOT.shown(look) * (THE_ROOT in marks) + self._arrangement.names[node]
        rest = f":{value}" * (value >= 0) + (state.shown(look) if state else "")
        margin = " " * (cell_len(name + rest) < 3 or not (look.colors or frame))
        edge = Style(color=look.black, bgcolor="bright_white", bold=True) if frame is _SELECTED else look.bright
        left, right = (frame.sign[0], frame.sign[-1]) if frame else ("", "")
        parts = (left, edge), (margin + name, style + Style(bold=True)), (rest + margin, style), (right, edge)
        self._write(self._arrangement.cells[node], parts)

    def _links(self, focus: Collection[int], tints: Tints) -> None:
        look, moment, parent = self._look, self._snapshot.moment, self._snapshot.nodes.parent
        nodes = self._arrangement.viewport.nodes
        source, others = moment.topology.spread(nodes)
        ends = np.column_stack((nodes[source], others))
        ends = ends[(ends[:, 0] < ends[:, 1]) | ~self._arrangement.viewport.shows[others]]
        links = [(a, b) for a, b in ends[:_MOST_HOPS].tolist()]
        tree = [] if parent is None else [(a, b) for a, b in links if parent[a] == b or parent[b] == a]
        is_dotted = parent is not None or not look.colors
        if self._has_room(links):
            self._strokes(links, look.faint, sparse=is_dotted)
        elif self._has_room(links, _DOTTED_SHARE):
            self._strokes(links, look.faint, sparse=True)
        else:
            self._seen[_UNLINKED] = None
        self._strokes([link for link in links if not set(link).isdisjoint(focus)], look.muted, sparse=is_dotted)
        self._strokes(tree, look.muted)
        self._seen |= {_TREE: None} if tree else {}
        if tints.lit is not None and self._snapshot.nodes.cells and parent is not None:
            self._strokes([(a, b) for a, b in tree if tints.lit[a if parent[a] == b else b]], look.bright)
        added = set(moment.repair.new_links if moment.repair else ())
        self._strokes([(a, b) for a, b in links if (a, b) in added or (b, a) in added], look.bright)

    def _messages(self, hops: list[Hop], focus: Collection[int]) -> None:
        """Where messages cross, each colors the half that it heads for. Without color, each has a letter."""
        look, ways = self._look, {(hop.sender, hop.receiver): hop.kind for hop in hops}
        links = {(min(way), max(way)) for way in ways}
        is_solid, is_dotted = self._has_room(links), self._has_room(links, _DOTTED_SHARE)
        for (a, b), kind in ways.items():
            if (is_near := a in focus or b in focus) or is_dotted:
                path = self._arrangement.path(a, b)
                half = path[len(path) // 2 * ((b, a) in ways) :]
                self._stroke(a, b, half, look.kind(kind), sparse=not (is_solid or is_near))
        for hop in sorted(hops, key=lambda hop: hop.mishap is None):
            self._arrowhead(hop, is_solid)
        is_crowded = len({(hop.sender, hop.kind) for hop in hops}) > _MOST_CAPTIONS
        captioned = set()
        for hop in sorted(hops, key=lambda hop: -len(self._arrangement.path(hop.sender, hop.receiver))):
            if (subject := hop.kind if is_crowded else (hop.sender, hop.kind)) not in captioned and self._caption(hop):
                captioned.add(subject)
            elif not look.colors and (free := self._free(hop)):
                self._write(free[-1], [(look.kind_sign(hop.kind), Style())])

    def _arrowhead(self, hop: Hop, is_roomy: bool) -> None:
        """In the last free cell before the receiver, or if that is off the map, in the first after the sender."""
        look, turns = self._look, self._arrangement.heading(hop.sender, hop.receiver)
        free = self._free(hop)[:: -1 if hop.receiver in self._arrangement.cells else 1]
        if free and hop.mishap:
            self._seen[hop.mishap] = None
            self._write(free[0], [(hop.mishap.shown(look), look.alarm)])
        elif free:
            heads = "→↗↑↖←↙↓↘" if look.unicode else ">^<v"
            head = heads[round(turns * len(heads)) % len(heads)]
            for cell in free[: len(free) // 2 if is_roomy else 0 : _HEAD_PITCH] or free[:1]:
                self._write(cell, [(head, look.kind(hop.kind) + look.bright)])

    def _caption(self, hop: Hop) -> bool:
        """Write its type across the link if that covers little."""
        look, free = self._look, self._free(hop)
        name = look.text(self._kinds[hop.kind].name)
        half = cell_len(name) // 2 + 1
        for column, row in sorted(free[1:-1], key=lambda cell: abs(free.index(cell) - len(free) / 2)):
            covered = {(x, row) for x in range(column - half, column + half + 1)}
            fits = half <= column < self._columns - half and covered.isdisjoint(self._written)
            if fits and len(covered.intersection(free)) <= len(free) - 2:
                self._write((column, row), [(name, look.kind(hop.kind))])
                return True
        return False

    def _free(self, hop: Hop) -> list[Cell]:
        return [cell for cell, _, _ in self._arrangement.path(hop.sender, hop.receiver) if cell not in self._written]

    def _has_room(self, links: Collection[tuple[int, int]], share: float = _INK_SHARE) -> bool:
        room = share * self._columns * self._rows
        return len(links) < room and sum(len(self._arrangement.path(*link)) for link in links) <= room

    def _strokes(self, links: Iterable[tuple[int, int]], style: Style, *, sparse: bool = False) -> None:
        for a, b in links:
            self._stroke(a, b, self._arrangement.path(a, b), style, sparse=sparse)

    def _stroke(self, a: int, b: int, path: Sequence[Stroke], style: Style, *, sparse: bool = False) -> None:
        """A cell has one color, so only lines of the same style share it."""
        plain = "" if self._look.unicode else "." if sparse else "-/|\\"[round(self._arrangement.heading(a, b) * 8) % 4]
        for cell, solid, dotted in path:
            dots, is_grazed = dotted if sparse else solid, bool(plain) and solid.bit_count() == 1
            if dots and not is_grazed and cell not in self._written:
                earlier, its_style = self._dots.get(cell, (0, style))
                dots |= earlier * (its_style == style)
                self._dots[cell] = dots, style
                self._lines[cell[1]][cell[0]] = Segment(plain or chr(_BRAILLE + dots), style)

    def _write(self, middle: Cell, parts: Iterable[tuple[str, Style]]) -> None:
        """Text around a cell, kept on the map. A wide character leaves an empty segment in its second cell."""
        segments = [
            Segment(piece, style) for text, style in parts for char in text for piece in (char, "")[: cell_len(char)]
        ][: self._columns]
        start, row = min(max(middle[0] - len(segments) // 2, 0), self._columns - len(segments)), middle[1]
        self._lines[row][start : start + len(segments)] = segments
        self._written.update((column, row) for column in range(start, start + len(segments)))
