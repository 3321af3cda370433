"""Split the rows of a table into cells, tell what separates them, and write cells that read back unchanged."""

import re
from collections.abc import Sequence
from functools import cache

SPACE = " "
"""The separator that stands for any run of white space."""
NUMBER = r"[-+−]?(?:\d++(?:\.\d*+|,\d++)?|[.,]\d++)(?:[eE][-+]?\d++)?"

_NUMBER = re.compile(NUMBER)
_NUMBERS = re.compile(rf"{NUMBER}(?: +{NUMBER})+")
_QUOTED = r'"((?>[^"]|"")*+)"'
_REMARK = re.compile(r"\s#\s+\D.*")
# A spreadsheet runs what starts with one of these. A negative number or grid point is harmless.
_FORMULA = re.compile(r"'*(?!-\d+(?:[.,]-?\d+)*\Z)(?:[\t\r]|\s*[-=+@])")
_BARE = re.compile(r"""[^\s"#%/;,|`{\ufeff](?:[^\s";|]*[^\s";|,])?""")


class OpenQuote(Exception):
    """A quoted cell does not end on this line."""


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def split(line: str, separator: str) -> list[str]:
    """The cells of a row, without padding, quotes, a remark at the end, or empty cells at the end."""
    if '"' in line:
        cells = _split_quoted(line, separator)
    elif separator == SPACE:
        cells = line.split()
    else:
        cells = [cell.strip() for cell in line.split(separator)]
    if "#" in line and not line.endswith('"'):
        if separator == SPACE:
            cells = cells[: next((at for at, cell in enumerate(cells) if at > 1 and cell[:1] == "#"), None)]
        else:
            cells[-1] = _REMARK.sub("", cells[-1]).rstrip()
    while cells and not cells[-1]:
        cells.pop()
    if "'" in line:
        return [cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in cells]
    return cells


def split_loosely(line: str, separator: str) -> list[str]:
    """`split` for a look at a line that may be a title, or part of a longer row."""
    try:
        return split(line, separator)
    except OpenQuote:
        return split(line.replace('"', ""), separator)


def as_cell(label: str, separator: str, *, quote: bool = False) -> str:
    """A label as `split` reads it back. In a CSV file, an apostrophe keeps a spreadsheet from running it."""
    if _FORMULA.match(label) and (separator != SPACE or label[0] == "'"):
        label = f"'{label}"
    if _BARE.fullmatch(label) and separator not in label and not quote:
        return label
    return '"' + label.replace('"', '""') + '"'


def find_separator(lines: Sequence[str], *, comma_is_likely: bool) -> str:
    """What separates the cells of these rows. A comma may instead be part of a label or of a number."""
    bare = [re.sub(_QUOTED, "q", line).partition(" {")[0].strip(" ") for line in lines]

    def in_most(separator: str) -> bool:
        return 2 * sum(separator in line.strip() for line in bare) > len(bare)

    for separator in ";|":
        if in_most(separator):
            return separator
    if in_most("\t") and not any(",\t" in line for line in bare):
        return SPACE if _tabs_only_align(bare) else "\t"
    if not in_most(",") or all(_NUMBERS.fullmatch(line.split(None, 1)[-1]) for line in bare):
        return SPACE
    if any(_NUMBERS.fullmatch(cell) for cell in bare[-1].split(",")):
        return SPACE
    return SPACE if not comma_is_likely and _commas_are_in_labels(bare) else ","


def _commas_are_in_labels(lines: Sequence[str]) -> bool:
    """Whether rows read as two labels and then numbers when split at spaces, as `Paris,+FR Rome,+IT 4` does."""
    rows = [line.rstrip(",").split() for line in lines]
    for cells in rows:
        if len(cells) < 2 or not all(map(is_number, cells[2:])) or any(cell.strip(",") != cell for cell in cells):
            return False

    def shape(label: str) -> list[bool]:
        return [is_number(part) for part in label.split(",")]

    uneven = len({"".join(cells).count(",") for cells in rows}) > 1
    return uneven or all(shape(cells[0]) == shape(cells[1]) for cells in rows)


def _tabs_only_align(lines: Sequence[str]) -> bool:
    """Whether tabs and spaces are mixed or repeated for looks, so that neither means more than the other."""
    cells = [cell.strip() for line in lines if "\t" in line for cell in line.rstrip().split("\t")]
    spaced = [cell for cell in cells if " " in cell]
    if not all(_NUMBERS.fullmatch(cell) for cell in spaced):
        return False
    return bool(spaced) or "" in cells or not all("\t" in line for line in lines)


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    if separator == SPACE:
        return re.compile(rf'\s*+(?:{_QUOTED}|([^\s"]\S*+|))(?:(\s)|\Z)')
    mark = re.escape(separator)
    padding = rf"[^\S{mark}]*+"
    return re.compile(rf'{padding}(?:{_QUOTED}{padding}|([^"{mark}][^{mark}]*+|))(?:({mark})|\Z)')


def _split_quoted(line: str, separator: str) -> list[str]:
    """Unlike the csv module, this tells padding from spaces inside quotes, and splits at runs of white space."""
    pattern, cells, at = _cell_pattern(separator), [], 0
    while found := pattern.match(line, at):
        cells.append(found[2].strip() if found[1] is None else found[1].replace('""', '"'))
        if found[3] is None:
            return cells
        if separator == SPACE and len(cells) > 1 and line.startswith(("{", "#"), found.end()):
            return [*cells, line[found.end() :]]
        at = found.end()
    raise OpenQuote
