"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re

from .text import TextFile, quoted

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_PLAIN = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,17})(?P<fraction>(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?)")


def as_value(cell: object) -> object:
    """The number that a cell spells, None for a blank, and anything else (`007`, `1,200`) as it is."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if (number := _PLAIN.fullmatch(text)) is None or _GROUPED.fullmatch(text):
        return cell if text else None
    return float(text.replace(",", ".")) if number["fraction"] else int(text)


def finite(file: TextFile, where: int | str, what: str, value: object) -> float:
    """A finite number, from a number or its text."""
    try:
        if isinstance(value, bool) or not isinstance(value, int | float | str) or "_" in str(value):
            raise ValueError
        number = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        cause = "missing" if value in ("", None) else f"{quoted(value)}, not a number"
        raise file.error(where, f"{what} is {cause}") from None
    if not math.isfinite(number):
        raise file.error(where, f"{what} is {quoted(value)}, not a finite number")
    return number


class Decimals:
    """Reads the numbers of one table, and refuses those whose commas could be marking thousands."""

    def __init__(self, file: TextFile, separator: str) -> None:
        self._file = file
        self._point: tuple[int, str] | None = None
        self._comma: tuple[int, str] | None = None
        self._comma_is_decimal = separator == ";"

    def read(self, line: int, what: str, cell: str) -> float:
        if "," not in cell:
            if self._point is None and "." in cell:
                self._point = line, cell
            return finite(self._file, line, what, cell)
        if not re.fullmatch(r"[-+−]?\d*,\d+([eE][-+]?\d+)?", cell):
            raise self._file.error(line, f"{what} is {quoted(cell)}, not a number (write it with no thousands marks)")
        self._comma = self._comma or (line, cell)
        self._comma_is_decimal = self._comma_is_decimal or not _GROUPED.fullmatch(cell)
        return finite(self._file, line, what, cell.replace(",", "."))

    def check(self) -> None:
        """Call after the last row."""
        if self._comma is None:
            return
        line, cell = self._comma
        if self._point:
            other = f"line {self._point[0]} has {quoted(self._point[1])}"
            raise self._file.error(line, f"{quoted(cell)} has a comma but {other}; use one decimal mark and no other")
        if not self._comma_is_decimal:
            readings = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
            raise self._file.error(line, f"{quoted(cell)} could be {readings}; write it without the comma")
