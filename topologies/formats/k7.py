"""K7 connectivity traces: a line of JSON, then a table of delivery ratios by time, link and channel."""

import re
from array import array

from ..decimals import Decimals
from ..errors import InputError, log
from ..json_files import parse_json
from ..limits import check_size
from ..tables import Table
from ..text import TextFile
from ..topology import Topology
from .delivery import check_ratio, good_links
from .draft import Draft
from .source import Source


def read(source: Source) -> Topology:
    first = re.match(r"\s*+\{.*\}", source.text)
    about = parse_json(TextFile(source.name, first[0])) if first else {}
    table, draft = Table(source, after=source.line_at(first.end()) if first else 0), Draft(source)
    if not table.columns:
        raise InputError(f"{source.name}: a K7 trace needs a header with src, dst and pdr")
    a, b, pdr = (table.column(role).at for role in ("source", "target", "pdr"))
    decimals, ratios, unaddressed = Decimals(source, table.separator), array("d"), 0
    for line, cells in table.rows():
        ratio = check_ratio(source, line, decimals.read(line, "pdr", cells[pdr]))
        if cells[a] and cells[b]:
            draft.link(line, _label(cells[a]), _label(cells[b]))
            ratios.append(ratio)
        else:
            unaddressed += 1
    decimals.check()
    if unaddressed:
        log.warning(f"{source.name}: skipped {unaddressed:,} row(s) with no src or no dst")
    if type(count := about.get("node_count")) is int:
        _add_silent_nodes(draft, count)
    return draft.with_links(good_links(source, draft.pairs(), ratios, symmetric=False))


def _label(cell: str) -> str:
    """pandas writes the id 4 as 4.0 in a column that has blanks."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


def _add_silent_nodes(draft: Draft, count: int) -> None:
    """Nodes are numbered from 0, so those that no row names are known by their numbers."""
    name, named = draft.source.name, len(draft.labels)
    check_size(name, nodes=count)
    if named < count and all(re.fullmatch("0|[1-9][0-9]{0,8}", label) and int(label) < count for label in draft.labels):
        for node in range(count):
            draft.add(1, str(node))
    elif named != count:
        log.warning(f"{name}: node_count is {count:,}, but the rows name {named:,} nodes")
