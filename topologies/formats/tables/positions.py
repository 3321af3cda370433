"""Position tables: `id x y [z]`, `x y`, or named columns in any order."""

import re
from collections.abc import Iterator

from ....files.cells import as_cell, is_number
from ....files.decimals import Decimals
from ....files.errors import InputError
from ....files.tables import Table
from ....files.text import quoted
from ...topology import Topology
from ..draft import Draft
from ..places import Place
from ..source import Source

_SUMMARY = re.compile(r"(grand )?totals?:?|sum|mean|average", re.I)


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
    table, draft = source.table, Draft(source)
    label_at, axes = _named_layout(table) if table.columns else _bare_layout(table)
    decimals, on_earth = Decimals(source, table.separator), "latitude" in axes
    width = len(table.header if table.columns else table.sample[0])
    named = enumerate(table.header if table.columns else ())
    others = [(at, name) for at, name in named if on_earth or at not in axes.values()]
    line, label = 0, ""
    for count, (line, cells) in enumerate(table.rows()):
        if len(cells) != width:
            raise source.error(line, f"{len(cells)} value(s), but the first row has {width}")
        place = Place(tuple([decimals.read(line, axis, cells[at]) for axis, at in axes.items()]), on_earth)
        if on_earth and not place.is_valid_on_earth:
            raise source.error(line, "latitude {1:g}, longitude {0:g} is not a place in degrees".format(*place.point))
        label = str(count) if label_at is None else cells[label_at]
        draft.note(draft.add(line, label, place), {name: cells[at] for at, name in others})
    if _SUMMARY.fullmatch(label):
        raise source.error(line, f"{quoted(label)} looks like a summary row, not a node; remove or rename it")
    decimals.check()
    return draft.within(source.range)


def write(topology: Topology) -> Iterator[str]:
    assert topology.positions is not None
    yield ",".join(["node", *"xyz"[: topology.positions.shape[1]]])
    for label, point in zip(topology.labels, topology.positions.tolist(), strict=True):
        yield ",".join([as_cell(label, ","), *map(repr, point)])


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


def _bare_layout(table: Table) -> tuple[int | None, dict[str, int]]:
    first, advice = table.sample[0], "add a header such as id,x,y"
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
