"""Every protocol and planner on one network. The contenders come from the tables of protocols and methods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...emulator.setup.options import Options
from ...emulator.setup.protocols import PROTOCOLS
from ...files.errors import InputError, unknown
from ...planners.methods import METHODS
from ...schedules.rules import RIVALRIES, Rule
from ...topologies import Topology
from .measures import MEASURES
from .results import Row, csv_lines
from .runs import Settings, failure, name_of, settle, solve

FORMAT = 1

_NAMED = ("priority", "refine")


@dataclass(frozen=True)
class Lineup:
    """The flags that choose the contenders. Each goes to those that take it, and some must."""

    only: Sequence[str] = ()
    hops: int | None = None
    refine: int | None = None
    rho: float | None = None

    def contenders(self) -> list[Settings]:
        Options(hops=self.hops)
        Rule("interference", rho=1.0 if self.rho is None else self.rho)
        for name in self.only:
            if name not in PROTOCOLS and name not in METHODS:
                raise unknown("protocol or planner", name, [*PROTOCOLS, *METHODS])
        everyone = [each for rule in RIVALRIES for each in (*self._protocols(rule), *self._planners(rule))]
        chosen = [each for each in everyone if not self.only or name_of(each, ()) in self.only]
        for name in ("hops", "refine", "rho"):
            if getattr(self, name) and not any(name in each for each in chosen):
                raise InputError(f"--{name} does not apply to {' or '.join(self.only)}")
        return chosen

    def _protocols(self, rule: str) -> Iterator[Settings]:
        for name, protocol in PROTOCOLS.items():
            if rule in protocol.rules:
                plain: Settings = {"protocol": name, **self._under(rule, takes_hops="hops" in protocol.options)}
                yield plain
                if "refine" in protocol.options and rule != "strategic":
                    yield plain | {"priority": "peel"}
                    yield from [plain | {"refine": self.refine}] if self.refine else []

    def _planners(self, rule: str) -> Iterator[Settings]:
        """`best` stands for the general methods under the rules that are not their first."""
        for name, method in METHODS.items():
            if rule in (method.rules if name == "best" else method.rules[:1]):
                yield {"method": name, **self._under(rule, takes_hops=method.hops is None)}

    def _under(self, rule: str, *, takes_hops: bool) -> Settings:
        given = {"hops": self.hops if takes_hops else None, "rho": self.rho}
        return {"rule": rule} | {
            name: value for name, value in given.items() if value and name in Rule(rule).parameters
        }


@dataclass
class Comparison:
    topology: Topology
    sink: str
    seed: int
    rows: list[tuple[Rule, Row]] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    """Why each of these does not apply."""

    def add(self, contender: Settings) -> None:
        name = name_of(contender, _NAMED)
        arguments = contender | {"seed": self.seed, "root": self.sink, "gather": True}
        try:
            rule, _ = settle(self.topology, arguments)
            outcome = self._outcome(arguments)
        except InputError as error:
            self.skipped[f"{name} ({contender['rule']})"] = str(error).partition("; ")[
                0
            ]  # the rest advises other flags
            return
        if outcome["status"] == "valid":
            outcome["over_bound"] = outcome["slots"] - outcome["lower_bound"]
        self.rows.append((rule, {"name": name, **contender, **rule.parameters, **outcome}))

    def to_json(self) -> dict[str, Any]:
        network = {"topology": self.topology.name, "nodes": len(self.topology), "links": self.topology.link_count}
        rows = [row for _, row in self.rows]
        return {
            "format": FORMAT,
            **network,
            "seed": self.seed,
            "root": self.sink,
            "rows": rows,
            "skipped": self.skipped,
        }

    def to_csv(self) -> list[str]:
        rows = [row for _, row in self.rows]
        columns = ("name", "protocol", "method", "rule", "hops", "rho", *_NAMED, "status", *MEASURES, "over_bound")
        return csv_lines([name for name in (*columns, "error") if any(name in row for row in rows)], rows)

    def _outcome(self, arguments: Settings) -> Row:
        """One that refuses the network does not apply. One that breaks has failed, and the others go on."""
        try:
            return solve(self.topology, arguments)
        except InputError:
            raise
        except Exception as error:
            return failure(error)


def check_output(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"--output {path} must end in .csv or .json")
