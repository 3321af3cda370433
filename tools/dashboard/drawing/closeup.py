"""The parts of the panel that are about single nodes: the selected one, and who said what."""

from collections.abc import Iterator, Sequence
from itertools import islice

from rich.style import Style
from rich.text import Text

from ....emulator.engine.reports import Sent, Waits
from ....topologies.trees import ROOT
from ...traces.reader import MALFORMED
from ...traces.transcript import CONFLICT, EVENT, Entry, cell_names, happenings, message, words
from ..state.scene import Scene, Snapshot
from .charts import NAME_WIDTH, heading, named, wrapped
from .look import Look
from .viewport import Viewport

MOST_OVERHEARD = 1000
"""With more nodes than this on screen, their messages are not fetched."""
_FEW, _MOST_NAMED = 8, 40
_MOST_RECALLED = 200


class Closeup:
    def __init__(self, scene: Scene, snapshot: Snapshot, width: int, look: Look) -> None:
        self._scene, self._snapshot, self._width, self._look = scene, snapshot, width, look
        self._labels = scene.network.labels
        self.listed = 0, 0
        """How many entries the last list showed, and had."""

    def node(self, node: int, rivals: Sequence[int], height: int) -> list[Text]:
        """Long values take more rows where there are some to spare."""
        look, facts = self._look, list(self._facts(node, rivals))
        title = Text.assemble(("NODE ", look.muted + look.bright), (look.text(self._labels[node]), look.bright))
        rows, spare = [title], height - 1 - len(facts)
        whole = {name: wrapped(named(name, look.styled(value), look), self._width, NAME_WIDTH) for name, value in facts}
        extra = {}
        for name in sorted(whole, key=lambda name: (name != "waits for", name == "rivals")):
            extra[name] = max(min(len(whole[name]) - 1, spare, 3 if height > 10 else 1), 0)
            spare -= extra[name]
        for name, parts in whole.items():
            rows += [*parts[: extra[name]], Text(" ").join(_unindented(parts[extra[name] :]))]
        return rows[:height]

    def round(self, viewport: Viewport, scroll: int, height: int) -> list[Text]:
        """What the nodes on screen send, hear and do in this round."""
        moment, shows = self._snapshot.moment, viewport.shows
        title = f"ROUND {moment.round:,}"
        if len(viewport.nodes) > MOST_OVERHEARD:
            return self._list(title, [], 0, height, "Zoom in with i, or click a node.")
        items: list[Sent | Entry] = [
            sent for sent in moment.messages if shows[sent.sender] or any(shows[node] for node in sent.receivers)
        ]
        items += (
            entry
            for entry in happenings(moment.record, self._labels)
            if not entry.nodes or any(shows[node] for node in entry.nodes)
        )
        is_whole = moment.senders is None or moment.senders >= set(viewport.nodes.tolist())
        note = (
            "No messages." if is_whole else "Some of these nodes were off screen then: step on to see their messages."
        )
        return self._list(title, items, scroll, height, note if not is_whole or not items else "")

    def recent(self, node: int, scroll: int, height: int) -> list[Text]:
        """What one node last sent and was sent, latest first."""
        found = (
            sent
            for moment in self._snapshot.recent
            for sent in reversed(moment.messages)
            if sent.sender == node or node in sent.receivers
        )
        items = list(islice(found, _MOST_RECALLED))
        return self._list("LAST MESSAGES", items, scroll, height, "" if items else "None seen yet.", about=node)

    def _facts(self, node: int, rivals: Sequence[int]) -> Iterator[tuple[str, str]]:
        moment, (colors, decided_in, parent, cells) = self._snapshot.moment, self._snapshot.nodes
        if colors[node] < 0:
            yield "color", "none: the node is off" if node in moment.absent else "none yet"
        elif self._scene.rule.has_cells:
            yield "cells", cell_names(cells.get(node, ()))
        else:
            yield "color", f"{colors[node]}, taken in round {decided_in[node]:,}"
        if parent is not None:
            up = int(parent[node])
            yield (
                "parent",
                ("none: a root" if node not in moment.absent else "none") if up == ROOT else self._labels[up],
            )
        yield "neighbors", self._counted(moment.topology.neighbors(node).tolist())
        yield "rivals", self._counted(rivals)
        if clashes := [conflict for pair, conflict in moment.conflicts.items() if node in pair]:
            other = self._labels[clashes[0].a + clashes[0].b - node]
            yield (
                "conflict",
                f"with {other}: {clashes[0].reason}" + f", and {len(clashes) - 1} more" * bool(clashes[1:]),
            )
        account = moment.accounts.get(node)
        if colors[node] >= 0 or node in moment.absent:  # `waiting_for` is written for a node that has no color yet
            yield "waits for", "nothing"
        elif account is None:
            yield "waits for", "(not known for this round)"
        else:
            yield "waits for", self._waits(account.waits) or "something that it does not name"
        if account and account.measures:
            yield "measures", " ".join(f"{name}={_figure(value)}" for name, value in account.measures.items())

    def _waits(self, waits: Waits) -> str:
        return "; ".join(what + f" from {self._names(owing)}" * bool(owing) for what, owing in waits)

    def _counted(self, nodes: Sequence[int]) -> str:
        return f"({len(nodes):,}) " * (len(nodes) > _FEW) + self._names(nodes)

    def _names(self, nodes: Sequence[int]) -> str:
        names = [self._labels[node] if 0 <= node < len(self._labels) else f"id {node}" for node in nodes[:_MOST_NAMED]]
        return " ".join(names) + f" and {len(nodes) - len(names):,} more" * (len(nodes) > len(names)) or "none"

    def _list(
        self, title: str, items: Sequence[Sent | Entry], scroll: int, height: int, note: str, about: int | None = None
    ) -> list[Text]:
        look, first, shown = self._look, min(scroll, max(len(items) - 1, 0)), 0
        rows = wrapped(look.styled((note, look.muted)), self._width, 0) if note else []
        for item in items[first : first + height]:
            lines = wrapped(self._told(item, about), self._width, 2)
            if shown and len(rows) + len(lines) > height:
                break
            rows, shown = rows + lines, shown + 1
        self.listed = shown, len(items)
        place = f"{first + 1}-{first + shown} of {len(items):,}  PgDn" if shown < len(items) else ""
        return [heading(title, place, self._width, look), *(rows + [Text()] * height)[:height]]

    def _told(self, item: Sent | Entry, about: int | None) -> Text:
        look = self._look
        if isinstance(item, Entry):
            style = {CONFLICT: look.alarm, EVENT: look.notice}.get(item.type, look.bright)
            return look.styled((words(item, self._labels), style))
        try:
            entry = message(item, self._scene.kinds, self._labels)
        except MALFORMED:
            return look.styled(("a message that cannot be read", look.alarm))
        text = look.styled(words(entry, self._labels, only=None if about == item.sender else about))
        text.highlight_words([f": {look.text(entry.type)}"], look.kind(item.kind))
        text.highlight_regex(r"\((lost|collided)[^)]*\)", look.alarm + Style(bold=False))
        return text if about is None else look.styled((f"{item.round:,} ", look.muted)) + text


def _unindented(rows: list[Text]) -> list[Text]:
    return [rows[0], *(row[NAME_WIDTH:] for row in rows[1:])]


def _figure(value: float | str) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
