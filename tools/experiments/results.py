"""The CSV file of a sweep: one row for each run, added as the run ends. Every release must read every earlier format.

A row is one line, and its last cell is the format's version, so a line that was cut short is known by its missing end.
A row is of format 2 only if it must be told from one of the first release: it has a setting that format 1 lacks, or
injected faults, which that release drew and repaired in another way.
Columns are found by name. Apart from adding a row, the file is only ever replaced whole.
"""

import errno
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from ...files.cells import OpenQuote, as_cell, split
from ...files.errors import InputError, log
from ...files.limits import MAX_BYTES
from ...files.output import write_lines
from ...files.text import quoted
from ..terminal.console import visible
from .measures import STATUSES, USUAL
from .settings import SETTINGS, SINCE_FORMAT_2, Value, as_text

FORMAT = 2

_LAST = ("error", "inputs", "format")
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL)
_TELLTALE = {"topology", "seed", "status", "slots", "error", "format"}
_TYPES: dict[str, type] = {**SETTINGS, **dict.fromkeys(USUAL, float), "format": int}
_NEUTRAL = {
    **dict.fromkeys(("refine", "loss", "duplicate", "reorder", "raw", "gather"), (0,)),
    **{"hops": (2,), "tree": ("bfs",), "delay": ("1", "1:1"), "transport": ("memory",), "clock": ("rounds",)},
}
"""Values that mean the same as leaving the setting out."""

Row = dict[str, Any]
"""By column, without the empty cells."""
Identity = frozenset[tuple[str, Value]]


def identity(row: Mapping[str, Any]) -> Identity:
    """What makes two rows the same run."""
    names = (row.keys() & SETTINGS.keys()).difference(SINCE_FORMAT_2 if row.get("format") == 1 else ())
    return frozenset((name, row[name]) for name in names if row[name] not in _NEUTRAL.get(name, ()))


def has_faults(row: Mapping[str, Any]) -> bool:
    return any(name in ("delay", "loss", "duplicate", "reorder") for name, _ in identity(row))


