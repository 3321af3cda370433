"""Pajek networks. networkx's reader knows neither the sections of lists nor vertices that have no line."""

import re

from ....files.decimals import finite
from ....files.errors import InputError
from ....files.text import quoted
from ...limits import check_size
from ...topology import Topology
from ..draft import Draft
from ..places import Place
from ..source import Source

_CELL = re.compile(r'"([^"]*+)"|(\S++)')
_NUMBER = re.compile(r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?")
_OF_NODES = ("partition", "vector", "permutation", "cluster", "hierarchy")
"""Sections of a project file that say nothing of links. Each has a `*Vertices` line of its own."""


def read(source: Source) -> Topology:
    reader = _Reader(source)
    for line, text in enumerate(source.lines(), 1):
        cells = [bare or inside for inside, bare in _CELL.findall(text)]
        if text.lstrip().startswith("*"):
            reader.begin(line, cells[0][1:].lower(), cells[1:])
        elif cells and not text.lstrip().startswith(("%", "#", "/*")):
            reader.row(line, cells)
    return reader.network()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.draft = source, Draft(source)
        self.section, self.rows = "", 0
        self.first_mode = 0
        """In a two-mode network, the number of nodes of the first kind."""
        self.names: dict[int, str] = {}
        self.places: dict[int, tuple[int, Place]] = {}

    def begin(self, line: int, section: str, sizes: list[str]) -> None:
        if section == "vertices" and self.section in _OF_NODES:
            return
        if section == "vertices":
            self._declare(line, sizes)
        elif section not in ("network", "edges", "arcs", "edgeslist", "arcslist", "matrix", *_OF_NODES):
            raise self.source.error(line, f"the Pajek section {quoted('*' + section)} is not read")
        self.draft.survey.directed |= section == "arcs"
        self.section, self.rows = section, 0

    def _declare(self, line: int, sizes: list[str]) -> None:
        if self.draft.labels:
            raise self.source.error(line, "a second network starts here; keep one in a file")
        if not sizes or not all(re.fullmatch("[0-9]{1,18}", size) for size in sizes[:2]):
            raise self.source.error(line, 'expected "*Vertices" and their number')
        check_size(f"{self.source.name} line {line}", nodes=int(sizes[0]))
        self.first_mode = int(sizes[1]) if len(sizes) > 1 else 0
        for number in range(1, int(sizes[0]) + 1):
            self.draft.add(line, str(number))

    def row(self, line: int, cells: list[str]) -> None:
        self.rows += 1
        match self.section:
            case "vertices":
                self._vertex(line, cells)
            case "edges" | "arcs":
                if len(cells) < 2:
                    raise self.source.error(line, "a link needs a node at each end")
                self._link(line, *cells[:3])
            case "edgeslist" | "arcslist":
                for other in cells[1:]:
                    self._link(line, cells[0], other)
            case "matrix":
                if len(cells) != len(self.draft.labels) - self.first_mode:
                    raise self.source.error(line, f"{len(cells)} value(s) do not fill a row of the matrix")
                for column, cell in enumerate(cells, self.first_mode + 1):
                    if finite(self.source, line, f"column {column}", cell):
                        self._link(line, str(self.rows), str(column), cell)
            case "" | "network":
                raise self.source.error(line, f'expected "*Vertices", not {quoted(" ".join(cells))}')

    def _vertex(self, line: int, cells: list[str]) -> None:
        node = self.draft.ids[self._number(line, cells[0])]
        if self.names.setdefault(node, name := "".join(cells[1:2])) != name:
            raise self.source.error(line, f"vertex {cells[0]} is repeated with another label")
        axes = next((at for at, cell in enumerate(cells[2:5]) if not _NUMBER.fullmatch(cell)), len(cells[2:5]))
        if axes > 1:
            point = [finite(self.source, line, "a coordinate", cell) for cell in cells[2 : 2 + axes]]
            self.places[node] = line, Place(tuple(point))

    def _link(self, line: int, a: str, b: str, weight: str = "") -> None:
        attributes = {"weight": weight} if _NUMBER.fullmatch(weight) else None
        self.draft.link(line, self._number(line, a), self._number(line, b), attributes)

    def _number(self, line: int, cell: str) -> str:
        if (label := cell.lstrip("0")) not in self.draft.ids:
            raise self.source.error(line, f"{quoted(cell)} is not among the vertices, 1 to {len(self.draft.labels)}")
        return label

    def network(self) -> Topology:
        if not self.draft.labels:
            raise InputError(f'{self.source.name}: a Pajek file needs "*Vertices" and their number')
        # networkx writes 0.0 0.0 for a node that has no position.
        if len({place for _, place in self.places.values()}) > 1:
            for node, (line, place) in self.places.items():
                self.draft.add(line, self.draft.labels[node], place)
        self.draft.rename(self.names)
        return self.draft.finish()
