"""The text of a file that a person saved. This is the one place that unpacks and decodes."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

from .errors import InputError, log
from .limits import MAX_BYTES, MAX_EXPANSION, SMALL_BYTES

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTAINERS = (
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook of the old kind, or one with a password; save it as .xlsx or CSV"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture or a PDF, not data"),
    (rb"\x93NUMPY|MATLAB \d|\x89HDF|PAR1|SQLite f|\x80[\x02-\x05]", "a program's binary data; save it as CSV"),
    (rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|\x1f\x8b", "packed with something other than plain gzip; unpack it"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["'](?!utf-?(?:8|16|32))([\w.-]{1,40})""", re.I)
# Western text has accents here and there. Other scripts fill whole words with high bytes, and UTF-8 pairs them.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")


@dataclass(frozen=True)
class TextFile:
    """Decoded text, with the name that messages call it by."""

    name: str
    text: str

    @classmethod
    def read(cls, path: str | Path) -> Self:
        return cls(_name_of(path), read_text(path))

    @property
    def suffix(self) -> str:
        """The extension in lower case, looking through `.gz`."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @property
    def opening(self) -> str:
        """The first character that is not white space."""
        found = re.search(r"\S", self.text)
        if found is None:
            raise InputError(f"{self.name} is empty")
        return found[0]

    def lines(self) -> Iterator[str]:
        """The lines without their ends, never all in memory at once."""
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", start + _CHUNK)
            end = len(self.text) if end < 0 else end
            yield from self.text[start:end].split("\n")
            start = end + 1

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, where: int | str, cause: str) -> InputError:
        """The error for a fault at a line number, or at a place such as `links[3]`."""
        return InputError(
            f"{self.name} line {where}: {cause}" if type(where) is int else f"{self.name}, {where}: {cause}"
        )


def quoted(value: object) -> str:
    """A piece of the input, short enough for a message."""
    text = str(value)
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def read_text(path: str | Path) -> str:
    """The text of a file, or of standard input for `-`, with every line end as `\\n`."""
    name = _name_of(path)
    try:
        data = _read_bytes(path, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from None
    if data.startswith(b"\x1f\x8b"):
        data = _unpack(data, name)
    if data.startswith(b"PK\x03\x04"):
        from .sheets import sheet_text

        data = sheet_text(data, name).encode(errors="replace")
    for magic, what in _CONTAINERS:
        if re.match(magic, data):
            raise InputError(f"{name} is {what}")
    text = _decode(data, name).replace("\r\n", "\n").replace("\r", "\n")
    # Joined files keep the mark of each part, and DOS tools close a file with Ctrl-Z.
    file = TextFile(name, text.lstrip("\ufeff").replace("\n\ufeff", "\n").removesuffix("\x1a"))
    if "\0" in file.text:
        raise file.error(file.line_at(file.text.index("\0")), "a NUL byte, so this is not a text file")
    return file.text


def _name_of(path: str | Path) -> str:
    return "standard input" if str(path) == "-" else str(path)


def _read_bytes(path: str | Path, name: str) -> bytes:
    if str(path) == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped to standard input")
        return _drain(sys.stdin.buffer, name)
    if "\0" in name:
        raise InputError(f"cannot read {name}: no file has such a name")
    with Path(path).open("rb") as file:
        _check_length(Path(path).stat().st_size, name)
        return _drain(file, name)


def _drain(stream: BinaryIO | gzip.GzipFile, name: str) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        data.write(chunk)
        _check_length(data.tell(), name)
    return data.getvalue()


def _check_length(length: int, name: str) -> None:
    if length > MAX_BYTES:
        raise InputError(f"{name} is over the size limit of {MAX_BYTES:,} bytes")


def _unpack(data: bytes, name: str) -> bytes:
    """A first pass only measures, so that a bomb is refused without being held."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            while stream.read(_CHUNK):
                _check_length(stream.tell(), f"{name}, unpacked,")
                if stream.tell() > max(SMALL_BYTES, MAX_EXPANSION * len(data)):
                    raise InputError(
                        f"{name} unpacks to over the limit of {MAX_EXPANSION} times its size; "
                        "if you trust it, unpack it first"
                    )
            stream.seek(0)
            return _drain(stream, name)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged gzip file: {error}") from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if re.match(rb"([^\0]\0){2}", data):
        return "utf-16-le"
    if re.match(rb"(\0[^\0]){2}", data):
        return "utf-16-be"
    declared = _DECLARED.match(data)
    return declared[1].decode() if declared else None


def _decode(data: bytes, name: str) -> str:
    marked = _marked_encoding(data)
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        start = error.start
    except (LookupError, UnicodeError):
        raise InputError(f"{name} declares the unknown encoding {quoted(marked)}") from None
    line = max(data.count(b"\n", 0, start), data.count(b"\r", 0, start)) + 1
    if marked:
        raise InputError(f"{name} line {line}: this is not the {marked} that the file is marked as; save it as UTF-8")
    if _NOT_WESTERN.search(data):
        raise InputError(f"{name} line {line}: this is not UTF-8, and its code page is unknown; save it as UTF-8")
    text = data.decode("cp1252")
    word = re.split(r"[\s,;\"]", text[max(0, start - 20) : start])[-1] + re.split(r"[\s,;\"]", text[start:][:20])[0]
    log.warning(f"{name} line {line} is not UTF-8, so it was read as Windows-1252: {quoted(word)}")
    return text
