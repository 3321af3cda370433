"""What each key and the mouse do."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...topologies.topology import Floats
from .drawing.atlas import Map
from .drawing.frame import MAP_CORNER, Composer, Hint
from .drawing.status import slots_used
from .keys import Mouse
from .state.pacing import Pacer
from .state.scene import Scene, Snapshot
from .state.view import COLORINGS, Camera, View

_PAN_SHARE = 0.25
_MOST_ZOOM = 60
_LAST_ROUND = 2**62

Action = Callable[[], object]


class _Keys(NamedTuple):
    """One row of the help."""

    shown: str
    does: str
    actions: Mapping[str, Action]
    """By the names of their keys, with spaces between."""


class _Prompt(NamedTuple):
    question: str
    answer: Callable[[str], object]
    typed: str = ""


class Controls:
    """Unless the run is `steerable`, the keys that move it in time do nothing."""

    def __init__(self, scene: Scene, pacer: Pacer, composer: Composer, view: View, *, steerable: bool) -> None:
        self.view, self.size = view, (80, 24)
        self.note = ""
        """The answer to the last key, if it needs one."""
        self.quits = False
        self._scene, self._pacer, self._composer = scene, pacer, composer
        self._prompt: _Prompt | None = None
        self._grip: tuple[Floats, bool] | None = None
        """The point of the plane that the mouse holds, and whether it has moved it."""
        timing, looking = self._timing() if steerable else [], self._looking()
        self.help: Sequence[Hint] = [(row.shown, row.does) for row in timing + looking]
        self._timing_keys, self._looking_keys = _by_key(timing), _by_key(looking)

    @property
    def prompt(self) -> str:
        return self._prompt.question + self._prompt.typed if self._prompt else ""

    def press(self, key: str | Mouse) -> None:
        self.note, was_helping = "", self.view.shows_help
        if isinstance(key, Mouse):
            self._point(key)
            return
        self._change(shows_help=False)
        if self._prompt:
            self._type(self._prompt, key)
        elif (key := key.lower().replace(" ", "space")) in self._timing_keys:
            self._change(scroll=0)
            with self._scene.lock:
                self._timing_keys[key]()
        elif key in self._looking_keys and not (was_helping and key in ("?", "escape")):
            self._looking_keys[key]()

    def select(self, node: int) -> None:
        """The map follows a node that is not on it."""
        self._change(focus=node, scroll=0, lists_messages=None)
        if (shown := self._map) and not shown.viewport.shows[node]:
            self._change(camera=shown.viewport.aimed(self.view.camera.zoom, self._composer.plane.points[node]))

    def _timing(self) -> list[_Keys]:
        pacer, ends = self._pacer, {"home": partial(self._seek, 0), "end": partial(self._seek, _LAST_ROUND)}
        return [
            _Keys("space", "Pause, or resume", {"space p": pacer.toggle}),
            _Keys("n  right", "Pause; when paused, go one round on", {"n s . right": pacer.step}),
            _Keys("b  left", "Go one round back", {"b , left": self._back}),
            _Keys("+  -  up  down", "Faster, slower", {"+ = up": pacer.faster, "- _ down": pacer.slower}),
            _Keys("Home  End", "Go to the start, or to the end", ends),
            _Keys("g", "Go to a round", {"g": partial(self._ask, "go to round: ", self._go_to)}),
        ]

    def _looking(self) -> list[_Keys]:
        def both_ways(action: Callable[[int], None], forward: str, backward: str) -> dict[str, Action]:
            return {forward: partial(action, 1), backward: partial(action, -1)}

        pans = both_ways(lambda way: self._pan(way, 0), "l shift-right", "h shift-left")
        pans |= both_ways(lambda way: self._pan(0, way), "k shift-up", "j shift-down")
        pages = both_ways(lambda way: self._scroll(way * max(self._composer.listed[0], 1)), "page-down", "page-up")
        return [
            _Keys("/  click", "Select a node by its label", {"/": partial(self._ask, "find node: ", self._find)}),
            _Keys(
                "Tab  Shift-Tab",
                "Select the next node, or the one before",
                both_ways(self._select_next, "tab", "shift-tab"),
            ),
            _Keys("!", "Select the next node in a conflict, or stalled", {"!": self._select_trouble}),
            _Keys("i  o  wheel", "Zoom in, zoom out", both_ways(self._zoom, "i", "o")),
            _Keys("h j k l  drag", "Pan left, down, up, right; also Shift and an arrow", pans),
            _Keys("0", "Show the whole network", {"0": partial(self._change, camera=Camera())}),
            _Keys("c", "Color by slot, round of decision, traffic, or shard", {"c": self._recolor}),
            _Keys("]  [", "Highlight the next slot, or the one before", both_ways(self._highlight, "]", "[")),
            _Keys("m", "Switch the panel between messages and charts", {"m": self._switch_panel}),
            _Keys("PgDn  PgUp", "Scroll the messages", pages),
            _Keys("Esc", "Drop the selection and the highlight", {"escape": self._escape}),
            _Keys("?", "Show or hide these keys", {"?": partial(self._change, shows_help=True)}),
            _Keys("q  Ctrl-C", "Quit", {"q": self._quit}),
        ]

    @property
    def _map(self) -> Map | None:
        return self._composer.map(self.view, *self.size)

    @property
    def _snapshot(self) -> Snapshot:
        return self._scene.snapshot(self._pacer.place)

    def _change(self, **fields: object) -> None:
        self.view = self.view._replace(**fields)

    def _ask(self, question: str, answer: Callable[[str], object]) -> None:
        self._prompt = _Prompt(question, answer)

    def _type(self, prompt: _Prompt, key: str) -> None:
        if key in ("enter", "escape"):
            self._prompt = None
            if key == "enter" and prompt.typed:
                prompt.answer(prompt.typed)
        elif key == "backspace" or len(key) == 1:
            self._prompt = prompt._replace(typed=prompt.typed + key if len(key) == 1 else prompt.typed[:-1])

    def _back(self) -> None:
        if not self._pacer.back():
            self.note = "earlier rounds are no longer kept" if self._scene.history.oldest else "this is the start"

    def _seek(self, round: int) -> None:
        with self._scene.lock:
            if not self._pacer.seek(round):
                self.note = "earlier rounds are no longer kept"

    def _go_to(self, typed: str) -> None:
        if re.fullmatch("[0-9]{1,18}", digits := typed.strip().replace(",", "")):
            self._seek(int(digits))
        else:
            self.note = f'"{typed}" is not a round'

    def _find(self, typed: str) -> None:
        """The node with that label, or else the next whose label holds it."""
        labels, wanted = self._scene.network.labels, typed.strip().casefold()
        exact = [node for node, label in enumerate(labels) if label in (typed, typed.strip())]
        self._select_among(exact or [node for node, label in enumerate(labels) if wanted in label.casefold()])
        if not exact and (self.view.focus is None or wanted not in labels[self.view.focus].casefold()):
            self.note = f'no node is called "{typed}"'

    def _select_next(self, way: int) -> None:
        focus = self.view.focus
        self.select((min(way, 0) if focus is None else focus + way) % len(self._scene.network))

    def _select_trouble(self) -> None:
        moment, nodes, *_ = self._snapshot
        troubled = sorted({*(node for pair in moment.conflicts for node in pair), *moment.orphans})
        troubled = troubled or np.setdiff1d(np.flatnonzero(nodes.colors < 0), list(moment.absent)).tolist()
        self._select_among(troubled)
        self.note = "" if troubled else "no node is in a conflict or undecided"

    def _select_among(self, nodes: Sequence[int]) -> None:
        if nodes:
            focus = -1 if self.view.focus is None else self.view.focus
            self.select(next((node for node in nodes if node > focus), nodes[0]))

    def _zoom(self, way: int, at: Floats | None = None) -> None:
        """Around a point that stays where it is, or else toward the selected node. Never into empty space."""
        if not (shown := self._map) or (way > 0 and len(shown.viewport.nodes) < 2):
            return
        port, plane, focus = shown.viewport, self._composer.plane, self.view.focus
        zoom, center = min(port.camera.zoom + way, _MOST_ZOOM), port.center
        if at is not None:
            center = at + (center - at) / 2**way
        elif focus is not None and port.shows[focus]:
            center = plane.points[focus]
        self._change(camera=port.aimed(zoom, center), scroll=0)
        if (closer := self._map) and not len(closer.viewport.nodes):
            self._change(camera=port.aimed(zoom, plane.points[plane.nearest(center)]))

    def _pan(self, across: int, up: int) -> None:
        if (shown := self._map) and (port := shown.viewport).camera.zoom:
            step = _PAN_SHARE * port.size * (across, up) / port.scale
            self._change(camera=port.aimed(port.camera.zoom, port.center + step), scroll=0)
        else:
            self.note = "the whole network is in view: zoom in with i"

    def _recolor(self) -> None:
        self._change(coloring=COLORINGS[(COLORINGS.index(self.view.coloring) + 1) % len(COLORINGS)])

    def _highlight(self, way: int) -> None:
        """Through the slots that are in use, beginning with the selected node's, and then none."""
        snapshot, slot, focus = self._snapshot, self.view.slot, self.view.focus
        used = np.unique(slots_used(snapshot)).tolist()[::way]
        if slot is None and focus is not None and snapshot.nodes.colors[focus] >= 0:
            self._change(slot=int(snapshot.nodes.colors[focus]))
        else:
            self._change(slot=next((each for each in used if slot is None or (each - slot) * way > 0), None))
        self.note = "" if used else "no slot is in use yet"

    def _switch_panel(self) -> None:
        """With a node selected, its own messages come as a third choice."""
        now = self.view.lists_messages
        if self.view.focus is None:
            self._change(lists_messages=not self._composer.lists_messages(self.view), scroll=0)
        else:
            self._change(lists_messages={None: True, True: False, False: None}[now], scroll=0)

    def _scroll(self, entries: int) -> None:
        if (scroll := max(self.view.scroll + entries, 0)) < self._composer.listed[1]:
            self._change(scroll=scroll)

    def _quit(self) -> None:
        self.quits = True

    def _escape(self) -> None:
        self._change(focus=None, slot=None, scroll=0)

    def _point(self, mouse: Mouse) -> None:
        if self.view.shows_help or not (shown := self._map):
            return
        port, column, row = shown.viewport, mouse.column - MAP_CORNER[0], mouse.row - MAP_CORNER[1]
        is_on_map, point = 0 <= column < port.columns and 0 <= row < port.rows, port.point(column, row)
        if mouse.action in ("wheel-up", "wheel-down"):
            way = 1 if mouse.action == "wheel-up" else -1
            if is_on_map:
                self._zoom(way, point)
            else:
                self._scroll(-way)
        elif mouse.action == "press":
            self._grip = (point, False) if is_on_map else None
        elif mouse.action == "drag" and self._grip:
            self._grip = self._grip[0], True
            self._change(camera=port.aimed(port.camera.zoom, port.center + self._grip[0] - point))
        elif mouse.action == "release" and self._grip:
            (_, has_moved), self._grip = self._grip, None
            if not has_moved and (node := shown.node_at(column, row)) is not None:
                self.select(node)


def _by_key(rows: Sequence[_Keys]) -> dict[str, Action]:
    return {key: action for row in rows for keys, action in row.actions.items() for key in keys.split()}
