"""Position tables: `id x y [z]`, `x y`, or named columns in any order.

A table of movements, such as Cooja's `node time x y`, gives each node's first position.
"""

import re
from collections.abc import Iterator

from ....files.cells import as_cell, is_number
from ....files.decimals import Decimals, finite
from ....files.errors import InputError
from ....files.tables import Table
from ....files.text import quoted
from ...topology import Topology
from ..draft import Draft, node_attributes
from ..places import Place
from ..source import Source
from .notations import plain

_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.I)
_TIME = re.compile(r"(?:t|time|timestamp|datetime)[ _]?(?:[(\[]\w*[)\]]|s|sec|ms)?", re.I)

Rows = Iterator[tuple[int, list[str]]]


def resembles(table: Table) -> bool:
    """Whether rows with no header are more likely positions than links."""
    rows = table.sample
    if not all(len(cells) > 1 and all(map(is_number, cells[1:3])) for cells in rows):
        return False
    firsts, seconds = {cells[0] for cells in rows}, {cells[1] for cells in rows}
    if len(rows[0]) == 2:
        return all(map(is_number, firsts)) and any("." in cell for cell in firsts | seconds)
    if not all(cell.isdigit() for cell in seconds):
        return not all(cell.isdigit() for cell in firsts) or len(firsts) == len(rows) or not firsts & seconds
    if len(firsts) < len(rows) or all(re.fullmatch(r"0[.,]\d+|1[.,]0+", cells[-1]) for cells in rows):
        return False
    # In a weighted tree the first column is distinct too, but the second names nodes, and never the same node.
    return len(seconds - firsts) > 1 or not any(map(is_number, firsts)) or any(cells[0] == cells[1] for cells in rows)


def read(source: Source) -> Topology:
    source = plain(source)
    table, draft = source.table, Draft(source)
    time_at = _time_column(source)
    label_at, axes = _named_layout(table) if table.columns else _bare_layout(source, timed=time_at is not None)
    decimals, on_earth = Decimals(source, table.separator), "latitude" in axes
    width = len(table.header if table.columns else table.sample[0])
    named = enumerate(table.header if table.columns else ())
    others = [(at, name) for at, name in named if on_earth or at not in axes.values()]
    rows, moves = table.rows(), 0
    if time_at is not None and label_at is not None:
        rows, moves = _earliest(source, rows, label_at, time_at, list(axes.values()))
    line, label = 0, ""
    for count, (line, cells) in enumerate(rows):
        if len(cells) != width:
            raise source.error(line, f"{len(cells)} value(s), but the first row has {width}")
        place = Place(tuple([decimals.read(line, axis, cells[at]) for axis, at in axes.items()]), on_earth)
        if on_earth and not place.is_valid_on_earth:
            raise source.error(line, "latitude {1:g}, longitude {0:g} is not a place in degrees".format(*place.point))
        label = str(count) if label_at is None else cells[label_at]
        draft.note(draft.add(line, label, place), {name: cells[at] for at, name in others})
    # Some programs quote all text, the header too. Other quotes are there on purpose.
    if _SUMMARY.fullmatch(label) and (f'"{label}"' not in source.text[-1000:] or source.opening == '"'):
        raise source.error(line, f"{quoted(label)} looks like a summary row, not a node; remove or rename it")
    decimals.check()
    return draft.at_the_start(moves)


def write(topology: Topology) -> Iterator[str]:
    assert topology.positions is not None
    columns = node_attributes(topology)
    yield ",".join(["node", *"xyz"[: topology.positions.shape[1]], *columns])
    for node, (label, point) in enumerate(zip(topology.labels, topology.positions.tolist(), strict=True)):
        name = as_cell(label, ",", quote=label == "node" or bool(_SUMMARY.fullmatch(label)))
        more = ("" if values[node] is None else as_cell(str(values[node]), ",") for values in columns.values())
        yield ",".join([name, *map(repr, point), *more])


def _time_column(source: Source) -> int | None:
    """Where a node may have several rows, the column that tells them apart. With no header: `node time x y`."""
    table, rows = source.table, source.table.sample
    if table.columns:
        return next((at for at, name in enumerate(table.header) if _TIME.fullmatch(name)), None)
    if source.format == "mobility":
        return 1
    if not all(len(cells) in (4, 5) and all(map(is_number, cells[1:])) for cells in rows):
        return None
    at_zero = [bool(re.fullmatch(r"0(\.0*)?", cells[1])) for cells in rows]
    moments = {(cells[0], cells[1]) for cells in rows}
    if len({cells[0] for cells in rows}) < len(moments):
        return 1 if any(at_zero) or source.suffix == ".dat" else None
    return 1 if all(at_zero) and (source.suffix == ".dat" or len(rows) > 100) else None


