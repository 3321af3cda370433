"""Adjacency matrices: full or upper-triangular, with or without labels. Any value but 0 is a link."""

import re
from collections import Counter
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....files.cells import SPACE, is_number
from ....files.decimals import Decimals
from ....files.errors import InputError
from ....files.limits import check_size
from ....files.tables import Table
from ....files.text import quoted
from ...topology import Topology
from ..delivery import check_ratio, good_links
from ..draft import Draft
from ..source import Source

_ZERO = re.compile(r"-?0?(?:[.,]0*)?(?:[eE][-+]?0+)?")
_ONE = re.compile(r"1(?:[.,]0*)?(?:[eE][-+]?0+)?")


class Labels(NamedTuple):
    names: list[str]
    """Above the columns. Empty if there are none."""
    start_rows: bool = False
    in_first_row: bool = False
    """The table took them for data, not for its header."""


def recognizes(source: Source) -> bool:
    """A square of 0 and 1, a square of weights, or rows labeled like the columns.

    A few bad cells do not disqualify it: they must be reported, and a link list would pass them over.
    """
    table = source.table
    if _labels_of(table).start_rows:
        return True
    rows, size = table.sample, len(table.sample[0]) if table.sample else 0
    if table.columns or (size <= 4 and len(rows) != size) or size < 2:
        return False
    counts = Counter(chain.from_iterable(rows))
    others = {cell: count for cell, count in counts.items() if not (_ZERO.fullmatch(cell) or _ONE.fullmatch(cell))}
    if not others:
        return source.range is None or size > 2
    if size == 2 or source.range is not None:
        return False
    words = sum(count for cell, count in others.items() if not is_number(cell))
    if size > 4:
        return 10 * sum(others.values()) < counts.total() or (len(rows) == size and words < size)
    hollow = all(len(cells) == size and _ZERO.fullmatch(cells[at]) for at, cells in enumerate(rows))
    return (hollow and words < 2) or words == sum(others.values()) == 1


def read(source: Source) -> Topology:
    table, draft = source.table, Draft(source)
    labels = _labels_of(table)
    rows = table.rows(header_is_used=bool(labels.names) and not labels.in_first_row)
    if labels.in_first_row:
        next(rows)
    names = labels.names or list(map(str, range(len(table.sample[0]) if table.sample else 0)))
    for name in names:
        draft.add("the header", name)
    if len(draft.labels) < len(names):
        raise source.error("the header", f"{quoted(Counter(names).most_common(1)[0][0])} names two columns")
    size, decimals, unread = len(names), Decimals(source, table.separator), dict(draft.ids)
    sources, targets, weights, triangular, total = [], [], [], False, 0
    for row, (line, cells) in enumerate(rows):
        if row == size:
            raise source.error(line, f"the matrix has {size} columns but more rows; it must be square")
        if labels.start_rows:
            if cells[0] not in unread:
                raise source.error(line, f"the row label {quoted(cells[0])} is repeated, or names no column")
            row = unread.pop(cells.pop(0))
            cells += [""] * (size - len(cells)) * (table.separator != SPACE)
        elif row == 1 and len(cells) == size - 1:
            triangular = True
        if len(cells) != size - row * triangular:
            raise source.error(line, f"{len(cells)} value(s) in a matrix of {size} columns")
        filled = {at: cell for at, cell in enumerate(cells, row * triangular) if cell != "0" and cell}
        links = {at: value for at, cell in filled.items() if (value := decimals.read(line, f"column {at + 1}", cell))}
        if triangular and row in links:
            raise source.error(line, "each row of a triangular matrix must start with the 0 of its diagonal")
        if source.min_pdr is not None:
            weights += [check_ratio(source, line, value) for value in links.values()]
        sources.append(row)
        targets.append(np.array(list(links), dtype=np.int32))
        total += len(links)
        check_size(source.name, links=total // 2)
    if len(targets) < max(size, 1):
        raise InputError(f"{source.name}: the matrix has {size} columns but {len(targets)} row(s); it must be square")
    decimals.check()
    pairs = np.column_stack((np.repeat(sources, list(map(len, targets))), np.concatenate(targets)))
    if source.min_pdr is not None:
        return draft.with_links(*good_links(source, pairs, weights, symmetric=bool((pairs[:, 0] <= pairs[:, 1]).all())))
    return draft.with_links(pairs)


def _labels_of(table: Table) -> Labels:
    sample = table.sample
    if len(sample) < 2:
        return Labels([])
    for top, rows in ((table.header, sample), (sample[0], sample[1:])):
        # The top row may lack its corner cell. If it has one, only a word or a blank there tells it from data.
        names = top if len(top) == len(rows[0]) - 1 else [] if not top or is_number(top[0]) else top[1:]
        if _label_the_rows(names, rows):
            return Labels(names, start_rows=True, in_first_row=rows is not sample)
    return Labels(table.header if len(table.header) == len(sample[0]) else [])


def _label_the_rows(names: list[str], rows: list[list[str]]) -> bool:
    if len(names) < 2 or len(rows) > len(names) + 1:
        return False
    shared = {cells[0] for cells in rows if cells}.intersection(names)
    values = [cell or "0" for cells in rows for cell in cells[1:]]
    words = sum(not is_number(cell) for cell in values)
    has_zeros = len(names) > 3 or sum(not _ZERO.fullmatch(cell) for cell in values) <= len(names) * (len(names) - 1)
    return len(shared) >= min(len(names), max(4, len(rows) - 1)) and words < min(len(rows) - 1, 3) and has_zeros
