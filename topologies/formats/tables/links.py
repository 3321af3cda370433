"""Link lists: two labels in each row, and perhaps a weight or a delivery ratio."""

import re
from array import array
from collections.abc import Iterator

import numpy as np

from ....files.cells import SPACE, as_cell, is_number
from ....files.decimals import Decimals
from ....files.errors import inapplicable, log
from ....files.limits import check_size
from ....files.tables import Table
from ....files.text import quoted
from ...topology import Ints, Topology, distinct
from ..delivery import check_ratio, good_links
from ..draft import Draft
from ..numbered import each_link, plain_pairs
from ..source import Source

_NO_VALUE = re.compile(r"NaN|nan|-?inf|null|NULL|None|#?N/A|n/a|#[A-Z/0]+[!?]")


def read(source: Source) -> Topology:
    table, draft = source.table, Draft(source)
    a, b = _end_columns(table)
    ratio_at = _ratio_column(source)
    if (
        ratio_at is None
        and len(table.header) in (0, 2)
        and (pairs := plain_pairs(table.plain_body() or "")) is not None
    ):
        return _numbered(source, pairs)
    decimals, ratios = Decimals(source, table.separator), array("d")
    in_percent = table.has("pdr") and table.column("pdr").unit in ("%", "percent", "pct")
    for line, cells in table.rows():
        if len(cells) != 2 and not table.columns:
            _check_extras(table, line, cells)
        if not cells[b] and table.has("parent") and not table.has("target"):
            draft.add(line, cells[a])
            continue
        draft.link(line, cells[a], cells[b])
        if ratio_at is not None:
            cell = cells[ratio_at] if ratio_at < len(cells) else ""
            ratio = decimals.read(line, "the delivery ratio", cell.removesuffix("%").strip())
            ratios.append(check_ratio(source, line, ratio / 100 if in_percent or cell.endswith("%") else ratio))
    decimals.check()
    pairs = draft.pairs()
    _warn_if_heading(table, pairs)
    _warn_of_accidents(draft)
    return draft.with_links(*[pairs] if ratio_at is None else good_links(source, pairs, ratios, symmetric=True))


def write(topology: Topology, separator: str = SPACE) -> Iterator[str]:
    """Between spaces the header is a comment, which networkx and igraph pass over."""
    yield "# source target" if separator == SPACE else f"source{separator}target"
    cells = [as_cell(label, separator) for label in topology.labels]
    for a, b in each_link(topology):
        yield f"{cells[a]}{separator}{cells[b]}"


def _end_columns(table: Table) -> tuple[int, int]:
    if not table.columns:
        return 0, 1
    a = "node" if table.has("node") and not table.has("source") else "source"
    b = "parent" if table.has("parent") and not table.has("target") else "target"
    return table.column(a).at, table.column(b).at


def _ratio_column(source: Source) -> int | None:
    table = source.table
    if table.has("pdr"):
        return table.column("pdr").at
    if source.min_pdr is None:
        return None
    others = sorted(set(range(len(table.header if table.columns else table.sample[0]))) - set(_end_columns(table)))
    if not others:
        raise inapplicable("min_pdr", f"{source.name}, which has no column of delivery ratios")
    return others[0]


def _check_extras(table: Table, line: int, cells: list[str]) -> None:
    """With no header, refuse what is more likely a label with a space, or a list of neighbors, than a weight."""
    if len(cells) < 2:
        raise table.file.error(line, f"expected the two ends of a link, not {quoted(''.join(cells))}")
    if cells[2].startswith("{") or (len(cells) == 3 and is_number(cells[2])):
        return
    if len(cells) > 5:
        raise table.file.error(line, f"{len(cells)} values are too many for a link, and the table is not a square")
    if any(len(other) != len(cells) for other in table.sample[:2] + table.sample[-1:]):
        raise table.file.error(
            line,
            f"{len(cells)} values, unlike other rows; a link is two labels and perhaps a weight (quote a label "
            "that holds a separator)",
        )


def _warn_if_heading(table: Table, pairs: Ints) -> None:
    """A title or an unknown header of two words is also a link. It is kept, but pointed out if it stands alone."""
    if table.header or len(pairs) < 2 or any(map(is_number, table.sample[0])):
        return
    alone = (np.bincount(pairs.ravel()) == 1)[pairs].all(axis=1)
    line, *others = table.sample_lines
    if alone[0] and (not alone.all() or line + 1 not in others):
        text = quoted(table.separator.join(table.sample[0]))
        log.warning(
            f"{table.file.name} line {line}: read {text} as a link, though no other row names either end; "
            "if it is a title or a header, start it with #"
        )


def _warn_of_accidents(draft: Draft) -> None:
    """Any text is a label, but some is more likely what a spreadsheet or pandas made of one."""
    for label in draft.labels:
        if _NO_VALUE.fullmatch(label):
            log.warning(f"{draft.source.name}: {quoted(label)} is taken as a node, but looks like a missing value")
            return
        if label.endswith(".0") and label[:-2] in draft.ids:
            log.warning(f"{draft.source.name}: {quoted(label[:-2])} and {quoted(label)} are taken as different nodes")
            return


def _numbered(source: Source, pairs: Ints) -> Topology:
    names = distinct(pairs.ravel())
    check_size(source.name, nodes=len(names))
    if names[-1] < 4 * pairs.size:  # a lookup table is ten times faster than bisection
        ids = np.zeros(names[-1] + 1, dtype=np.int32)
        ids[names] = np.arange(len(names))
        links = ids[pairs]
    else:
        links = np.searchsorted(names, pairs)
    return Topology.from_links(list(map(str, names.tolist())), links, name=source.name, ordered=True)
