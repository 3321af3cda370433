"""METIS graphs: `NODES LINKS [FORMAT [WEIGHTS]]`, then a line for each node with its neighbors, numbered from 1."""

import re
from array import array

import numpy as np

from ....files.errors import InputError
from ....files.text import quoted
from ...limits import check_size
from ...measured import keys_of
from ...topology import Ints, Topology
from ..numbered import from_numbers
from ..source import Source

_SIZES = re.compile(
    r"(?>\s++|%.*+)*+([0-9]{1,18})[ \t]++([0-9]{1,18})(?:[ \t]++([01]{1,3})(?:[ \t]++([0-9]{1,3}))?)?[ \t]*+$", re.M
)


def recognizes(source: Source) -> bool:
    """Nothing marks the format, but no other file meets its own counts and lists each link from both ends."""
    sizes = _SIZES.match(source.text)
    if sizes is None or not 2 <= int(sizes[1]) <= source.text.count("\n") + 1:
        return False
    try:
        return len(_parse(source)[1]) > 0
    except InputError:
        rows = source.text[sizes.end() : sizes.end() + 2000].split("\n")[1:-1]
        return source.suffix in (".graph", ".metis") and len({len(row.split()) for row in rows if row}) > 1


def read(source: Source) -> Topology:
    return from_numbers(source, *_parse(source))


def _parse(source: Source) -> tuple[int, Ints]:
    sizes = _SIZES.match(source.text)
    if sizes is None:
        raise InputError(f'{source.name}: a METIS graph starts with a line "NODES LINKS"')
    first, nodes, promised = source.line_at(sizes.end()), int(sizes[1]), int(sizes[2])
    check_size(f"{source.name} line {first}", nodes=nodes, links=promised)
    has_size, has_weights, has_link_weights = map(int, (sizes[3] or "").zfill(3))
    skipped, node, ends = has_size + has_weights * int(sizes[4] or 1), 0, array("i")
    for line, text in enumerate(source.lines(), 1):
        if line <= first or text.lstrip().startswith("%") or (node == nodes and not text.strip()):
            continue
        node += 1
        if node > nodes:
            raise source.error(line, f"this METIS graph has more rows than its {nodes:,} nodes")
        for cell in text.split()[skipped :: 1 + has_link_weights]:
            if not (cell.isascii() and cell.isdigit() and len(cell) < 10 and 1 <= int(cell) <= nodes):
                raise source.error(line, f"{quoted(cell)} is not among this METIS graph's nodes, 1 to {nodes}")
            ends.extend((node, int(cell)))
    pairs = np.asarray(ends).reshape(-1, 2)
    if len(pairs) != 2 * promised:
        raise source.error(first, f"this METIS graph promises {promised:,} links, but lists {len(pairs) / 2:,g}")
    if not np.array_equal(np.sort(keys_of(*pairs.T)), np.sort(keys_of(*pairs.T[::-1]))):
        raise InputError(f"{source.name}: a METIS graph lists each link from both ends, and this does not")
    return nodes, pairs - 1
