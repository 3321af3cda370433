"""One run of an experiment: a protocol or a planner, with its settings."""

import base64
import logging
import pickle
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

from ... import emulator, planners
from ...agents import Agent
from ...emulator.setup.options import Options
from ...emulator.setup.programs import Program, Script, names_module
from ...emulator.setup.protocols import find_protocol
from ...emulator.setup.scenario import prepare
from ...emulator.setup.values import parameter_values
from ...files.errors import InputError, in_command_words, inapplicable, log, unknown
from ...planners.methods import METHODS, task_for
from ...planners.options import Options as PlanOptions
from ...schedules.rules import Rule
from ...topologies import Topology, load
from ...topologies.generators import is_generator
from ...topologies.trees import TREES
from .measures import column_of, measure
from .settings import FOR_EITHER, FOR_PLANNERS, FOR_PROTOCOLS, NETWORK, Settings, as_flags, joined, parted

Outcome = dict[str, Any]
"""A `status`, with the measures or an `error`."""
Own = Script | type[Agent]
"""A user's own protocol."""


class Run(NamedTuple):
    """It is all JSON, and travels to other processes and hosts."""

    settings: Settings
    files: dict[str, str]
    """Where to find the files that the settings name, by setting."""
    code: str | None = None
    """A user's own protocol, `packed`."""
    rooted: bool = True
    """Whether `root` concerns the schedule. If not, it is only the sink of the gathering."""

    @classmethod
    def within(cls, folder: Path, settings: Settings) -> Self:
        """The run whose file names are relative to `folder`."""
        names = {name: _file_in(folder, name, value) for name, value in settings.items() if isinstance(value, str)}
        return cls(settings, {name: str(folder / file) for name, file in names.items() if file})

    @property
    def arguments(self) -> dict[str, Any]:
        """The settings that make the schedule, with files where they are."""
        arguments = self.settings | self.files
        if "protocol" in self.files:
            arguments["protocol"] = f"{self.files['protocol']}:{str(self.settings['protocol']).rpartition(':')[2]}"
        return {
            name: value for name, value in arguments.items() if name != "gather" and (self.rooted or name != "root")
        }

    @property
    def source(self) -> tuple[Any, ...]:
        """The arguments of `network`."""
        return tuple(map(self.arguments.get, ("seed", *NETWORK)))

    @property
    def command(self) -> str:
        """The command line that repeats it."""
        arguments = self.arguments
        start = ["slotweave", "plan" if "method" in arguments else "run", arguments.pop("topology")]
        return shlex.join(start + as_flags(arguments))


class Settled(NamedTuple):
    run: Run
    """With the settings that it takes by default, and its parameters as their declarations spell them."""
    rule: Rule
    measures: tuple[str, ...] = ()
    """The columns of those that its protocol declares."""


def network(seed: int, source: str, *reading: Any) -> Topology:
    keywords = [name.removeprefix("file_") for name in NETWORK][1:]
    return load(source, seed=seed, **dict(zip(keywords, reading, strict=True)))


def packed(own: Own) -> str:
    """With the modules that it imports, as they are now: an edit in the middle of a sweep does not reach its runs."""
    try:
        return base64.b64encode(pickle.dumps(Program(own))).decode()
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"the protocol {own!r} cannot be sent to another process: {error}") from None


def settle(topology: Topology, run: Run, own: Own | None = None) -> Settled:
    """Check a run without starting it."""
    if "root" in run.settings:
        topology.find(run.settings["root"], "--root")
    check = _settle_plan if "method" in run.settings else _settle_protocol
    if run.settings.get("gather") and "root" in run.settings:
        settled, takes_root = check(topology, run._replace(rooted=False), own)
        if not takes_root:
            return settled
    return check(topology, run, own)[0]


