"""Write files so that a failure leaves what was there before."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from .errors import InputError


def check_writable(path: Path, *inputs: str | Path | None) -> None:
    """Report an unusable path now, before a long run. A path that is one of the `inputs` is unusable."""
    try:
        if path.is_file() and any(source and os.access(source, os.F_OK) and path.samefile(source) for source in inputs):
            raise InputError(f"cannot write {path}: it is also the input")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: the file is read-only")
        if not _is_stream(path):
            probe = _draft_of(path.resolve())
            probe.touch(exist_ok=False)
            probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def atomic(path: Path) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` only when the block ends well."""
    check_writable(path)
    target = path.resolve()
    draft = _draft_of(target)
    try:
        if _is_stream(path):
            with path.open("wb") as stream:
                yield stream
            return
        with draft.open("xb") as file:
            yield file
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write UTF-8 text atomically, a batch of lines at a time."""
    remaining = iter(lines)
    with atomic(path) as file:
        while batch := list(islice(remaining, 10_000)):
            file.write(("\n".join(batch) + "\n").encode(errors="backslashreplace"))


def _is_stream(path: Path) -> bool:
    """A pipe or a device must be written to, never replaced."""
    return path.exists() and not path.is_file()


def _draft_of(path: Path) -> Path:
    return path.with_name(f".slotweave-{os.urandom(6).hex()}.tmp")
