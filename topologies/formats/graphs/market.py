"""Matrix Market: a square matrix, sparse or dense, whose entries other than 0 are links. Nodes count from 1."""

import io
import re

import numpy as np

from ....files.errors import InputError, inapplicable
from ...limits import check_size
from ...topology import Topology
from ..delivery import links_by_weight
from ..numbered import from_numbers
from ..source import Source

_HEAD = re.compile(
    r"\s*+%%?MatrixMarket[ \t]++matrix[ \t]++(?P<layout>coordinate|array)[ \t]++(?P<field>\w++)[ \t]++(?P<kind>[\w-]++)"
    r".*+(?>\s++|%.*+)*+"
    r"(?P<rows>[0-9]{1,18})[ \t]++(?P<columns>[0-9]{1,18})(?:[ \t]++(?P<entries>[0-9]{1,18}))?[ \t]*+$",
    re.I | re.M,
)
_NUMBER = r"[-+]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][-+]?+[0-9]++)?"


def read(source: Source) -> Topology:
    head = _HEAD.match(source.text)
    if head is None or (head["entries"] is None) != (head["layout"].lower() == "array"):
        raise InputError(f'{source.name}: expected "%%MatrixMarket matrix coordinate ...", and then a line of sizes')
    size, line = int(head["rows"]), source.line_at(head.end())
    if size != int(head["columns"]):
        raise source.error(line, f"the matrix is {size:,} by {int(head['columns']):,}; a network's is square")
    entries = int(head["entries"] or size * (size - 1) // 2)
    check_size(f"{source.name} line {line}", nodes=size, links=entries // 2)
    if not size or entries > len(source.text):
        raise source.error(line, f"the file cannot hold a matrix of {size:,} rows with {entries:,} entries")
    pairs, values = _entries(source, head, line)
    for flag in ("min_pdr", "min_signal"):
        if head["field"].lower() == "pattern" and getattr(source, flag) is not None:
            raise inapplicable(flag, f"{source.name}, whose entries have no values")
    return from_numbers(source, size, *links_by_weight(source, pairs[values != 0], values[values != 0]))


def _entries(source: Source, head: re.Match[str], line: int) -> tuple[np.ndarray, np.ndarray]:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    body, field = source.text[head.end() :].rstrip() + "\n", head["field"].lower()
    # scipy reads a number as far as it can, and passes over the rest of the line.
    cells = ["[0-9]{1,9}+"] * 2 * bool(head["entries"]) + [_NUMBER] * {"pattern": 0, "complex": 2}.get(field, 1)
    whole = re.match(r"(?>[ \t]*+(?:{}[ \t]*+)?\n)*+".format(r"[ \t]++".join(cells)), body)
    if whole and whole.end() < len(body):
        raise source.error(line + body.count("\n", 0, whole.end()), f"expected an entry of {len(cells)} number(s)")
    field = field if field in ("pattern", "complex") else "real"
    banner = f"%%MatrixMarket matrix {head['layout']} {field} {head['kind']}".replace("unsymmetric", "general")
    text = banner + "\n%" * (line - 2) + "\n" + source.text[head.start("rows") : head.end()] + body
    try:
        matrix = coo_array(mmread(io.BytesIO(text.encode())))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{source.name} is not a valid Matrix Market file: {error}") from None
    return np.column_stack((matrix.row, matrix.col)), abs(matrix.data) if field == "complex" else matrix.data
