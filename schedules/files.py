"""Read and write schedule files."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..topologies.output import atomic, check_writable
from ..topologies.text import read_text
from ..topologies.topology import Ints, Topology
from ..topologies.trees import tree_from_parents
from .result import Result
from .schedule import UNDECIDED


@dataclass(frozen=True, eq=False)
class SavedSchedule:
    colors: Ints
    parent: Ints | None = None
    absent: frozenset[int] = frozenset()
    document: dict[str, Any] = field(default_factory=dict)
    """Every key of a JSON file, unchecked: the rule it claims, its parameters, its method's details."""


def read_schedule(topology: Topology, path: str | Path) -> SavedSchedule:
    document = json.loads(read_text(path))
    colors = np.array([document["colors"].get(label, UNDECIDED) for label in topology.labels])
    parents = document.get("parent")
    parent = None if parents is None else tree_from_parents(topology, parents, str(path), one_root=False)
    return SavedSchedule(colors, parent, document=document)


def check_output(path: Path) -> None:
    check_writable(path)


def save(result: Result, path: str | Path) -> None:
    with atomic(Path(path)) as file:
        file.write(json.dumps(result.to_json()).encode())
