"""How much more memory may be used, as far as the system says."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .errors import InputError

_PROC, _GROUPS = Path("/proc"), Path("/sys/fs/cgroup")
_GROUP_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
"""By version of control groups: the limit, the use, and the part of that use which is only cache."""
NEGLIGIBLE = 50_000_000
"""Work that needs fewer bytes is not worth an estimate."""


def check_fits(work: str, needed: float, advice: str, processes: int = 1) -> None:
    """Refuse work that needs more bytes, shared among that many processes, than there are."""
    if needed < NEGLIGIBLE:
        return
    rooms = [*_machine(), *_groups(), *((room * processes, limit) for room, limit in _process())]
    room, limit = min(rooms, default=(math.inf, ""))
    if needed > room:
        raise InputError(f"{work} needs about {_size(needed)} of memory, and {limit} {_size(max(room, 0))}; {advice}")


def _size(count: float) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:,.0f} MB"


def _table(path: Path) -> dict[str, int]:
    """A file of lines such as `MemAvailable: 12 kB`, in bytes."""
    with suppress(OSError):
        rows = [line.split() for line in path.read_text().splitlines()]
        numbered = (row for row in rows if len(row) > 1 and row[1].isdecimal())
        return {row[0].rstrip(":"): int(row[1]) * (1024 if row[-1] == "kB" else 1) for row in numbered}
    return {}


def _machine() -> Iterator[tuple[float, str]]:
    if "MemAvailable" in (free := _table(_PROC / "meminfo")):
        yield free["MemAvailable"] + free.get("SwapFree", 0), "this machine can spare"
        return
    with suppress(AttributeError, ValueError, OSError):
        yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), "this machine has"


def _groups() -> Iterator[tuple[float, str]]:
    """Containers and batch jobs are held by a control group, or by any group above it."""
    lines: list[str] = []
    with suppress(OSError):
        lines = (_PROC / "self/cgroup").read_text().splitlines()
    for _, controller, group in (line.split(":", 2) for line in lines):
        if controller in _GROUP_FILES:
            limit, used, cache = _GROUP_FILES[controller]
            own = Path(group.lstrip("/"))
            for folder in (_GROUPS / controller / each for each in (own, *own.parents)):
                with suppress(OSError, ValueError):  # no such group here, or a limit of "max"
                    room = int((folder / limit).read_text()) - int((folder / used).read_text())
                    yield room + _table(folder / "memory.stat").get(cache, 0), "the limit of this job leaves"


def _process() -> Iterator[tuple[float, str]]:
    if os.name != "posix":
        return
    import resource

    used = _table(_PROC / "self/status")
    for kind, key, flag in ((resource.RLIMIT_AS, "VmSize", "-v"), (resource.RLIMIT_DATA, "VmData", "-d")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield limit - used.get(key, 0), f"the limit of this process (ulimit {flag}) leaves"
