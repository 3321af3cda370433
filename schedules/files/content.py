"""What a schedule file says, before it is matched with a network."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...files.errors import InputError, log
from ...files.json_files import json_label, parse_json
from ...files.tables import Table
from ...files.text import TextFile, quoted
from ...topologies.columns import network_table
from ...topologies.formats.graphs import graphml
from ...topologies.node_maps import Entry, table_entries
from ...topologies.topology import label_of
from ..result import FORMAT, Result

_COLOR_KEYS = ("colors", "slots", "schedule", "coloring")
_SLOT_NAMES = ("slot", "color", "timeslot")
_CHANNEL = re.compile(r"(?i).*(?:chann?el|freq).*|chan|ch|ch[\W_]?(?:offset|id|no)")

Cell = tuple[int | str, Any, Any, str, str]
"""Where in the file, the slot, the channel, and the labels of the sender and the receiver."""


@dataclass(frozen=True)
class Content:
    file: TextFile
    slots: Iterable[Entry] = ()
    cells: Iterable[Cell] | None = None
    """In place of `slots`, for a timetable."""
    parents: Iterable[Entry] | None = None
    document: dict[str, Any] = field(default_factory=dict)
    """Every key of a JSON file, unchecked: the rule it claims, its parameters, its method's details."""
    repeats: list[str] = field(default_factory=list)


def read_content(source: Any) -> Content:
    """From JSON, a table or GraphML; or from a `Result`, or from the Python form of what such JSON may hold."""
    if isinstance(source, Result):
        return _from_json(TextFile("the schedule", ""), source.to_json(), [])
    if isinstance(source, Mapping | list | tuple | np.ndarray):
        return _from_json(TextFile("the schedule", ""), _as_json(source), [])
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path, a result or each node's slot, not {type(source).__name__}")
    file = TextFile.read(os.fspath(source))
    if file.opening in "{[" or file.suffix == ".json":
        repeats: list[str] = []
        return _from_json(file, parse_json(file, repeats), repeats)
    return _from_graphml(file) if file.opening == "<" else _from_table(network_table(file))


def _as_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {label_of(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return value if isinstance(value, int | float | None) else str(value)


def _from_json(file: TextFile, content: Any, repeats: list[str]) -> Content:
    """Our own result, a map from node to slot, a list of records, or a list of slots for nodes 0, 1, 2 and so on."""
    document: dict[str, Any] = {}
    key = "slots"
    if isinstance(content, dict) and any(isinstance(value, dict | list) for value in content.values()):
        document = content
        _check_format(file, document)
        keys = (key for key in ("timetable", *_COLOR_KEYS) if isinstance(document.get(key), dict | list))
        key = next(keys, "colors")
        content = document.get(key)
    parents = document.get("parent")
    if parents is not None and not isinstance(parents, dict):
        raise file.error("parent", "expected a map from each node to its parent")
    parents = None if parents is None else [("parent", *item) for item in parents.items()]
    records = [item for item in content if isinstance(item, dict)] if isinstance(content, list) else []
    if key == "timetable" or (records and "sender" in records[0]):
        return Content(file, (), _json_cells(file, key, content), parents, document, repeats)
    if isinstance(content, dict):
        slots = [(key, label, value) for label, value in content.items()]
    elif isinstance(content, list):
        slots = [_listed(file, f"{key}[{number}]", number, item) for number, item in enumerate(content)]
    else:
        raise InputError(f'{file.name} holds no schedule: expected "colors", or a map from each node to its slot')
    _warn_of_channels(file, [*{name for record in records for name in record}, *document])
    return Content(file, slots, None, parents, document, repeats)


def _listed(file: TextFile, where: str, number: int, item: Any) -> Entry:
    if not isinstance(item, dict):
        return where, str(number), item
    name = next((name for name in _SLOT_NAMES if name in item), None)
    if name is None:
        raise file.error(where, 'expected a "node" and its "slot"')
    return where, json_label(file, where, item.get("node", item.get("id"))), item[name]


def _json_cells(file: TextFile, key: str, items: Any) -> Iterator[Cell]:
    if not isinstance(items, list):
        raise file.error(key, "expected a list of cells")
    for number, item in enumerate(items):
        where = f"{key}[{number}]"
        try:
            slot, channel, sender, receiver = item["slot"], item["channel"], item["sender"], item["receiver"]
        except (KeyError, TypeError):
            raise file.error(where, 'expected a "slot", a "channel", a "sender" and a "receiver"') from None
        yield where, slot, channel, json_label(file, where, sender), json_label(file, where, receiver)


def _from_table(table: Table) -> Content:
    # Beside a node column, names such as start and end mean the ends of a link only where there are channels.
    if table.has("slot", "target") and (_channels_in(table.header) if table.has("node") else table.has("source")):
        return Content(table.file, cells=_table_cells(table))
    _warn_of_channels(table.file, table.header)
    parents = table_entries(table, "parent") if table.has("parent") else None
    return Content(table.file, table_entries(table, "slot"), parents=parents)


def _table_cells(table: Table) -> Iterator[Cell]:
    """With no channel column, every cell is on channel 0."""
    roles = ("slot", "source" if table.has("source") else "node", "target")
    slot, sender, receiver = (table.column(role).at for role in roles)
    names = _channels_in(table.header)
    if len(names) > 1:
        both = " and ".join(map(quoted, names[:2]))
        raise InputError(f"{table.file.name}: {both} could both be the channel column; rename one")
    channel = table.header.index(names[0]) if names else None
    for line, row in table.rows():
        yield line, row[slot], 0 if channel is None else row[channel], row[sender], row[receiver]


def _from_graphml(file: TextFile) -> Content:
    slots: list[Entry] = []
    parents: list[Entry] = []
    document: Any = {}
    attributes: set[str] = set()
    for element, data in graphml.parts(file):
        if element.tag == "node":
            label = element.attributes.get("id", "")
            slots.append((element.line, label, next((data[name] for name in _SLOT_NAMES if name in data), None)))
            attributes.update(data)
            if "parent" in data:
                parents.append((element.line, label, data["parent"]))
        elif "slotweave" in data:
            document = parse_json(TextFile(f"the result in {file.name}", data["slotweave"]))
    if not isinstance(document, dict) or not (document or any(value is not None for _, _, value in slots)):
        raise InputError(f'{file.name} holds no schedule: its nodes have no "slot"')
    _check_format(file, document)
    _warn_of_channels(file, attributes)
    has_tree = parents or document.get("rule") in ("pseudo", "strategic")
    return Content(file, slots, None, parents if has_tree else None, document)


def _channels_in(names: Iterable[str]) -> list[str]:
    return sorted(name for name in names if _CHANNEL.fullmatch(name[:100]))


def _warn_of_channels(file: TextFile, names: Iterable[str]) -> None:
    for name in _channels_in(names)[:1]:
        log.warning(
            f"{file.name}: {quoted(name)} is not used, so all nodes count as being on one channel; "
            "only a timetable has channels, with the columns slot, channel, sender and receiver"
        )


def _check_format(file: TextFile, document: dict[str, Any]) -> None:
    version = document.get("format", FORMAT)
    if type(version) not in (int, float) or not version >= 1:
        raise file.error("format", f"{quoted(version)} is not a format number")
    if version > FORMAT:
        raise InputError(f"{file.name} has format {version}, and this release reads up to {FORMAT}: upgrade slotweave")
