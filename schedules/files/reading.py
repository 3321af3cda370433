"""Match what a schedule file says with a network."""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...files.errors import InputError
from ...files.json_files import json_label
from ...files.text import TextFile, quoted
from ...topologies.node_maps import Entry, Roll
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT, climb
from ..schedule import MAX_COLOR, UNDECIDED
from ..timetables.trees import LOOSE
from .content import Cell, Content, read_content


@dataclass(frozen=True, eq=False)
class SavedSchedule:
    colors: Ints
    """For a timetable: only whether a node is `UNDECIDED`."""
    parent: Ints | None
    """It has no cycle, but the network may have lost some of its links. See `match` for `LOOSE`."""
    absent: frozenset[int]
    document: dict[str, Any]
    cells: Ints | None


def read_schedule(topology: Topology, source: Any) -> SavedSchedule:
    return match(topology, read_content(source))


def match(topology: Topology, content: Content, *, exactly: bool = True) -> SavedSchedule:
    """Missing, unknown and repeated nodes are one error that names them all.

    Without `exactly`, nodes may have come and gone: a new one has no color, and it and an orphan are `LOOSE`.
    """
    file, roll = content.file, Roll(topology, content.file, content.repeats)
    colors = np.full(len(topology), UNDECIDED if content.cells is None else 0, dtype=np.int64)
    cells = None if content.cells is None else _cells(file, content.cells, roll, exactly)
    mentioned = set()
    for where, label, value in content.slots:
        if (exactly or roll.find(label) is not None) and (node := roll.tick(where, label)) is not None:
            mentioned.add(node)
            colors[node] = _number(file, where, f"slot of {quoted(label)}", value, blank=UNDECIDED)
    absent = set()
    for key in ("undecided", "absent"):
        for label in _labels_under(file, content.document, key):
            node = roll.find(label)
            if node not in mentioned and (exactly or node is not None):
                roll.tick(key, label)
            if node is not None and cells is not None:
                colors[node] = UNDECIDED
            if key == "absent" and node is not None and colors[node] == UNDECIDED:
                absent.add(node)
    roll.check(complete=exactly and cells is None)
    parent = None
    if content.parents is not None:
        parent = _parents(topology, file, content.parents, exactly=exactly, complete=exactly and cells is not None)
    return SavedSchedule(colors, parent, frozenset(absent), content.document, cells)


def _cells(file: TextFile, listed: Iterable[Cell], roll: Roll, exactly: bool) -> Ints:
    rows, strangers = array("q"), set()
    for where, slot, channel, *ends in listed:
        place = _number(file, where, "slot", slot), _number(file, where, "channel", channel)
        if not all(ends) or ends[0] == ends[1]:
            raise file.error(where, "a cell needs a sender and another node as its receiver")
        sender, receiver = roll.find(ends[0]), roll.find(ends[1])
        if sender is not None and receiver is not None:
            rows.extend((*place, sender, receiver))
        elif exactly and (label := ends[sender is not None]) not in strangers:
            strangers.add(label)
            roll.tick(where, label)
    return np.array(rows, dtype=np.int64).reshape(-1, 4)


def _parents(topology: Topology, file: TextFile, entries: Iterable[Entry], *, exactly: bool, complete: bool) -> Ints:
    """A root has no parent, an empty one, -1 or itself."""
    roll, parent = Roll(topology, file), np.full(len(topology), ROOT if exactly else LOOSE, dtype=np.int64)
    for where, label, value in entries:
        if (not exactly and roll.find(label) is None) or (node := roll.tick(where, label)) is None:
            continue
        name = label if value in (None, "") else json_label(file, str(where), value)
        if (above := roll.find(name)) is not None:
            parent[node] = ROOT if above == node else above
        elif name == "-1":
            parent[node] = ROOT
        elif exactly:
            raise file.error(where, f"the parent {quoted(name)} of {quoted(label)} is not in {topology.name}")
    roll.check(complete=complete)
    top = climb(np.maximum(parent, ROOT))[1]
    if (cyclic := top[parent[top] >= 0]).size:
        label = quoted(topology.labels[cyclic[0]])
        raise InputError(f"{file.name}: the parents of {label} lead back to it, so this is not a tree")
    return parent


def _labels_under(file: TextFile, document: dict[str, Any], key: str) -> list[str]:
    listed = document.get(key) or []
    if not isinstance(listed, list):
        raise file.error(key, "expected a list of nodes")
    return [json_label(file, key, item) for item in listed]


def _number(file: TextFile, where: int | str, what: str, value: Any, blank: int | None = None) -> int:
    if type(value) is int and 0 <= value <= MAX_COLOR:
        return value
    text = "" if value is None else str(value).strip()
    if not text and blank is not None:
        return blank
    # 3.0 and 3e0 come from tools that hold every number as a float. 3.000 may be three thousand.
    if re.fullmatch(r"\+?\d{1,20}(?:[.,]0{1,2}|\.0{4,}|(?:\.\d+)?[eE]\+?\d{1,2})?", text):
        number = float(text.replace(",", "."))
        if number.is_integer() and number <= MAX_COLOR:
            return int(number)
    raise file.error(where, f"the {what} is {quoted(text)}, not a whole number from 0 to {MAX_COLOR:,}")
