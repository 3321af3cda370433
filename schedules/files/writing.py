"""Write schedule files."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...files.cells import as_cell
from ...files.errors import InputError
from ...files.output import check_writable, write_lines
from ...topologies.formats import graphml
from ..c_header import c_header
from ..result import Result
from ..schedule import UNDECIDED


def _json_lines(result: Result) -> Iterator[str]:
    yield json.dumps(result.to_json(), indent=1, allow_nan=False)


def _csv_lines(result: Result) -> Iterator[str]:
    yield "node,slot"
    for label, color in zip(result.schedule.topology.labels, result.schedule.colors.tolist(), strict=True):
        yield f"{as_cell(label, ',')},{'' if color == UNDECIDED else color}"


def _graphml_lines(result: Result) -> Iterator[str]:
    """The network with each node's slot and parent. The rest of the result is JSON under the key `slotweave`."""
    schedule, labels = result.schedule, result.schedule.topology.labels
    rest = {key: value for key, value in result.to_json().items() if key not in ("colors", "parent")}
    nodes: dict[str, list[Any]] = {"slot": [None if color < 0 else color for color in schedule.colors.tolist()]}
    if schedule.parent is not None:
        nodes["parent"] = [None if above < 0 else labels[above] for above in schedule.parent.tolist()]
    return graphml.write(schedule.topology, {"slots": result.slots, "slotweave": json.dumps(rest)}, nodes)


_WRITERS: dict[str, Callable[[Result], Iterator[str]]] = {
    ".json": _json_lines,
    ".csv": _csv_lines,
    ".graphml": _graphml_lines,
    ".h": c_header,
}


def check_output(path: Path, *inputs: str | Path | None) -> None:
    """Refuse, before a long run, a path that `save` could not write or that is one of the `inputs`."""
    if path.suffix.lower() not in _WRITERS and not path.is_dir():
        raise InputError(f"cannot tell the format of {path}: a schedule file ends in {', '.join(_WRITERS)}")
    check_writable(path, *inputs)


def save(result: Result, path: str | Path) -> None:
    """Write the schedule in the format of the path's extension."""
    path = Path(path)
    check_output(path)
    write_lines(path, _WRITERS[path.suffix.lower()](result))
