"""The first table in an Excel workbook, as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from .errors import InputError, log
from .limits import MAX_BYTES, MAX_EXPANSION, SMALL_BYTES


def sheet_text(data: bytes, name: str) -> str:
    """Row n is line n. A formula gives the value that was saved with it, and is never worked out."""
    try:
        most = _check_archive(data, name)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that openpyxl passes over
            return _first_sheet(data, name, most)
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own
        raise InputError(f"{name} is a damaged workbook or zip archive ({error}); save it as CSV") from None


def _check_archive(data: bytes, name: str) -> int:
    """How much the archive may unpack to. zipfile gives no more of a member than its entry declares."""
    members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    if "xl/workbook.xml" not in {member.filename for member in members}:
        raise InputError(f"{name} is a zip archive or a spreadsheet other than .xlsx; unpack it, or save it as CSV")
    most = min(MAX_BYTES, max(SMALL_BYTES, MAX_EXPANSION * len(data)))
    if sum(member.file_size for member in members) > most:
        raise InputError(f"{name} unpacks to over the limit of {most:,} bytes; save it as CSV")
    return most


def _first_sheet(data: bytes, name: str, most: int) -> str:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    filled = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible" and any(_lines(sheet, name, most))]
    filled.sort(key=lambda sheet: not any(";" in line for line in _lines(sheet, name, most)))  # notes go last
    if len(filled) > 1:
        others = ", ".join(f'"{sheet.title}"' for sheet in filled[1:6])
        log.warning(f'{name}: read the sheet "{filled[0].title}" and not {others}; for another, move it to the front')
    return "\n".join(_lines(filled[0], name, most)) if filled else ""


def _lines(sheet: Any, name: str, most: int) -> Iterator[str]:
    sheet.reset_dimensions()  # some writers declare a size that leaves cells out
    for row in sheet.iter_rows(values_only=True):
        line = ";".join(map(_cell, row))
        most -= len(line) + 1
        if most < 0:
            raise InputError(f"{name}: the sheet is over the size limit; save it as CSV")
        yield line.rstrip(";")


def _cell(value: object) -> str:
    text = "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()
    return '"' + text.replace('"', '""') + '"' if re.search(r'[;|"\n\t]', text) else text
