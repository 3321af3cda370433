"""Any table has two first cells. These checks ask whether they are really the ends of links.

What is surely something else is refused, and what is only unlikely gets a warning. `--format links` settles both.
"""

import re
from collections.abc import Sequence

import numpy as np

from ....files.cells import is_number
from ....files.errors import log
from ....files.tables import Table
from ....files.text import quoted
from ...topology import Ints
from ..source import Source

_NO_VALUE = re.compile(r"NaN|nan|-?inf|null|NULL|None|#?N/A|n/a|#[A-Z/0]+[!?]")
_SYNTAX = re.compile(r"[-=<>:|{}*&/]++|[(\[{][^)\]}]*+|[^(\[{]*+[)\]}]|[^:]++:|.*[-=]>.*|[^=]++=[^=]++")
_RECORD = re.compile("[aelnv]|add|arc|conn(?:ect(?:ion)?)?|edge|link|node|vertex", re.I)
_ADVICE = "give --format links if the first two cells of each row are a link"


def check_rows(source: Source, table: Table) -> None:
    """Refuse rows with no header that are in some other notation."""
    rows = table.sample
    for line, cells in zip(table.sample_lines, rows, strict=False):
        for cell in cells[:2]:
            if _SYNTAX.fullmatch(cell) and not re.search(f'"{re.escape(cell)}"', source.text[: 1 << 18]):
                raise source.error(line, f"{quoted(cell)} looks like syntax, not a node; {_ADVICE}")
    wide = [cells for cells in rows if len(cells) > 2]
    if len(wide) < 2 or 2 * len(wide) <= len(rows):
        return
    first, second, third = ({cells[at] for cells in wide} for at in range(3))
    is_star = len(second) == len(wide) and not any(map(_RECORD.fullmatch, first))  # a weight on each spoke
    if _are_keywords(first, second | third, wide) and second & third and len(second) > 1 and not is_star:
        if first <= {"e", "a"}:
            raise source.seems('DIMACS with no "p edge NODES EDGES" line', "add that line at the top")
        raise source.seems(
            f"records that start with a keyword such as {quoted(wide[0][0])}", f"remove it, or {_ADVICE}"
        )
    if _are_keywords(second, first | third, wide) and first & third and len(first) > 1:
        raise source.seems(
            f"links with a relation such as {quoted(wide[0][1])} between the ends", f"remove it, or {_ADVICE}"
        )


