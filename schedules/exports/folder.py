"""Write an export into a folder that may hold the user's own files.

A record there keeps a digest of each file that was written. Only a file that still matches it is ever replaced.
"""

import hashlib
import json
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path

from ...files.errors import InputError
from ...files.output import atomic, check_writable

RECORD = ".slotweave-export.json"
_FORMAT = 1


class Folder:
    """Making one refuses, before any work, a path that cannot take the export."""

    def __init__(self, path: Path, target: str) -> None:
        self.path, self.target = path, target
        try:
            nearest = next(place for place in (path, *path.absolute().parents) if place.exists() or place.is_symlink())
            if not nearest.is_dir():
                raise InputError(f"cannot export to {path}: {'it' if nearest == path else nearest} is not a folder")
            if nearest == path:
                check_writable(path / RECORD)
            self._digests = self._read_record()
        except OSError as error:
            raise InputError(f"cannot export to {path}: {error.strerror}") from None

    def write(self, texts: Mapping[str, str], starters: Collection[str] = ()) -> list[str]:
        """Write all or refuse all, and return the names. Where the user has one of the `starters`, theirs stays."""
        contents = {name: text.encode(errors="backslashreplace") for name, text in texts.items()}
        try:
            theirs = [name for name, content in contents.items() if self._is_theirs(name, content)]
            if blocking := [name for name in theirs if name not in starters]:
                raise InputError(
                    f"cannot export to {self.path}: it would replace {', '.join(blocking)}, which slotweave did not "
                    "write or which changed since; choose another --output, or move what you want to keep"
                )
            self.path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot export to {self.path}: {error.strerror}") from None
        contents = {name: content for name, content in contents.items() if name not in theirs}
        record = {"format": _FORMAT, "to": self.target, "files": {name: _digest(contents[name]) for name in contents}}
        with ExitStack() as drafts:  # none takes its place until all are written
            for name, content in (contents | {RECORD: json.dumps(record, indent=1).encode()}).items():
                file = drafts.enter_context(atomic(self.path / name))
                file.write(content)
                file.flush()
        return list(contents)

    def _is_theirs(self, name: str, content: bytes) -> bool:
        file = self.path / name
        if not file.is_file():
            return file.exists() or file.is_symlink()
        return _digest(file.read_bytes()) not in (self._digests.get(name), _digest(content))

    def _read_record(self) -> dict[str, str]:
        file = self.path / RECORD
        if not file.is_file():
            return {}
        try:
            record = json.loads(file.read_bytes())
            target, digests = record["to"], dict(record["files"])
        except (ValueError, KeyError, TypeError, RecursionError):
            return {}  # every file there then counts as the user's
        if target != self.target:
            raise InputError(f"{self.path} holds an export to other software; choose another --output")
        return digests


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
