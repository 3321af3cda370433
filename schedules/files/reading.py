"""Read schedule files."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...files.errors import InputError
from ...files.json_files import json_label, parse_json
from ...files.tables import Table
from ...files.text import TextFile, quoted
from ...topologies.formats import graphml
from ...topologies.node_maps import Entry, Roll, table_entries, tree_of
from ...topologies.topology import Ints, Topology
from ..result import FORMAT
from ..schedule import MAX_COLOR, UNDECIDED

_COLOR_KEYS = ("colors", "slots", "schedule", "coloring")
_SLOT_NAMES = ("slot", "color", "timeslot")


@dataclass(frozen=True, eq=False)
class SavedSchedule:
    colors: Ints
    parent: Ints | None = None
    absent: frozenset[int] = frozenset()
    document: dict[str, Any] = field(default_factory=dict)
    """Every key of a JSON file, unchecked: the rule it claims, its parameters, its method's details."""


class _Content(NamedTuple):
    """What a file says, before it is matched with a network."""

    slots: Iterable[Entry]
    parents: Iterable[Entry] | None
    document: dict[str, Any]


def read_schedule(topology: Topology, path: str | Path) -> SavedSchedule:
    """Read JSON, a table or GraphML. Missing, unknown and repeated nodes are one error that names them all."""
    file = TextFile.read(path)
    repeats: list[str] = []
    if file.opening in "{[" or file.suffix == ".json":
        slots, parents, document = _from_json(file, parse_json(file, repeats))
    elif file.opening == "<":
        slots, parents, document = _from_graphml(file)
    else:
        slots, parents, document = _from_table(file)
    roll = Roll(topology, file, repeats)
    colors = np.full(len(topology), UNDECIDED, dtype=np.int64)
    mentioned = set()
    for where, label, value in slots:
        mentioned.add(node := roll.tick(where, label))
        if node is not None:
            colors[node] = _color(file, where, label, value)
    absent = set()
    for key in ("undecided", "absent"):
        for label in _labels_under(file, document, key):
            node = roll.find(label)
            if node is None or node not in mentioned:
                roll.tick(key, label)
            if key == "absent" and node is not None and colors[node] == UNDECIDED:
                absent.add(node)
    roll.check(complete=True)
    parent = None if parents is None else tree_of(topology, file, parents, Roll(topology, file), one_root=False)
    return SavedSchedule(colors, parent, frozenset(absent), document)


def _from_json(file: TextFile, content: Any) -> _Content:
    """Our own result, a map from node to slot, a list of records, or a list of slots for nodes 0, 1, 2 and so on."""
    document: dict[str, Any] = {}
    key = "slots"
    if isinstance(content, dict) and any(isinstance(value, dict | list) for value in content.values()):
        document = content
        _check_format(file, document)
        key = next((key for key in _COLOR_KEYS if isinstance(document.get(key), dict | list)), "colors")
        content = document.get(key)
    if isinstance(content, dict):
        slots = [(key, label, value) for label, value in content.items()]
    elif isinstance(content, list):
        slots = [_listed(file, f"{key}[{number}]", number, item) for number, item in enumerate(content)]
    else:
        raise InputError(f'{file.name} holds no schedule: expected "colors", or a map from each node to its slot')
    parents = document.get("parent")
    if parents is not None and not isinstance(parents, dict):
        raise file.error("parent", "expected a map from each node to its parent")
    return _Content(slots, None if parents is None else [("parent", *item) for item in parents.items()], document)


def _listed(file: TextFile, where: str, number: int, item: Any) -> Entry:
    if not isinstance(item, dict):
        return where, str(number), item
    name = next((name for name in _SLOT_NAMES if name in item), None)
    if name is None:
        raise file.error(where, 'expected a "node" and its "slot"')
    return where, json_label(file, where, item.get("node", item.get("id"))), item[name]


def _from_table(file: TextFile) -> _Content:
    table = Table(file)
    return _Content(table_entries(table, "slot"), table_entries(table, "parent") if table.has("parent") else None, {})


def _from_graphml(file: TextFile) -> _Content:
    slots: list[Entry] = []
    parents: list[Entry] = []
    document: Any = {}
    for element, data in graphml.parts(file):
        if element.tag == "node":
            label = element.attributes.get("id", "")
            slots.append((element.line, label, next((data[name] for name in _SLOT_NAMES if name in data), None)))
            if "parent" in data:
                parents.append((element.line, label, data["parent"]))
        elif "slotweave" in data:
            document = parse_json(TextFile(f"the result in {file.name}", data["slotweave"]))
    if not isinstance(document, dict) or not (document or any(value is not None for _, _, value in slots)):
        raise InputError(f'{file.name} holds no schedule: its nodes have no "slot"')
    _check_format(file, document)
    return _Content(slots, parents if parents or document.get("rule") in ("pseudo", "strategic") else None, document)


def _check_format(file: TextFile, document: dict[str, Any]) -> None:
    version = document.get("format", FORMAT)
    if type(version) not in (int, float) or not version >= 1:
        raise file.error("format", f"{quoted(version)} is not a format number")
    if version > FORMAT:
        raise InputError(f"{file.name} has format {version}, and this release reads up to {FORMAT}: upgrade slotweave")


def _labels_under(file: TextFile, document: dict[str, Any], key: str) -> list[str]:
    listed = document.get(key) or []
    if not isinstance(listed, list):
        raise file.error(key, "expected a list of nodes")
    return [json_label(file, key, item) for item in listed]


def _color(file: TextFile, where: int | str, label: str, value: Any) -> int:
    text = "" if value is None else str(value).strip()
    if not text:
        return UNDECIDED
    # 3.0 and 3e0 come from tools that hold every number as a float. 3.000 may be three thousand.
    if re.fullmatch(r"\+?\d{1,20}(?:[.,]0{1,2}|\.0{4,}|(?:\.\d+)?[eE]\+?\d{1,2})?", text):
        number = float(text.replace(",", "."))
        if number.is_integer() and number <= MAX_COLOR:
            return int(number)
    cause = f"the slot of {quoted(label)} is {quoted(text)}, not a whole number from 0 to {MAX_COLOR:,}"
    raise file.error(where, cause)