def _settle_plan(topology: Topology, run: Run, own: Own | None) -> tuple[Settled, bool]:
    name, options = _split(run, own)
    if name not in METHODS:
        raise unknown("method", name, METHODS)
    rule, taken = task_for(topology, name, PlanOptions(**options)).rule, METHODS[name].options
    settled = Settled(run._replace(settings=run.settings | {"rule": rule.name, **rule.parameters}), rule)
    return settled, "root" in taken and (rule.needs_tree or "tree" not in taken)


def _settle_protocol(topology: Topology, run: Run, own: Own | None) -> tuple[Settled, bool]:
    protocol, options = _split(run, own)
    scenario, (method, declaration, _) = prepare(topology, protocol, Options.of(options)), find_protocol(protocol)
    given = options.get("params", {})
    values = parameter_values(method, declaration, given)
    settings = {name: value for name, value in run.settings.items() if name != "params"}
    settings |= joined({name: values[name] for name in given if values[name] != declaration.parameters[name].default})
    settings |= {"rule": scenario.rule.name, **scenario.rule.parameters}
    if own is None and "priority" in scenario.parameters:
        settings["priority"] = scenario.parameters["priority"]
    settled = Settled(run._replace(settings=settings), scenario.rule, tuple(map(column_of, scenario.setting.measures)))
    return settled, scenario.parent is not None or (own is not None and declaration.traits.needs is None)


def solve(topology: Topology, run: Run, own: Own | None = None) -> Outcome:
    what, options = _split(run, own)
    result = (planners.plan if "method" in run.settings else emulator.run)(topology, what, **options)
    return measure(result, gather=bool(run.settings.get("gather")), sink=run.settings.get("root"))


@in_command_words()
def perform(run: Run) -> Outcome:
    """Whatever the run raises becomes its outcome."""
    try:
        own = pickle.loads(base64.b64decode(run.code)).source if run.code else None
        return solve(network(*run.source), run, own)
    except Exception as error:
        return failure(error)


def failure(cause: BaseException | str) -> Outcome:
    """Of a traceback, only the first line and the last are kept."""
    is_worded = isinstance(cause, str | InputError | emulator.AgentError | emulator.ShardError)
    first, *rest = (str(cause) if is_worded else f"{type(cause).__name__}: {cause}").strip().split("\n")
    return {"status": "failed", "error": " ".join([first, *rest[-1:]])[:1000]}


@contextmanager
def each_warning_once() -> Iterator[None]:
    """An experiment repeats a network many times, and should not repeat its warnings."""
    given: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = len(given)
        given.add(record.getMessage())
        return len(given) > known

    log.addFilter(is_new)
    try:
        yield
    finally:
        log.removeFilter(is_new)


def _split(run: Run, own: Own | None) -> tuple[Any, dict[str, Any]]:
    """What runs, and its options."""
    arguments = run.arguments
    planned = "method" in arguments
    if planned and "protocol" in arguments:
        raise InputError("a run has a protocol or a method, not both; give each a [[run]] table of its own")
    name = arguments["method" if planned else "protocol"]
    for option in FOR_PROTOCOLS if planned else FOR_PLANNERS:
        if option in arguments:
            raise inapplicable(option, f"the {'planner' if planned else 'protocol'} {name}")
    taken = ("seed", *FOR_EITHER, *FOR_PROTOCOLS, *FOR_PLANNERS)
    options = {option: value for option, value in arguments.items() if option in taken}
    return own or name, options | ({"params": parted(options["params"])} if "params" in options else {})


def _file_in(folder: Path, name: str, value: str) -> str | None:
    if name == "topology":
        if value == "-":
            raise InputError("a sweep reads its topology many times, so it cannot come from standard input")
        looks_generated = re.fullmatch(r"\w{2,}:\d[^/\\]*", value)
        return None if is_generator(value) or looks_generated else value
    if name == "tree":
        return value if value not in TREES and not value.isalpha() else None
    if name == "protocol":
        path = value.rpartition(":")[0]
        return None if names_module(value) and not (folder / path).is_file() else path
    return value if name in ("events", "keep") else None
