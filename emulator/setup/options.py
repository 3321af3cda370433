"""The options of a run, named as on the command line. None means that the user did not say."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self

from ...agents.ranks import PRIORITIES
from ...files.errors import InputError, unknown
from ...topologies.loading import check_seed

MAX_WORKERS = 256
MAX_ROUND = 10**15

_WHOLE_NUMBERS = {
    "hops": (1, 100),
    "seed": (0, 2**63 - 1),
    "refine": (0, 1000),
    "bands": (1, 10**7),
    "max_rounds": (1, MAX_ROUND),
    "workers": (1, MAX_WORKERS),
    "port": (1, 65535),
}
_CHOICES = {"priority": PRIORITIES, "transport": ("memory", "udp"), "clock": ("rounds", "free")}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Options:
    hops: int | None = None
    rule: str | None = None
    priority: str | None = None
    refine: int | None = None
    root: Hashable | None = None
    tree: str | Path | Mapping[Hashable, Hashable | None] | None = None
    bands: int | None = None
    seed: int = 0
    max_rounds: int | None = None
    transport: str | None = None
    workers: int | None = None
    scheduler: Any = None
    """The address of a Dask scheduler, or a `Client`."""
    bind: str | None = None
    port: int | None = None
    clock: str | None = None
    delay: str | Sequence[int] | None = None
    loss: float | None = None
    duplicate: float | None = None
    reorder: float | None = None
    raw: bool = False
    events: str | Path | Sequence[Mapping[str, Any]] | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        names = [field.name for field in fields(cls)]
        for name in given:
            if name not in names:
                raise unknown("option", name, names)
        return cls(**given)

    def __post_init__(self) -> None:
        for name, (least, most) in _WHOLE_NUMBERS.items():
            if (value := getattr(self, name)) is not None:
                if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
                    raise InputError(f"{flag(name)} must be a whole number from {least} to {most:,}, not {value!r}")
                object.__setattr__(self, name, int(value))
        check_seed(self.seed)
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise unknown(flag(name), value, choices)
        for name in ("loss", "duplicate", "reorder"):
            if (value := getattr(self, name)) is not None:
                if not (isinstance(value, Real) and 0 <= float(value) <= 1):
                    raise InputError(f"{flag(name)} must be a probability from 0 to 1, not {value!r}")
                object.__setattr__(self, name, float(value))
        self.delays()
        if self.scheduler is not None:
            self.refuse("workers", because="with --scheduler, which runs one shard on each worker of the cluster")
        if not self.uses_sockets:
            self.refuse("bind", "port", because="without sockets: add --transport udp, --workers or --scheduler")
        if self.clock == "free":
            timed = ("delay", "loss", "duplicate", "reorder", "raw", "events")
            self.refuse(*timed, because="to --clock free, because injected faults are timed in rounds")

    @property
    def uses_sockets(self) -> bool:
        return self.transport == "udp" or (self.workers or 1) > 1 or self.scheduler is not None or self.clock == "free"

    def delays(self) -> tuple[int, int]:
        """The fewest and the most rounds that a message takes."""
        if self.delay is None:
            return 1, 1
        text = ":".join(map(str, self.delay)) if isinstance(self.delay, tuple | list) else str(self.delay)
        match = re.fullmatch(r"([0-9]{1,6})(?::([0-9]{1,6}))?", text)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise InputError(f'--delay is A:B, the rounds that a message takes, with 1 <= A <= B; not "{text}"')
        return int(match[1]), int(match[2] or match[1])

    def refuse(self, *names: str, because: str) -> None:
        for name in names:
            if (value := getattr(self, name)) is not None and value is not False:
                raise InputError(f"{flag(name)} does not apply {because}")
