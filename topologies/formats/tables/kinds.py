"""Which kind of table a file is, where nothing in it names a format."""

import re

from ....files.cells import is_number
from ....files.errors import InputError
from ....files.tables import Table
from ....files.text import quoted
from ..graphs import metis
from ..radios import bonnmotion
from ..source import Source
from . import matrix, neighbors, notations, positions


def kind_of_table(source: Source) -> str:
    if neighbors.has_heads(source):
        return "neighbors"
    if notations.has_arrows(source):
        return "links"
    if source.range is None and metis.recognizes(source):
        return "metis"
    given, source = source, notations.plain(source)
    table = source.table
    if matrix.recognizes(source):
        return "matrix"
    if table.columns:
        return _kind_by_header(source, table)
    if bonnmotion.recognizes(source):
        return "bonnmotion"
    _refuse_counted_rows(source, table)
    if source.range is None and neighbors.recognizes(source):
        return "neighbors"
    if source.range is not None:
        return "positions"
    has_tuples = any("," in cell for cell in table.sample[0][:1]) and source is not given
    if source.min_pdr is source.min_signal is None and not has_tuples and positions.resembles(table):
        raise InputError(
            f"{source.name} looks like a table of positions: give the radio range with --range "
            "(or --format links, if it lists links)"
        )
    return "links"


def _kind_by_header(source: Source, table: Table) -> str:
    placed = any(table.has(axis) for axis in ("x", "y", "latitude", "longitude"))
    if table.has("slot", "channel", "source", "target") and len(table.header) == 4:
        raise source.seems("a timetable, not a topology", "give the network that it was made for")
    if table.has("source", "target") and not (placed and source.range):
        return "links"
    if table.has("neighbors") and not (placed and source.range):
        return "neighbors"
    if table.has("slot") and not placed:
        raise source.seems("a schedule, not a topology", "give the network that it was made for")
    return "positions" if placed else "links"


def _refuse_counted_rows(source: Source, table: Table) -> None:
    """Files that start with their sizes or the numbers of their columns, which no row of a table could be."""
    first, *rows = table.sample or [[]]
    if not rows:
        return
    if all(len(cells) == 1 and is_number(cells[0]) for cells in table.sample):
        raise source.seems("one column of numbers, such as a noise trace", "a topology needs links or positions")
    line, widths = table.sample_lines[0], {len(cells) for cells in rows[1:] or rows}
    one_count = len(first) == 1 and first[0] not in "01" and 1 not in widths
    if (one_count or (len(first) == 3 and first[0] == first[1] and widths == {2})) and all(map(str.isdigit, first)):
        text = quoted(" ".join(first))
        raise source.error(line, f"{text} looks like a count of nodes or rows; start the line with #")
    if len(first) > 2 and first == ["", *map(str, range(len(first) - 1))]:
        raise source.error(line, "the columns have numbers for names; name them, as in ,source,target or ,x,y")
    counts = re.match(r"\s*+([0-9]{1,9})[ \t]++([0-9]{1,9})\s++0[ \t]++\d++[ \t]++\d", source.text)
    if counts and sum(map(int, counts.groups())) + 1 == sum(1 for text in source.lines() if text.strip()):
        raise source.seems("an Inet file, which is not read: two counts, a section of nodes and a section of links")
