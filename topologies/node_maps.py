"""Files that give each node one value: its slot, or its parent."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from ..files.errors import InputError
from ..files.json_files import json_label
from ..files.tables import Table
from ..files.text import TextFile, quoted
from .topology import Ints, Topology
from .trees import tree_from_parents

Entry = tuple[int | str, str, Any]
"""Where in the file, a node's label, and its value."""


class Roll:
    """Ticks off the nodes that a file names, to report all its unknown, repeated and missing ones at once."""

    def __init__(self, topology: Topology, file: TextFile, repeated: Iterable[str] = ()) -> None:
        self._topology, self._file = topology, file
        self._seen = bytearray(len(topology))
        self._unknown: list[str] = []
        self._repeated = [quoted(label) for label in repeated]

    def find(self, label: str) -> int | None:
        node = self._topology.ids.get(label)
        return self._loose_ids.get(_loose(label)) if node is None else node

    def tick(self, where: int | str, label: str) -> int | None:
        """The node's id, or None if there is no such node."""
        node = self.find(label)
        if node is None or self._seen[node]:
            mention = quoted(label) + f" (line {where})" * isinstance(where, int)
            (self._unknown if node is None else self._repeated).append(mention)
        else:
            self._seen[node] = True
        return node

    def check(self, *, complete: bool) -> None:
        pairs = zip(self._topology.labels, self._seen, strict=True)
        missing = [quoted(label) for label, seen in pairs if not seen] if complete else []
        faults = [
            f"{len(names):,} {kind} node{'s' * (len(names) > 1)}: {', '.join(names[:8])}{', ...' * (len(names) > 8)}"
            for kind, names in (("missing", missing), ("unknown", self._unknown), ("repeated", self._repeated))
            if names
        ]
        if faults:
            raise InputError(f"{self._file.name} does not fit {self._topology.name}: {'; '.join(faults)}")

    @cached_property
    def _loose_ids(self) -> dict[str, int]:
        return {_loose(label): node for node, label in enumerate(self._topology.labels)}


def table_entries(table: Table, role: str) -> Iterator[Entry]:
    """The column with that role, or the second of two columns that have no known names."""
    node, value = 0, 1
    if table.columns:
        value = table.column(role).at
        node = table.column("node").at if table.has("node") or len(table.header) > 2 else 1 - value
    for line, cells in table.rows():
        if len(cells) > 2 and not table.columns:
            raise table.file.error(line, f"expected a node and its {role}, not {len(cells)} values; add a header")
        yield line, cells[node], cells[value] if value < len(cells) else ""


def tree_of(topology: Topology, file: TextFile, entries: Iterable[Entry], roll: Roll, *, one_root: bool) -> Ints:
    """The tree that gives each node its parent. A root has none, an empty one, or -1."""
    labels, parents = topology.labels, {}
    for where, label, value in entries:
        node = roll.tick(where, label)
        if node is None or value in (None, ""):
            continue
        name = json_label(file, str(where), value)
        if (above := roll.find(name)) is not None:
            parents[labels[node]] = labels[above]
        elif name != "-1":
            raise file.error(where, f"the parent {quoted(name)} of {quoted(label)} is not in {topology.name}")
    roll.check(complete=False)
    return tree_from_parents(topology, parents, file.name, one_root=one_root)


def _loose(label: str) -> str:
    """A label without what an editor may change unseen: padding, line ends, the encoding of accents."""
    return unicodedata.normalize("NFC", label.strip().replace("\r\n", "\n").replace("\r", "\n"))
