"""BonnMotion scenarios: a line for each node, of waypoints `time x y`, or `time x y z` below `#3D`."""

import re
from itertools import pairwise

from ....files.cells import SPACE, is_number
from ....files.decimals import finite
from ...topology import Topology
from ..draft import Draft
from ..places import Place
from ..source import Source


def recognizes(source: Source) -> bool:
    """Every node starts at time 0.0, which is neither an id nor a likely x."""
    rows = source.table.sample
    if source.table.separator != SPACE or len(rows) < 2 or not all(len(cells) > 2 for cells in rows):
        return False
    starts = all(re.fullmatch(r"0\.0+", cells[0]) and all(map(is_number, cells[:12])) for cells in rows)
    return starts and any(all(len(cells) % step == 0 for cells in rows) for step in (3, 4))


def read(source: Source) -> Topology:
    rows = [
        (line, [finite(source, line, "a waypoint's value", cell) for cell in text.split()])
        for line, text in enumerate(source.lines(), 1)
        if text.strip() and not text.lstrip().startswith("#")
    ]
    in_space = re.match(r"\s*+#3D", source.text) or (
        not all(_fits(values, 3) for _, values in rows) and all(_fits(values, 4) for _, values in rows)
    )
    draft, step, moves = Draft(source), 4 if in_space else 3, 0
    for node, (line, values) in enumerate(rows):
        if not _fits(values, step):
            raise source.error(line, f"expected BonnMotion's waypoints of {step} numbers, in the order of time")
        draft.add(line, str(node), Place(tuple(values[1:step])))
        moves += sum(values[at + 1 : at + step] != values[1:step] for at in range(step, len(values), step))
    return draft.at_the_start(moves)


def _fits(values: list[float], step: int) -> bool:
    return len(values) % step == 0 and all(a <= b for a, b in pairwise(values[::step]))
