"""Read a tree from a JSON file with a `parent` key."""

import json
from pathlib import Path

from .text import read_text
from .topology import Ints, Topology
from .trees import tree_from_parents


def read_tree(topology: Topology, path: str | Path) -> Ints:
    return tree_from_parents(topology, json.loads(read_text(path))["parent"], str(path))