def _are_keywords(column: set[str], others: set[str], rows: list[list[str]]) -> bool:
    return len(column) <= min(3, len(rows) // 2) and not column & others and not any(map(is_number, column))


def check_links(source: Source, labels: Sequence[str], pairs: Ints, further: Sequence[str]) -> None:
    """`further` holds the third and later cells of the rows."""
    table = source.table
    if table.columns or len(pairs) < 2:
        return
    checks = (_sections, _counts, _column_numbers, _heading, _hub, _coordinates, _no_network)
    doubt = next(filter(None, (check(table, labels, pairs) for check in checks)), None)
    if doubt := doubt or _further_labels(table, labels, pairs, further):
        log.warning(source.name + doubt)


def _first_row(table: Table, doubt: str) -> str:
    text = quoted(table.separator.join(table.sample[0]))
    return f" line {table.sample_lines[0]}: read {text} as a link, though {doubt}, start it with #"


def _sections(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    """Rows that list the nodes, with a name or a position, and then rows that link them."""
    first, count = table.sample[0], 0
    while first[0] in ("0", "1") and count < len(pairs) and labels[pairs[count, 0]] == str(int(first[0]) + count):
        count += 1
    count = next((at for at, cells in enumerate(table.sample) if len(cells) < len(first)), count)
    nodes = pairs[:count, 0]
    if not 3 <= count < len(pairs) or len(set(nodes.tolist())) < count or not np.isin(pairs[count:], nodes).all():
        return None
    if 2 * np.isin(pairs[:count, 1], nodes).sum() >= count or (
        len(table.sample[0]) == 2 and is_number(table.sample[0][1])
    ):
        return None
    raise table.file.error(
        table.sample_lines[0],
        f"this looks like a section of {count:,} nodes, with links below it; keep one or the other",
    )


def _counts(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    first = table.sample[0]
    if len(first) > 2 or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in first):
        return None
    named, rows = int((np.bincount(pairs[1:].ravel()) > 0).sum()), len(pairs) - 1
    sizes = [int(cell) for cell in first]
    for nodes, links in ((sizes[0], sizes[-1]), (sizes[1], sizes[0])):
        if rows > 1 and nodes >= named and rows in (links, 2 * links):
            return _first_row(table, "it also counts the nodes and links below it; if it is a line of counts")
    return None


def _column_numbers(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    """pandas names columns 0, 1 and so on."""
    first = table.sample[0]
    if table.header or first != list(map(str, range(len(first)))) or not _stands_alone(table, pairs):
        return None
    return _first_row(table, "no other row names either end; if it numbers the columns")


def _heading(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    """A title or an unknown header of two words is also a link."""
    if table.header or any(map(is_number, table.sample[0])) or not _stands_alone(table, pairs):
        return None
    return _first_row(table, "no other row names either end; if it is a title or a header")


def _stands_alone(table: Table, pairs: Ints) -> bool:
    uses = np.bincount(pairs.ravel())
    line, *others = table.sample_lines
    return bool((uses[pairs[0]] == 1).all() and (uses.max() > 1 or line + 1 not in others))


def _hub(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    words = [node for node, label in enumerate(labels) if not label[0].isdigit() and not is_number(label)]
    numbers, fewest = len(labels) - len(words), 3 if len(table.sample[0]) == 2 else 1
    if not 0 < len(words) <= min(3, len(pairs) // 2) or numbers < fewest or not np.isin(pairs[:, 0], words).all():
        return None
    return f": every row starts with a word such as {quoted(labels[words[0]])}, taken as a hub among numbered nodes"


def _coordinates(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    fractions = [label for label in labels if "." in label and re.fullmatch(r"-?\d+\.\d*[1-9]\d*(?:[eE].*)?", label)]
    return f": {quoted(fractions[0])} is taken as a node, but looks like a measurement" if fractions else None


def _no_network(table: Table, labels: Sequence[str], pairs: Ints) -> str | None:
    if len(labels) < max(10, pairs.size):
        return None
    return ": no label occurs twice, so this may be a table of nodes and their names or values, not of links"


def _further_labels(table: Table, labels: Sequence[str], pairs: Ints, further: Sequence[str]) -> str | None:
    """Small whole weights are labels too, so it takes more to doubt them."""
    values = set(further)
    known = values.intersection(labels)
    rows = [cells for cells in table.sample if len(cells) > 2]
    if not values:
        return None
    firsts, seconds = ({labels[node] for node in np.flatnonzero(np.bincount(ends)).tolist()} for ends in pairs.T)
    varied = len(values) >= max(3, len(labels) / 3) and all(len(set(cells)) == len(cells) for cells in rows)
    is_ragged = len(rows) < len(table.sample) and all(map(str.isdigit, [*values, *labels]))
    if 2 * len(known) > len(values) and not all(map(is_number, known)) and len(values) > 1:
        return ": the cells after the second name nodes, and are passed over; add a header, or give --format neighbors"
    if len(firsts) == len(pairs) and (is_ragged or (known == values and varied)):
        return ": the cells after the second could be nodes, and are passed over; if so, give --format neighbors"
    shared = len(seconds & values) / len(seconds | values)
    numbered = len(firsts) == len(pairs) > 1.2 * len(seconds | values)
    if len(seconds) > 3 and shared > 0.5 and (numbered or not firsts & seconds):
        return ": the second and third columns look like the ends, but the first two are taken; add a header"
    return None


def check_labels(source: Source, labels: Sequence[str]) -> None:
    """Any text is a label, but some is more likely what a spreadsheet or pandas made of one, or a list of several."""
    known = set(labels)
    for label in labels:
        if _NO_VALUE.fullmatch(label):
            return source.warn(f"{quoted(label)} is taken as a node, but looks like a missing value")
        if label.endswith(".0") and label[:-2] in known:
            return source.warn(f"{quoted(label[:-2])} and {quoted(label)} are taken as different nodes")
        if not label.isalnum() and len(parts := re.split("[,;| ]+", label.strip("[]"))) > 1 and known.issuperset(parts):
            return source.warn(f"{quoted(label)} is taken as one node; if it lists several, give --format neighbors")
    return None
