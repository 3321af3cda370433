"""Every protocol and planner on one network. The contenders come from the tables of protocols and methods."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from json import dumps
from pathlib import Path
from typing import Any, NamedTuple

from ...agents import Agent
from ...agents.declarations import Declaration, Traits
from ...emulator.setup.options import Options
from ...emulator.setup.protocols import PROTOCOLS, VARIANTS, find_protocol
from ...emulator.setup.values import parameter_values
from ...files.errors import Inapplicable, InputError, in_python_words, inapplicable, unknown
from ...files.output import write_lines
from ...files.progress import working
from ...planners.methods import METHODS
from ...schedules.rules import RULES, Rule
from ...topologies import Topology
from ...topologies.loading import READING, as_topology
from .measures import MEASURES
from .results import Row, csv_lines
from .runs import Own, Run, Settled, each_warning_once, failure, settle, solve
from .settings import SETTINGS, Settings, joined, name_of

FORMAT = 1

_FOR_PROTOCOLS = ("delay", "loss", "duplicate", "reorder", "mac")
"""Every protocol gets these, and one that refuses them does not apply."""
_IF_TAKEN = ("access", "discover")
"""A protocol that refuses one of these runs without it."""
_OPTIONS = ("hops", "refine", "rho", "channels", "demand", *_FOR_PROTOCOLS, *_IF_TAKEN)


class Contender(NamedTuple):
    name: str
    settings: Settings
    own: Own | None = None
    is_extra: bool = False
    """Where it does not apply, that goes without saying."""


class Lineup:
    """Who takes part. Each option goes to those that take it, and some must."""

    def __init__(
        self,
        only: Sequence[str | type[Agent]],
        protocols: Sequence[str | type[Agent]],
        params: Mapping[str, Any],
        options: Mapping[str, Any],
    ) -> None:
        self.options = {name: value for name, value in options.items() if value is not None}
        for name in self.options.keys() - _OPTIONS:
            raise unknown("option", name, [*_OPTIONS, *READING])
        Options.of({name: value for name, value in self.options.items() if name not in ("rho", "refine")})
        Rule("interference", rho=self.options.get("rho", 1.0), channels=self.options.get("channels", 1))
        if "delay" in self.options:
            self.options["delay"] = "{}:{}".format(*Options(delay=self.options["delay"]).delays())
        self._params = params
        self._protocols: dict[str, tuple[Declaration, Own | None]] = {n: (each, None) for n, each in PROTOCOLS.items()}
        self.only = [self._enter(each) for each in only]
        self._named = self.only + [self._enter(each) for each in protocols]
        everyone = [each for rule in RULES for each in (*self._protocols_under(rule), *self._planners_under(rule))]
        self.contenders = [each for each in everyone if not only or name_of(each.settings, ()) in self._named]
        self.check_all_taken([each.settings for each in self.contenders])
        chosen = [
            self._protocols[str(each.settings["protocol"])][0]
            for each in self.contenders
            if "protocol" in each.settings
        ]
        declared = dict.fromkeys(name for each in chosen for name in each.parameters)
        for name in params.keys() - declared:
            raise unknown("parameter", name, declared) if declared else inapplicable("param", self._subject)

    def check_all_taken(self, chosen: Sequence[Settings], refusals: Mapping[str, str] | None = None) -> None:
        for name, value in self.options.items():
            if value and not any(name in each for each in chosen):
                raise InputError(refusals[name]) if refusals and name in refusals else inapplicable(name, self._subject)

    def doubt(self, contender: Contender, topology: Topology) -> str | None:
        """Why a protocol that nobody asked for is left out: through no fault of its own, it may not be valid."""
        name = str(contender.settings.get("protocol"))
        if name in self._named or name not in self._protocols:
            return None
        if self._protocols[name][0].traits.bare and "mac" not in self.options:
            return "it is made for a shared radio, which --mac gives"
        if Rule(str(contender.settings["rule"])).has_cells and len(topology.audible()[0]) > 2 * topology.link_count:
            return "its agents cannot learn of the nodes that are audible but not linked"
        return None

    @property
    def _subject(self) -> str:
        return " or ".join(self.only) or "anything that runs on this network"

    def _enter(self, given: str | type[Agent]) -> str:
        """The name that it goes by. A user's own protocol joins the built-in ones."""
        if isinstance(given, str) and (given in self._protocols or given in METHODS):
            return given
        if isinstance(given, str) and ":" not in given and not given.endswith(".py"):
            raise unknown("protocol or planner", given, [*PROTOCOLS, *METHODS, "FILE.py:Class"])
        method, declaration, script = find_protocol(given)
        name, own = (given, script) if isinstance(given, str) else (method, given)
        while self._protocols.setdefault(name, (declaration, own))[1] is not own or name in METHODS:
            name += "'"
        return name

    def _protocols_under(self, rule: str) -> Iterator[Contender]:
        """A user's protocol that declares no rules is only known to aim at the first."""
        for name, (declaration, own) in self._protocols.items():
            if rule not in declaration.rules[: 1 if own and declaration.rules == Traits.rules else None]:
                continue
            params = {key: value for key, value in self._params.items() if key in declaration.parameters}
            refine = {"refine": self.options["refine"]} if self.options.get("refine") else {}
            refine = refine if "refine" in declaration.parameters else {}
            parameter_values(name, declaration, params, refine)
            plain = {"protocol": name, **self._under(rule, declaration.traits.hops), **joined(params)}
            plain |= {key: self.options[key] for key in _FOR_PROTOCOLS + _IF_TAKEN if key in self.options}
            yield Contender(name_of(plain, ["params"]), plain, own)
            # Variants trade rounds for slots by the order of deciding, which the strategic rule has fixed.
            for variant in filter(None, (*VARIANTS.get(name, ()), refine) if rule != "strategic" else ()):
                yield Contender(name_of(plain | variant, ["params", *variant]), plain | variant, own, is_extra=True)

    def _planners_under(self, rule: str) -> Iterator[Contender]:
        """The first method stands for the general ones under the rules that are not their default."""
        for number, (name, method) in enumerate(METHODS.items()):
            if rule in method.rules[: 1 if number else None]:
                yield Contender(name, {"method": name, **self._under(rule, method.hops)}, is_extra=rule == "measured")

    def _under(self, rule: str, fixed_hops: int | None) -> Settings:
        taken = {*Rule(rule).parameters, *["demand"] * Rule(rule).has_cells} - {"hops" if fixed_hops else None}
        return {"rule": rule} | {name: value for name, value in self.options.items() if name in taken}


