"""DIMACS graphs: `p edge NODES EDGES`, then a line `e A B` for each link, with nodes numbered from 1."""

import json
import re
from array import array
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....files.errors import InputError, log
from ....files.limits import check_lines
from ....files.text import quoted
from ...limits import check_size
from ...topology import Ints, Topology
from ..numbered import each_link, from_numbers, plain_pairs
from ..source import Source

_PROBLEM = re.compile(r"^[ \t]*+p[ \t].*\n?", re.M | re.I)
_EDGE = re.compile(r"\s*[eaEA]\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+[-+.\deE]+)?\s*")
_NO_LINK = re.compile(r"\s*+(?:$|[cC#%]|[nvdx]\s)")
"""Comments, and the lines for node weights and a generator's parameters."""


def read(source: Source) -> Topology:
    check_lines(source.name, source.text)
    problem = _PROBLEM.search(source.text)
    if problem is None:
        raise InputError(f'{source.name}: a DIMACS file needs a line "p edge NODES EDGES"')
    line = source.line_at(problem.start())
    sizes = re.fullmatch(r"\s*\w\s+\w+\s+([0-9]{1,99})\s+([0-9]{1,99})\s*", problem[0])
    if sizes is None:
        raise source.error(line, f'expected "p edge NODES EDGES", not {quoted(problem[0].strip())}')
    nodes, promised = map(int, sizes.groups())
    check_size(f"{source.name} line {line}", nodes=nodes, links=promised // 2)
    pairs = plain_pairs(source.text[problem.end() :], "e ")
    if pairs is None or pairs.min() < 1 or pairs.max() > nodes:
        pairs = _edges(source, nodes, line, None)
    else:
        pairs = np.concatenate((_edges(source, nodes, line, line), pairs))
    topology = from_numbers(source, nodes, pairs - 1)
    if promised not in (len(pairs), topology.link_count, 2 * len(pairs)):
        log.warning(f"{source.name} line {line} promises {promised:,} edges, but the file lists {len(pairs):,}")
    return topology


def write(topology: Topology) -> Iterator[str]:
    for number, label in enumerate(topology.labels, 1):
        if label != str(number):
            yield f"c node {number} is {json.dumps(label)}"
    yield f"p edge {len(topology)} {topology.link_count}"
    for a, b in each_link(topology):
        yield f"e {a + 1} {b + 1}"


def _edges(source: Source, nodes: int, problem_line: int, last_line: int | None) -> Ints:
    ends = array("i")
    for line, text in enumerate(islice(source.lines(), last_line), 1):
        if edge := _EDGE.fullmatch(text):
            for end in map(int, edge.groups()):
                if not 1 <= end <= nodes:
                    raise source.error(line, f"node {end} is not among the declared 1 to {nodes}")
                ends.append(end)
        elif line != problem_line and not _NO_LINK.match(text):
            raise source.error(line, f'expected "e A B", not {quoted(text.strip())}')
    return np.frombuffer(ends, dtype=np.intc).reshape(-1, 2)
