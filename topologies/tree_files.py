"""Read a tree: JSON with a `parent` key, a bare JSON map from node to parent, or a table of `node,parent`."""

from pathlib import Path

from ..files.errors import InputError
from ..files.json_files import parse_json
from ..files.text import TextFile
from .columns import network_table
from .node_maps import Roll, table_entries, tree_of
from .topology import Ints, Topology


def read_tree(topology: Topology, path: str | Path) -> Ints:
    file = TextFile.read(path)
    repeats: list[str] = []
    if file.opening in "{[" or file.suffix == ".json":
        parents = parse_json(file, repeats)
        if isinstance(parents, dict) and isinstance(parents.get("parent"), dict):
            parents = parents["parent"]
        if not isinstance(parents, dict) or any(isinstance(value, dict) for value in parents.values()):
            raise InputError(f'{file.name} holds no tree: expected {{"parent": {{"a": null, "b": "a"}}}}')
        entries = (("parent", label, value) for label, value in parents.items())
    else:
        entries = table_entries(network_table(file), "parent")
    return tree_of(topology, file, entries, Roll(topology, file, repeats), one_root=True)
