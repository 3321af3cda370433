"""Adjacency matrices: full or upper-triangular, with or without labels. Any value but 0, -1 or infinity is a link."""

import re
from array import array
from collections import Counter
from itertools import chain
from typing import NamedTuple

import numpy as np

from ....files.cells import SPACE, is_number
from ....files.decimals import Decimals
from ....files.errors import InputError
from ....files.tables import Table
from ....files.text import quoted
from ...limits import check_size
from ...topology import Floats, Topology
from ..delivery import check_ratio, links_by_weight
from ..draft import Draft
from ..source import Source

_ZERO = re.compile(r"-?0?(?:[.,]0*)?(?:[eE][-+]?0+)?")
_NO_LINK = re.compile(r"[-−]1(?:[.,]0*)?(?:[eE][-+]?0+)?|[-+]?inf(?:inity)?|∞|-", re.I)
_STAND_IN = re.compile("99+|1000+|65535|2147483647")
"""What people write for infinity."""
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
    others = {cell: count for cell, count in counts.items() if not (_is_none(cell) or _ONE.fullmatch(cell))}
    if not others:
        return source.range is None or (size > 2 and not any(map(_NO_LINK.fullmatch, counts)))
    if size == 2 or source.range is not None:
        return False
    words = sum(count for cell, count in others.items() if not is_number(cell))
    hollow = len(rows) <= size and all(len(cells) == size and _is_none(cells[at]) for at, cells in enumerate(rows))
    if size > 4:
        is_square = len(rows) == size or (hollow and len(rows) > 5)  # the sample holds only the top of a large one
        return 10 * sum(others.values()) < counts.total() or (is_square and words < size)
    if all(len(cells) == size and _ONE.fullmatch(cells[at]) for at, cells in enumerate(rows)):
        return all(re.fullmatch(r"0?[.,]\d+", cell) for cell in others)  # ratios, with 1 from a node to itself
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
    sources, targets, weights, triangular, total = [], [], array("d"), False, 0
    marks: set[str] = set()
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
        marks.update(cell for cell in filled.values() if _NO_LINK.fullmatch(cell))
        filled = {at: cell for at, cell in filled.items() if cell not in marks}
        links = {at: value for at, cell in filled.items() if (value := decimals.read(line, f"column {at + 1}", cell))}
        if triangular and row in links:
            raise source.error(line, "each row of a triangular matrix must start with the 0 of its diagonal")
        if source.min_pdr is not None:
            for value in links.values():
                check_ratio(source, line, value)
        weights.extend(links.values())
        sources.append(row)
        targets.append(np.array(list(links), dtype=np.int32))
        total += len(links)
        check_size(source.name, links=total // 2)
    if len(targets) < max(size, 1):
        raise InputError(f"{source.name}: the matrix has {size} columns but {len(targets)} row(s); it must be square")
    decimals.check()
    pairs = np.column_stack((np.repeat(sources, list(map(len, targets))), np.concatenate(targets)))
    values = np.asarray(weights)
    if source.min_pdr is source.min_signal is None:
        _doubt_values(source, size, values[pairs[:, 0] != pairs[:, 1]], marks)
    return draft.with_links(*links_by_weight(source, pairs, values))


def _is_none(cell: str) -> bool:
    return bool(_ZERO.fullmatch(cell) or _NO_LINK.fullmatch(cell))


def _doubt_values(source: Source, size: int, values: Floats, marks: set[str]) -> None:
    """`values` are those off the diagonal that are taken as links."""
    if minus_one := next((mark for mark in marks if is_number(mark)), None):
        source.warn(f"took {quoted(minus_one)} to mean that there is no link")
    if size > 2 and len(values) == size * (size - 1) and values.min() < values.max() > 0:
        largest = f"{values.max():.0f}"
        if _STAND_IN.fullmatch(largest):
            advice = f"if {largest} means no link, write 0 for it"
        elif values.max() <= 1:
            advice = "for delivery ratios, give --min-pdr"
        else:
            advice = "if these are distances, write 0 for those out of range"
        source.warn(f"no value off the diagonal is 0, so every pair is linked; {advice}")
    elif len(values) and _STAND_IN.fullmatch(largest := f"{values.max():.0f}"):
        rest = values[values < values.max()]
        if len(rest) and 5 * rest.max() <= values.max():
            source.warn(f"took {largest} for a link, though it is far above every other value; for no link, write 0")


def _labels_of(table: Table) -> Labels:
    sample = table.sample
    if len(sample) < 2:
        return Labels([])
    for top, rows in ((table.header, sample), (sample[0], sample[1:])):
        # The top row may lack its corner cell. If it has one, only a word or a blank there tells it from data.
        names = top if len(top) == len(rows[0]) - 1 else [] if not top or is_number(top[0]) else top[1:]
        is_row = rows is not sample and all(_is_none(cell) or _ONE.fullmatch(cell) for cell in top) and all(top)
        if not is_row and _label_the_rows(names, rows):
            return Labels(names, start_rows=True, in_first_row=rows is not sample)
    return Labels(table.header if len(table.header) == len(sample[0]) else [])


def _label_the_rows(names: list[str], rows: list[list[str]]) -> bool:
    if len(names) < 2 or len(rows) > len(names) + 1:
        return False
    shared = {cells[0] for cells in rows if cells}.intersection(names)
    values = ["0" if _is_none(cell) else cell for cells in rows for cell in cells[1:]]
    words = sum(not is_number(cell) for cell in values)
    has_zeros = len(names) > 3 or sum(not _ZERO.fullmatch(cell) for cell in values) <= len(names) * (len(names) - 1)
    return len(shared) >= min(len(names), max(4, len(rows) - 1)) and words < min(len(rows) - 1, 3) and has_zeros
