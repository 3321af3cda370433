"""One run of an experiment: a protocol or a planner, with its settings. Settings are named like the flags."""

import re
import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

from ... import emulator, planners
from ...emulator.setup.options import Options, flag
from ...emulator.setup.protocols import PROTOCOLS
from ...emulator.setup.scenario import prepare
from ...files.errors import InputError, unknown
from ...planners.methods import METHODS, task_for
from ...planners.options import Options as PlanOptions
from ...schedules.rules import Rule
from ...topologies import Topology, load
from ...topologies.generators import is_generator
from ...topologies.trees import TREES
from .measures import measure

Value = str | int | float | bool
Settings = dict[str, Value]
Outcome = dict[str, Any]
"""A `status`, with the measures or an `error`."""

_NETWORK = {"topology": str, "range": float, "file_format": str, "min_pdr": float, "site": str}
_SHARED = {"rule": str, "hops": int, "tree": str, "root": str}
_PROTOCOL = {
    **{"priority": str, "refine": int, "bands": int, "max_rounds": int, "transport": str, "clock": str},
    **{"delay": str, "loss": float, "duplicate": float, "reorder": float, "raw": bool, "events": str},
}
_PLANNER = {"routing": str, **dict.fromkeys(("cell", "rho", "alpha", "beta", "noise", "power"), float)}

SETTINGS: dict[str, type] = {
    **{"protocol": str, "method": str},
    **(_NETWORK | _SHARED | _PROTOCOL | _PLANNER),
    **{"gather": bool, "seed": int},
}
"""Each with its type, in the order of the columns."""


class Run(NamedTuple):
    settings: Settings
    files: dict[str, str]
    """Where to find the files that the settings name, by setting."""

    @classmethod
    def within(cls, folder: Path, settings: Settings) -> Self:
        """The run whose file names are relative to `folder`."""
        names = {name: _file_in(name, value) for name, value in settings.items() if isinstance(value, str)}
        return cls(settings, {name: str(folder / file) for name, file in names.items() if file})

    @property
    def arguments(self) -> dict[str, Any]:
        """The settings, with files where they are."""
        arguments = self.settings | self.files
        if "protocol" in self.files:
            arguments["protocol"] = f"{self.files['protocol']}:{str(self.settings['protocol']).rpartition(':')[2]}"
        return arguments

    @property
    def source(self) -> tuple[Any, ...]:
        """The arguments of `network`."""
        return tuple(map(self.arguments.get, (*_NETWORK, "seed")))

    @property
    def command(self) -> str:
        """The command line that repeats it."""
        arguments = _to_schedule(self.arguments)
        start = ["slotweave", "plan" if "method" in arguments else "run", arguments.pop("topology")]
        return shlex.join(start + _as_flags(arguments))


def name_of(given: Mapping[str, Value], shown: Iterable[str]) -> str:
    """What runs, with the `shown` settings and variables: `serena --refine 16`."""
    apart = {key: given[key] for key in shown if key in given and key not in ("protocol", "method")}
    place = ["on", str(apart.pop("topology"))] if "topology" in apart else []
    variables = [f"{key}={as_text(apart.pop(key))}" for key in list(apart) if key not in SETTINGS]
    return " ".join([str(given.get("method") or given["protocol"]), *_as_flags(apart), *place, *variables])


def _as_flags(settings: Mapping[str, Value]) -> list[str]:
    words = []
    for name, value in settings.items():
        if value is not False:
            words += [flag(name.removeprefix("file_")), *([] if value is True else [as_text(value)])]
    return words


def as_text(value: Value | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def network(source: str, range: Any, format: Any, min_pdr: Any, site: Any, seed: int) -> Topology:
    return load(source, range=range, seed=seed, format=format, min_pdr=min_pdr, site=site)


def settle(topology: Topology, arguments: Mapping[str, Any]) -> tuple[Rule, Settings]:
    """Check a run without starting it. Returns its rule, and the settings that it takes by default."""
    planned, name, options = _split(arguments)
    if "root" in arguments:
        topology.find(arguments["root"], "--root")
    if not planned:
        scenario = prepare(topology, name, Options.of(options))
        rule, priority = scenario.rule, scenario.setting.params.priority
        return rule, {"rule": rule.name, **rule.parameters} | ({"priority": priority} if priority else {})
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    rule = task_for(topology, name, PlanOptions(**options)).rule
    return rule, {"rule": rule.name, **rule.parameters}


def solve(topology: Topology, arguments: Mapping[str, Any]) -> Outcome:
    planned, name, options = _split(arguments)
    result = (planners.plan if planned else emulator.run)(topology, name, **options)
    return measure(result, gather=bool(arguments.get("gather")), sink=arguments.get("root"))


def perform(run: Run) -> Outcome:
    """Whatever the run raises becomes its outcome."""
    try:
        return solve(network(*run.source), run.arguments)
    except Exception as error:
        return failure(error)


def failure(cause: BaseException | str) -> Outcome:
    """Of a traceback, only the first line and the last are kept."""
    is_worded = isinstance(cause, str | InputError | emulator.AgentError | emulator.ShardError)
    first, *rest = (str(cause) if is_worded else f"{type(cause).__name__}: {cause}").strip().split("\n")
    return {"status": "failed", "error": " ".join([first, *rest[-1:]])[:1000]}


def _split(arguments: Mapping[str, Any]) -> tuple[bool, str, dict[str, Any]]:
    """Whether a planner runs, the name of what runs, and its options."""
    planned = "method" in arguments
    if planned and "protocol" in arguments:
        raise InputError("a run has a protocol or a method, not both; give each a [[run]] table of its own")
    name = arguments["method" if planned else "protocol"]
    for option in _PROTOCOL if planned else _PLANNER:
        if option in arguments:
            raise InputError(f"{flag(option)} does not apply to the {'planner' if planned else 'protocol'} {name}")
    taken = ("seed", *_SHARED, *_PROTOCOL, *_PLANNER)
    return planned, name, {option: value for option, value in _to_schedule(arguments).items() if option in taken}


def _to_schedule(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Without what concerns only the gathering. Its sink is `root`, even for a schedule that is made without one."""
    method = METHODS.get(arguments.get("method", ""))
    is_rooted = (
        arguments.get("rule") in ("strategic", "pseudo")
        or arguments.get("priority") == "descendants"
        or (method is not None and "root" in method.options and "tree" not in method.options)
        or (method is None and _needs_tree(arguments.get("protocol", "")))
    )
    spare = ("gather", "root") if arguments.get("gather") and not is_rooted else ("gather",)
    return {name: value for name, value in arguments.items() if name not in spare}


def _needs_tree(protocol: str) -> bool:
    """A user's protocol is given the tree of any root that is named."""
    return protocol not in PROTOCOLS or Rule(PROTOCOLS[protocol].rules[0]).needs_tree


def _file_in(name: str, value: str) -> str | None:
    if name == "topology":
        if value == "-":
            raise InputError("a sweep reads its topology many times, so it cannot come from standard input")
        looks_generated = re.fullmatch(r"\w{2,}:\d[^/\\]*", value)
        return None if is_generator(value) or looks_generated else value
    if name == "tree":
        return value if value not in TREES and not value.isalpha() else None
    return {"protocol": value.rpartition(":")[0], "events": value}.get(name)