@dataclass
class Comparison:
    topology: Topology
    sink: str
    seed: int
    rows: list[tuple[Rule, Row]] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    """Why each of these does not apply."""
    declared: list[str] = field(default_factory=list)
    """The protocols' own measures."""

    @classmethod
    def of(cls, lineup: Lineup, topology: Topology, root: Any, seed: int, *, progress: bool = True) -> "Comparison":
        if "rho" in lineup.options and topology.positions is None:
            raise inapplicable("rho", f"{topology.name}, which has no positions")
        comparison = cls(topology, topology.labels[0 if root is None else topology.find(root, "--root")], seed)
        with each_warning_once(), working("Checking what applies", len(lineup.contenders), shown=progress) as task:
            admitted = comparison._admitted(lineup)
            task.total = len(admitted)
            for contender, settled in admitted:
                task.text = f"Running {contender.name} ({settled.rule})"
                comparison._add(contender, settled)
                task.advance()
        if not comparison.rows:
            raise InputError(next(iter(comparison.skipped.values())))
        return comparison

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

    def save(self, path: Path) -> None:
        rows = [row for _, row in self.rows]
        first = ("name", "protocol", "method", "rule", "hops", "rho")
        columns = dict.fromkeys([*first, *SETTINGS, "status", *MEASURES, "over_bound", *self.declared, "error"])
        used = [name for name in columns if any(name in row for row in rows)]
        write_lines(path, csv_lines(used, rows) if path.suffix.lower() == ".csv" else [dumps(self.to_json())])

    def _admitted(self, lineup: Lineup) -> list[tuple[Contender, Settled]]:
        """Those that apply, each without the options that it can do without and refuses."""
        admitted, refusals, waiting = [], dict[str, str](), list(lineup.contenders)
        while waiting:
            contender = waiting.pop(0)
            run = Run(contender.settings | {"seed": self.seed, "root": self.sink, "gather": True}, {})
            try:
                if doubt := lineup.doubt(contender, self.topology):
                    raise InputError(doubt)
                admitted.append((contender, settle(self.topology, run, contender.own)))
            except InputError as error:
                refusals = dict.fromkeys(contender.settings, str(error)) | refusals
                if isinstance(error, Inapplicable) and error.keyword in contender.settings.keys() & _IF_TAKEN:
                    rest = {name: value for name, value in contender.settings.items() if name != error.keyword}
                    waiting.insert(0, contender._replace(settings=rest))
                else:
                    self._skip(contender, error)
        lineup.check_all_taken([contender.settings for contender, _ in admitted], refusals)
        return admitted

    def _add(self, contender: Contender, settled: Settled) -> None:
        """One that refuses the network does not apply. One that breaks has failed, and the others go on."""
        try:
            outcome = solve(self.topology, settled.run, contender.own)
        except InputError as error:
            self._skip(contender, error)
            return
        except Exception as error:
            outcome = failure(error)
        if outcome["status"] == "valid":
            outcome["over_bound"] = outcome["slots"] - outcome["lower_bound"]
        self.declared += [name for name in settled.measures if name not in self.declared]
        self.rows.append(
            (settled.rule, {"name": contender.name, **contender.settings, **settled.rule.parameters, **outcome})
        )

    def _skip(self, contender: Contender, error: InputError) -> None:
        if not contender.is_extra:
            reason = str(error).partition("; ")[0]  # the rest advises other flags
            self.skipped[f"{contender.name} ({contender.settings['rule']})"] = reason


@in_python_words()
def compare(
    network: Any,
    *,
    only: str | type[Agent] | Sequence[str | type[Agent]] = (),
    protocol: str | type[Agent] | Sequence[str | type[Agent]] = (),
    params: Mapping[str, Any] | None = None,
    root: Hashable | None = None,
    seed: int = 0,
    progress: bool = False,
    **options: Any,
) -> list[Row]:
    """Run every protocol and planner that applies to a network, and return a dict for each, with its measures.

    `protocol` adds your own, as `Agent` classes or as "FILE.py:Class". `only` names all that are to run, and takes your
    own too. The options are the other flags of `slotweave compare`: `hops=3`, `mac="csma"`, `range=8.5`.
    """
    reading = {name: options.pop(name) for name in READING if name in options}
    lineup = Lineup(names_in(only), names_in(protocol), params or {}, options)
    comparison = Comparison.of(lineup, as_topology(network, seed, **reading), root, seed, progress=progress)
    return [row for _, row in comparison.rows]


def names_in(given: str | type[Agent] | Sequence[str | type[Agent]] | None) -> list[str | type[Agent]]:
    if isinstance(given, str):
        return [name.strip() for name in given.split(",")]
    return [given] if isinstance(given, type) else list(given or ())


def check_output(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"--output {path} must end in .csv or .json")
