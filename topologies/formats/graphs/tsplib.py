"""TSPLIB and its relatives: the points of `NODE_COORD_SECTION`, and the demands of a routing problem."""

import math
import re

from ....files.decimals import finite
from ....files.text import quoted
from ...topology import Topology
from ..draft import Draft
from ..places import Place
from ..source import Source

_KEYWORD = re.compile(r"\s*+([A-Z][A-Z_]++)\s*+(?::(.*))?")
_STRAIGHT = ("EUC_2D", "EUC_3D", "CEIL_2D", "EXACT_2D", "GEO", "GEOM")


def read(source: Source) -> Topology:
    draft, about, section = Draft(source), {}, ""
    for line, text in enumerate(source.lines(), 1):
        if keyword := _KEYWORD.fullmatch(text):
            section, about[keyword[1]] = keyword[1], (keyword[2] or "").strip()
        elif not (cells := text.split()):
            continue
        elif section == "NODE_COORD_SECTION":
            draft.add(line, cells[0], _place(source, line, cells[1:], about.get("EDGE_WEIGHT_TYPE")))
        elif section == "DEMAND_SECTION" and len(cells) == 2 and cells[0] in draft.ids:
            draft.note(draft.ids[cells[0]], {"demand": cells[1]})
        elif not section.endswith("_SECTION") and section != "COMMENT":
            raise source.error(line, f'expected a TSPLIB line like "DIMENSION: 52", not {quoted(text.strip())}')
    if not draft.labels or "EDGE_DATA_SECTION" in about:
        raise source.seems("a TSPLIB file of distances or edges", "only the points of a NODE_COORD_SECTION are read")
    if about.get("DIMENSION", str(len(draft.labels))) != str(len(draft.labels)):
        source.warn(f"DIMENSION is {quoted(about['DIMENSION'])}, but the file places {len(draft.labels):,} nodes")
    topology = draft.within(source.range)
    if (kind := about.get("EDGE_WEIGHT_TYPE", "EUC_2D")) not in _STRAIGHT:
        source.warn(f"the range is a straight distance between the coordinates, not the file's {quoted(kind)}")
    return topology


def _place(source: Source, line: int, cells: list[str], kind: str | None) -> Place:
    if len(cells) not in (2, 3):
        raise source.error(line, f"expected a node and two or three coordinates, not {len(cells) + 1} value(s)")
    point = [finite(source, line, axis, cell) for axis, cell in zip("xyz", cells, strict=False)]
    if kind == "GEO":  # 16.47 is 16 degrees and 47 minutes
        point = [degrees + minutes * 100 / 60 for minutes, degrees in map(math.modf, point)]
    return Place((point[1], point[0]), on_earth=True) if kind in ("GEO", "GEOM") else Place(tuple(point))
