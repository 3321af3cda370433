"""The options of a run, named as on the command line. None means that the user did not say."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self

from ...files.errors import Inapplicable, InputError, unknown
from ...schedules.timetables.traffic import check_demand
from ...topologies.loading import READING, check_seed
from .protocols import SPELLINGS

MAX_WORKERS = 256
MAX_ROUND = 10**15

_WHOLE_NUMBERS = {
    "hops": (1, 100),
    "seed": (0, 2**63 - 1),
    "until_stable": (1, MAX_ROUND),
    "max_rounds": (1, MAX_ROUND),
    "workers": (1, MAX_WORKERS),
    "port": (1, 65535),
}
_CHOICES = {"transport": ("memory", "udp"), "clock": ("rounds", "free")}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True)
class Options:
    hops: int | None = None
    rule: str | None = None
    params: Mapping[str, Any] | None = None
    spelled: Mapping[str, Any] = field(default_factory=dict)
    """The parameters that were given by a flag of their own."""
    root: Hashable | None = None
    tree: str | Path | Mapping[Hashable, Hashable | None] | None = None
    seed: int = 0
    max_rounds: int | None = None
    until_stable: int | None = None
    keep: Any = None
    """A schedule file, or a result."""
    channels: int | None = None
    demand: int | None = None
    transport: str | None = None
    workers: int | None = None
    scheduler: Any = None
    """The address of a Dask scheduler, or a `Client`."""
    bind: str | None = None
    port: int | None = None
    timeout: float | None = None
    """The seconds for one agent call, for a silent shard or coordinator, and for a cluster to get workers."""
    clock: str | None = None
    delay: str | Sequence[int] | None = None
    loss: float | None = None
    duplicate: float | None = None
    reorder: float | None = None
    raw: bool = False
    mac: str | None = None
    access: float | None = None
    discover: int | str | None = None
    events: str | Path | Sequence[Mapping[str, Any]] | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        names = [*(field.name for field in fields(cls) if field.name != "spelled"), *SPELLINGS]
        for name in given:
            if name not in names:
                raise unknown("option", name, [*names, *READING, "trace"])
        spelled = {name: given[name] for name in SPELLINGS if given.get(name) is not None}
        return cls(spelled=spelled, **{name: value for name, value in given.items() if name not in SPELLINGS})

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
        if self.demand is not None:
            check_demand(self.demand)
        self._check_params()
        if self.timeout is not None and not (isinstance(self.timeout, Real) and 1 <= float(self.timeout) <= 10**7):
            raise InputError(f"--timeout must be from 1 to 10,000,000 seconds, not {self.timeout!r}")
        if self.scheduler is not None:
            self.refuse("workers", because="with --scheduler, which runs one shard on each worker of the cluster")
        if not self.uses_sockets:
            self.refuse(
                "bind", "port", "timeout", because="without sockets: add --transport udp, --workers or --scheduler"
            )
        if self.clock == "free":
            timed = ("delay", "loss", "duplicate", "reorder", "raw", "events")
            self.refuse(*timed, because="to --clock free, because injected faults are timed in rounds")
            self.refuse("until_stable", because="to --clock free, where the nodes share no rounds to count")

    def _check_params(self) -> None:
        if self.params is not None and not isinstance(self.params, Mapping):
            raise InputError(f"params must map names to values, as in {{'p': 0.3}}; not {self.params!r:.60}")
        for name, value in self.spelled.items():
            if self.params and str(self.params.get(name, value)) != str(value):
                raise InputError(f"{name} is given twice: as {value} by {flag(name)}, and as {self.params[name]}")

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
                raise Inapplicable(f"{flag(name)} does not apply {because}", name)