def _earliest(source: Source, rows: Rows, label_at: int, time_at: int, axes: list[int]) -> tuple[Rows, int]:
    """Each node's rows at its first time, and the number of later rows that move it. Dates count in file order."""
    firsts: dict[str, tuple[float, list[tuple[int, list[str]]]]] = {}
    places: set[tuple[str, ...]] = set()
    for line, cells in rows:
        if len(cells) <= max(axes):
            raise source.error(line, f"{len(cells)} value(s) are too few for a node, a time and a position")
        time = finite(source, line, "the time", cells[time_at].replace(",", ".")) if is_number(cells[time_at]) else line
        first = firsts.get(cells[label_at])
        if first is None or time < first[0]:
            firsts[cells[label_at]] = time, [(line, cells)]
        elif time == first[0]:
            first[1].append((line, cells))
        places.add(tuple(cells[at] for at in (label_at, *axes)))
    return (row for _, kept in firsts.values() for row in kept), len(places) - len(firsts)


def _named_layout(table: Table) -> tuple[int | None, dict[str, int]]:
    """The column of labels, if any, and the column of each axis."""
    on_earth = not table.has("x", "y") and (table.has("latitude") or table.has("longitude"))
    names = ["longitude", "latitude"] if on_earth else ["x", "y"]
    if table.has("z") and any(
        table.column("z").at < len(cells) and cells[table.column("z").at] for cells in table.sample
    ):
        names.append("z")
    columns = {name: table.column(name) for name in names}
    units = {column.unit for name, column in columns.items() if column.unit and len(name) == 1}
    if len(units | {"m"} if on_earth else units) > 1:
        raise InputError(f"{table.file.name}: the coordinates mix units ({', '.join(sorted(units))}); convert them")
    if any(re.match("deg|°", unit) for unit in units):
        raise InputError(f"{table.file.name}: x and y are in degrees; name those columns longitude and latitude")
    axes = {name: column.at for name, column in columns.items()}
    if table.has("node"):
        return table.column("node").at, axes
    # A first column under an unknown name holds the labels if its values are distinct, and are not measurements.
    firsts = {cells[0] for cells in table.sample if cells and cells[0]}
    claimed = any(column.at == 0 for columns in table.columns.values() for column in columns)
    measured = any(is_number(cell) and not cell.isdigit() for cell in firsts)
    return None if claimed or measured or len(firsts) < len(table.sample) else 0, axes


def _bare_layout(source: Source, *, timed: bool) -> tuple[int | None, dict[str, int]]:
    table = source.table
    first, advice = table.sample[0], "add a header such as id,x,y"
    if timed:
        return 0, dict(zip("xyz", range(2, max(4, len(first))), strict=False))
    if source.format is None and (doubt := _doubt(table.sample)):
        source.warn(f"{doubt}; {advice} or x,y,z")
    if len(first) == 2:
        return None, {"x": 0, "y": 1}
    numeric = [
        at for at in range(3, len(first)) if any(is_number(cell) for row in table.sample for cell in row[at:][:1])
    ]
    if len(first) < 2 or numeric not in ([], [3]):
        raise InputError(f"{table.file.name}: cannot tell which of {len(first)} column(s) are coordinates; {advice}")
    if len(first) == 3 and all(is_number(cells[0]) for cells in table.sample if cells):
        for cells in table.sample:
            if re.search(r"[.,]\d*[1-9]", cells[0]):
                raise InputError(f"{table.file.name}: {quoted(cells[0])} could be an id or an x; {advice} or x,y,z")
    return 0, dict(zip("xyz", [1, 2, *numeric], strict=False))


def _doubt(rows: list[list[str]]) -> str | None:
    """What is odd in taking the first row for a node, or the first column for ids."""
    if len(rows) < 3 or len({len(cells) for cells in rows}) > 1:
        return None
    if rows[0] == list(map(str, range(len(rows[0])))) and all("." in cells[-1] for cells in rows[1:]):
        return "the first row is taken as a node, but looks like the numbers of the columns"
    if len(rows[0]) != 3 or not all(re.fullmatch(r"-?\d{1,9}(?:\.0+)?", cell) for cells in rows for cell in cells):
        return None
    ids = [float(cells[0]) for cells in rows]
    others = [abs(float(cell)) for cells in rows for cell in cells[1:]]
    crowded = len({tuple(cells[1:]) for cells in rows}) < len(rows)
    if max(ids) - min(ids) > 3 * len(rows) and (crowded or max(ids) <= 2 * max(others)):
        return "the first column is taken as ids, but is spread like an x"
    return None
