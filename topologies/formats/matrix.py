"""Adjacency matrices: full or upper-triangular, with or without labels. Any value but 0 is a link."""

import re
from collections import Counter
from itertools import chain

import numpy as np

from ..cells import SPACE, is_number
from ..decimals import Decimals
from ..errors import InputError
from ..limits import check_size
from ..tables import Table
from ..text import quoted
from ..topology import Topology
from .delivery import check_ratio, good_links
from .draft import Draft
from .source import Source

_ZERO = re.compile(r"-?0?(?:[.,]0*)?(?:[eE][-+]?0+)?")
_ONE = re.compile(r"1(?:[.,]0*)?(?:[eE][-+]?0+)?")


def recognizes(source: Source) -> bool:
    """A square of 0 and 1, a square of weights with a zero diagonal, or rows labeled like the columns."""
    table = source.table
    if _column_names(table)[1]:
        return True
    rows, size = table.sample, len(table.sample[0]) if table.sample else 0
    if table.columns or (size <= 4 and len(rows) != size) or size < 2:
        return False
    values = set(chain.from_iterable(rows))
    if all(_ZERO.fullmatch(cell) or _ONE.fullmatch(cell) for cell in values):
        return source.range is None or size > 2
    hollow = all(len(cells) == size and _ZERO.fullmatch(cells[at]) for at, cells in enumerate(rows[:size]))
    return hollow and len(rows) > 2 and source.range is None and all(map(is_number, filter(None, values)))


def read(source: Source) -> Topology:
    table, draft = source.table, Draft(source)
    names, labeled = _column_names(table)
    rows = table.rows(header_is_used=bool(names))
    if names and not table.header:
        next(rows)
    names = names or list(map(str, range(len(table.sample[0]) if table.sample else 0)))
    for name in names:
        draft.add("the header", name)
    if len(draft.labels) < len(names):
        raise source.error("the header", f"{quoted(Counter(names).most_common(1)[0][0])} names two columns")
    size, decimals = len(names), Decimals(source, table.separator)
    targets, weights, short, total = [], [], False, 0
    for row, (line, cells) in enumerate(rows):
        if row == size:
            raise source.error(line, f"the matrix has {size} columns but more rows; it must be square")
        if labeled and (label := cells.pop(0)) != names[row]:
            raise source.error(line, f"the row is labeled {quoted(label)}, but its column {quoted(names[row])}")
        short = short or (row == 1 and len(cells) == size - 1 and not labeled)
        if len(cells) > size or (len(cells) != size - row * short and not (labeled and table.separator != SPACE)):
            raise source.error(line, f"{len(cells)} value(s) in a matrix of {size} columns")
        filled = [(at, cell) for at, cell in enumerate(cells, row * short) if cell != "0" and cell]
        values = [decimals.read(line, f"column {at + 1}", cell) for at, cell in filled]
        if short and filled and filled[0][0] == row and values[0]:
            raise source.error(line, "each row of a triangular matrix must start with the 0 of its diagonal")
        if source.min_pdr is not None:
            values = [check_ratio(source, line, value) for value in values]
        targets.append(np.array([at for at, _ in filled], dtype=np.int32)[np.flatnonzero(values)])
        weights.append(np.array([value for value in values if value]))
        total += len(targets[-1])
        check_size(source.name, links=total // 2)
    if len(targets) < max(size, 1):
        raise InputError(f"{source.name}: the matrix has {size} columns but {len(targets)} row(s); it must be square")
    decimals.check()
    pairs = np.column_stack((np.repeat(np.arange(size), list(map(len, targets))), np.concatenate(targets)))
    if source.min_pdr is not None:
        pairs = good_links(source, pairs, np.concatenate(weights), symmetric=bool((pairs[:, 0] <= pairs[:, 1]).all()))
    return draft.with_links(pairs)


def _column_names(table: Table) -> tuple[list[str], bool]:
    """The labels above the columns, if any, and whether the rows start with them too."""
    top, *rows = [table.header, *table.sample] if table.header else table.sample
    firsts = [cells[0] for cells in rows if cells]
    for names in (top[1:], top):
        aligned = len(names) > 1 and len(firsts) > 1 and firsts == names[: len(firsts)]
        marked = not all(map(is_number, top)) or len(top) < len(rows[0] if rows else ())
        square = len(firsts) == len(names) or len(names) > 4
        if aligned and marked and square and all(is_number(cell or "0") for cells in rows for cell in cells[1:]):
            return names, True
    return (top if table.header and rows and len(top) == len(rows[0]) else []), False
