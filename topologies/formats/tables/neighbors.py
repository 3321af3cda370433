"""Neighbor lists: a node, and then all its neighbors.

A row is `a b c` as networkx writes it, `a: b, c`, `a -> b c`, or has a column named for neighbors.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ....files.cells import is_number
from ....files.tables import Table
from ....files.text import quoted
from ...topology import Topology
from ..delivery import check_both_ways
from ..draft import Draft
from ..source import Source
from .notations import ARROW, label_from, plain

Row = tuple[int, list[str]]

_TUPLE = r"\([^()]*+\)"
_HEAD = re.compile(
    rf"""\s*+(?P<node>{_TUPLE}|"[^"]++"|[^\s,;"]*?[^\s,;":](?: \d++)?)"""
    rf"(?: *+:(?=[\s\[{{]|$)|(?<=\d):(?=[\d, ]*+$)(?<!\D\d:)|{ARROW})(?P<rest>.*)"
)
_ITEM = re.compile(rf"""{_TUPLE}|"[^"]++"|'[^']++'|[^\s,;|\[\]{{}}]++""")
_NOT_A_LABEL = re.compile(r".*(?:[()=]|[-=]>|:$).*|\W++|-?\d++\.\d++|NULL")
_NUMBERED = re.compile(r"^(?:node|vertex|mote) (?=\d)", re.I)
_NO_ROW = re.compile(r"\s*+(?:[#%]|//|$)")


def has_heads(source: Source) -> bool:
    """Whether rows start with a node and a colon, or with an arrow to several nodes."""
    texts = [text for _, text in islice(_texts(source), 50)]
    rows = [row for text in texts if (row := _HEAD.fullmatch(text))]
    if not rows or len(rows) < len(texts):
        return False
    tails = [row.string[row.end("node") :] for row in rows]
    if any(tail.lstrip().startswith(":") for tail in tails):
        return True
    if not all(re.match(r"\s|.?.?>", tail) and "{'" not in tail for tail in tails):
        return False
    lists = [_ITEM.findall(row["rest"]) for row in rows]
    several = [items for items in lists if len(items) != 1]
    if all(len(items) == 2 and is_number(items[1]) for items in several):  # a weight, unless some rows lack it
        return len(several) < len(lists) and any(items[1].isdigit() for items in several)
    return True


def recognizes(source: Source) -> bool:
    """Bare rows: each node has one, and they differ in length or list every link from both ends."""
    sample = source.table.sample
    if len({cells[0] for cells in sample if cells}) < len(sample) or {len(cells) for cells in sample} <= {2}:
        return False
    if source.suffix == ".adjlist":
        return True
    if any(len(set(cells[1:])) < len(cells) - 1 for cells in sample):
        return False
    lists: dict[str, set[str]] = {}
    for _, (node, *others) in source.table.rows(quietly=True):
        if node in lists:
            return False
        lists[node] = set(others)
    if len(lists) < 2 or not any(lists.values()) or not all(others <= lists.keys() for others in lists.values()):
        return False
    if any(node in others for node, others in lists.items()):
        return not all(lists.values())
    is_ragged = len(set(map(len, lists.values()))) > 1
    return is_ragged or all(node in lists[other] for node, others in lists.items() for other in others)


def read(source: Source) -> Topology:
    draft, heads, headed = Draft(source), set(), has_heads(source)
    source = source if headed else plain(source)
    rows = _headed(source) if headed else _in_columns(source.table) if source.table.columns else source.table.rows()
    for line, (node, *others) in rows:
        heads.add(draft.add(line, node))
        for other in filter(None, others):
            draft.link(line, node, other)
    pairs = draft.pairs()
    if headed and len(heads) > 1 and len(pairs) and heads.isdisjoint(pairs[:, 1].tolist()):
        if source.format is None and not all(map(is_number, draft.labels)):
            raise source.seems('settings ("key: value")', "if each row is a node's neighbors, give --format neighbors")
        source.warn("read as a neighbor list, though no listed neighbor has a row of its own")
    if not headed and source.table.columns and len(pairs) == len(heads) > 2 and all(map(is_number, draft.labels)):
        source.warn("every node lists one number, which is taken as its neighbor and not as a count of them")
    check_both_ways(source, pairs)
    return draft.with_links(pairs)


def _texts(source: Source) -> Iterator[tuple[int, str]]:
    return ((line, text) for line, text in enumerate(source.lines(), 1) if not _NO_ROW.match(text))


def _headed(source: Source) -> Iterable[Row]:
    for line, text in _texts(source):
        row = _HEAD.fullmatch(text.partition(" #")[0])
        if row is None:
            raise source.error(line, f'expected a node and its neighbors, like "a: b c", not {quoted(text.strip())}')
        items = _ITEM.findall(row["rest"])
        for item in items:
            if _NOT_A_LABEL.fullmatch(item) and not item[0] == row["node"][0] == "(" and item[0] not in "'\"":
                raise source.error(line, f"this looks like a neighbor list, but {quoted(item)} is no node's label")
        if re.search(r"\d,\d\S* +\d+,\d", row["rest"]) and row["node"][0] not in '("':
            raise source.error(line, "this looks like a list of neighbors with weights, which is not read")
        node = _NUMBERED.sub("", row["node"]) if all(map(is_number, items)) else row["node"]
        yield line, [label_from(item) for item in (node, *items)]


def _in_columns(table: Table) -> Iterator[Row]:
    """One column for all the neighbors, or one for each. The last may run on past the header."""
    node = table.column("node").at if table.has("node") else 0
    columns = [column.at for column in table.columns.get("neighbors") or [table.column("target")]]
    runs_on = max(columns) == len(table.header) - 1
    rows = list(table.rows(ragged=runs_on))
    labels = {cells[node] for _, cells in rows}
    for line, cells in rows:
        lists = [cells[at] for at in columns] + cells[len(table.header) :]
        yield line, [cells[node], *(item for cell in lists for item in _items(cell, labels))]


def _items(cell: str, labels: set[str]) -> list[str]:
    """Labels may hold spaces, so a cell is split at them last."""
    parts = [cell] if cell in labels else [part.strip(" '\"") for part in re.split("[,;|]", cell.strip("[]{}()"))]
    return [item for part in parts for item in ([part] if part in labels else part.split())]