class ResultsFile:
    """Reading changes nothing. Inside `with`, the file exists and no other sweep can write to it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.columns: list[str] = []
        self.rows: list[Row] = []
        self._is_as_written = False
        self._locks = ExitStack()

    def __enter__(self) -> Self:
        self._lock()
        return self

    def __exit__(self, *_: object) -> None:
        self._locks.close()

    def read(self) -> None:
        self.columns, self.rows, self._is_as_written = [], [], False
        header, *lines = self._lines()
        if not header and not lines:
            return
        self.columns = _cells(header.removeprefix("\ufeff"))
        if not set(self.columns) >= _TELLTALE or len(set(self.columns)) < len(self.columns):
            raise self._foreign()
        self._is_as_written = bool(lines) and not lines[-1]
        for number, line in enumerate(lines, start=2):
            cells = _cells(line)
            is_torn = number == len(lines) + 1 and len(cells) <= self.columns.index("format")
            if line.strip(" ,\r") and not is_torn:
                self.rows.append(self._row(cells, number))

    def prepare(self, names: Iterable[str], keep: Callable[[Row], bool]) -> None:
        """Make room for the named settings and variables, and drop a torn line and the rows not to `keep`."""
        wanted = dict.fromkeys([*self.columns, *names])
        measured = dict.fromkeys(["status", *USUAL, *self._measured(), *_LAST])
        columns = [name for name in SETTINGS if name in wanted and name != "seed"]
        columns += [name for name in wanted if name not in SETTINGS and name not in measured]
        columns += ["seed", *measured]
        rows = list(filter(keep, self.rows))
        if not self._is_as_written or columns != self.columns or len(rows) < len(self.rows):
            self.columns, self.rows = columns, rows
            self._rewrite()

    def amend(self, row: Row, **cells: Any) -> None:
        """The file follows at the next `prepare`."""
        row.update(cells)
        self._is_as_written = False

    def add(self, cells: Mapping[str, Any]) -> Row:
        """A name that has no column yet is a measure, and gets one."""
        row = {name: value for name, value in cells.items() if value is not None}
        row["format"] = 1 if SINCE_FORMAT_2.isdisjoint(row) and not has_faults(row) else FORMAT
        if new := [name for name in row if name not in self.columns]:
            self.columns[-len(_LAST) : -len(_LAST)] = new
            self._rewrite()
        if "error" in row:
            row["error"] = visible(row["error"])
        try:
            with self.path.open("r+b") as file:
                file.seek(0, os.SEEK_END)
                file.write(f"{_line(map(row.get, self.columns))}\n".encode())
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        self.rows.append(row)
        return row

    def _measured(self) -> list[str]:
        """The columns between the status and the error."""
        between = self.columns[self.columns.index("status") : self.columns.index("error")] if self.columns else []
        return [name for name in between if name not in SETTINGS and name not in _LAST]

    def _rewrite(self) -> None:
        write_lines(self.path, csv_lines(self.columns, self.rows))
        self._is_as_written = True
        self._lock()

    def _lock(self) -> None:
        """The system drops the lock when the process ends, however it ends. Windows has no such lock."""
        if os.name != "posix":
            return
        import fcntl

        try:
            file = self._locks.enter_context(self.path.open("ab"))
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = os.path.samestat(os.fstat(file.fileno()), self.path.stat())
        except BlockingIOError:
            is_ours = False
        except OSError as error:
            self._locks.close()
            if error.errno in _NO_LOCKS:
                log.warning(f"the file system of {self.path} has no locks; start no other sweep on that file meanwhile")
                return
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None
        if not is_ours:
            self._locks.close()
            raise InputError(f"another sweep is writing {self.path}")

    def _lines(self) -> list[str]:
        """The last one follows the last line end, and may stop in the middle of a character."""
        try:
            if not self.path.exists():
                return [""]
            if not self.path.is_file() or self.path.stat().st_size > MAX_BYTES:
                raise self._foreign()
            whole, end, rest = self.path.read_bytes().rpartition(b"\n")
            return ((whole + end).decode() + rest.decode(errors="replace")).split("\n")
        except UnicodeDecodeError:
            raise self._foreign() from None
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None

    def _row(self, cells: Sequence[str], number: int) -> Row:
        where = f"{self.path} line {number}"
        row: Row = {name: cell for name, cell in zip(self.columns, cells, strict=False) if cell}
        if row.get("format", "").isdecimal() and float(row["format"]) > FORMAT:
            raise InputError(
                f"{where} is in format {row['format']}, from a newer slotweave; this one reads up to {FORMAT}"
            )
        if len(cells) > len(self.columns) or row.get("status") not in STATUSES or not {"seed", "format"} <= set(row):
            raise InputError(f"{where} is not a whole row of results; delete the line, or give another --output")
        for name in (row.keys() & _TYPES.keys()).difference(SINCE_FORMAT_2 if row["format"] == "1" else ()):
            try:
                row[name] = _parsed(row[name], _TYPES[name])
            except ValueError:
                raise InputError(f"{where}: {name} cannot be {quoted(row[name])}") from None
        return row

    def _foreign(self) -> InputError:
        return InputError(
            f"{self.path} exists, and is not a sweep's results as they were written; give another --output"
        )


def number_in(row: Row, name: str) -> int | float | None:
    """A measure as a run gives it, whether or not its row has been through the file."""
    try:
        number = float(row[name])
    except (KeyError, ValueError):
        return None
    return None if not math.isfinite(number) else int(number) if number.is_integer() else number


def _parsed(cell: str, kind: type) -> Value:
    if kind is bool:
        return bool(["false", "true"].index(cell.lower()))
    value = kind(cell)
    if kind is float and not math.isfinite(value):
        raise ValueError("not finite")
    return value


def _cells(line: str) -> list[str]:
    try:
        return split(line.strip(), ",")
    except OpenQuote:
        return []


def csv_lines(columns: Sequence[str], rows: Iterable[Row]) -> list[str]:
    return [_line(columns), *(_line(map(row.get, columns)) for row in rows)]


def _line(values: Iterable[Value | None]) -> str:
    return ",".join(as_cell(text, ",") if (text := as_text(value)) else "" for value in values)
