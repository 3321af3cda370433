"""How far a check goes. None means that the user did not say."""

from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from ...files.errors import InputError
from ...topologies.loading import check_seed
from .cases import MOST_NODES

PROCESSES_FROM = 10
"""The least budget, in seconds, at which other processes are started."""


@dataclass(frozen=True)
class Scope:
    budget: float | None = None
    nodes: int | None = None
    samples: int | None = None
    seed: int | None = None
    events: Any = None
    churn: bool | None = None
    every_tree: bool = False

    def __post_init__(self) -> None:
        check_seed(self.seed or 0)
        if self.budget is not None and not (isinstance(self.budget, Real) and 0 < float(self.budget) <= 10**7):
            raise InputError(f"--budget must be a number of seconds, above 0 and up to 10,000,000; not {self.budget!r}")
        for name, least, most in (("nodes", 1, MOST_NODES), ("samples", 0, 10**9)):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Integral) and least <= int(value) <= most):
                raise InputError(f"--{name} must be a whole number from {least} to {most:,}, not {value!r}")

    @property
    def seconds(self) -> float:
        return self.budget or 60

    @property
    def most_nodes(self) -> int:
        return self.nodes or 60

    @property
    def starts_processes(self) -> bool:
        return self.seconds >= PROCESSES_FROM and self.samples != 0

    def refuse_all(self, to: str) -> None:
        for field in fields(self):
            if field.default is None and getattr(self, field.name) is not None:
                raise InputError(f"--{field.name} does not apply to {to}")
