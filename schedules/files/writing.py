"""Write schedule files."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from ...files.cells import as_cell
from ...files.errors import InputError, log
from ...files.output import check_writable, write_lines
from ...topologies.formats.graphs import graphml
from ..exports.c_header import c_header
from ..result import Result
from ..schedule import UNDECIDED


def _json_lines(result: Result) -> Iterator[str]:
    document = result.to_json()
    cells = document.pop("timetable", None)
    text = json.dumps(document, indent=1, allow_nan=False)
    if cells is None:
        yield text
        return
    yield text.removesuffix("\n}") + ',\n "timetable": ['
    for number, cell in enumerate(cells, 1):
        yield f"  {json.dumps(cell)}{',' * (number < len(cells))}"
    yield " ]\n}"


def _csv_lines(result: Result) -> Iterator[str]:
    if result.schedule.cells is not None:
        yield "slot,channel,sender,receiver"
        names = [as_cell(label, ",") for label in result.schedule.topology.labels]
        for slot, channel, sender, receiver in zip(*result.schedule.cells.T.tolist(), strict=True):
            yield f"{slot},{channel},{names[sender]},{names[receiver]}"
        return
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


def check_output(path: Path, *inputs: str | Path | None, timetable: bool = False) -> None:
    """Refuse, before a long run, a path that `save` could not write or that is one of the `inputs`."""
    if path.suffix.lower() not in _WRITERS and not path.is_dir():
        raise InputError(f"cannot tell the format of {path}: a schedule file ends in {', '.join(_WRITERS)}")
    if timetable and path.suffix.lower() == ".graphml":
        raise InputError(f"cannot write {path}: GraphML holds one slot a node, so save a timetable as .json or .csv")
    check_writable(path, *inputs)


def save(result: Result, path: str | Path) -> None:
    """Write the schedule in the format of the path's extension."""
    path = Path(path)
    check_output(path, timetable=result.schedule.cells is not None)
    write_lines(path, _WRITERS[path.suffix.lower()](result))
    if path.suffix.lower() == ".csv" and result.rule == "strategic":
        log.warning(
            f"{path} does not say that a strategic schedule is played downward, from the highest slot to 0, "
            "so that children send before their parents; a .json or .h file does"
        )
    if path.suffix.lower() != ".json" and "highways" in result.details:
        log.warning(f"{path} holds the colors only; save a .json file to keep the routes and highways")
