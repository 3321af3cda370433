"""What a protocol says of itself: its parameters, what it is told, what it measures, its rules and its needs.

The author picks every name, and all of it is opted into. An agent that declares nothing is given nothing more.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from .agent import Agent

_AgentClass = TypeVar("_AgentClass", bound=type[Agent])

NEEDS = ("tree", "positions", "grid")
_MARK = "__slotweave_protocol__"


@dataclass(frozen=True)
class Parameter:
    default: Any
    help: str
    least: float | None = None
    most: float | None = None
    choices: Sequence[Any] | None = None


@dataclass(frozen=True)
class Known:
    what: str


class KnownRound(Known):
    """The only fact that changes, so it is looked up on each use."""

    def __get__(self, agent: Agent | None, _: type) -> Any:
        return self if agent is None else agent._port.round

    def __set__(self, agent: Agent, value: Any) -> None:
        raise AttributeError('an attribute declared as known("round") follows the clock, and cannot be set')


class Measure:
    pass


def parameter(
    default: Any,
    help: str = "",
    *,
    least: float | None = None,
    most: float | None = None,
    choices: Sequence[Any] | None = None,
) -> Any:
    """A value that `--param NAME=VALUE` sets, the same at every node. The annotation gives its type."""
    return Parameter(default, help, least, most, choices)


def known(what: str) -> Any:
    """A fact that the agent is told: "nodes", "max_degree", "round", "kept", or its own value in a column."""
    return KnownRound(what) if what == "round" else Known(what)


def measure() -> Any:
    """A number that starts at 0. The result has its total, mean and maximum over the nodes."""
    return Measure()


class Setup(Protocol):
    """A run that is being settled, as the `settle` function of a protocol sees it. No agent ever does."""

    rule: str
    hops: int
    params: dict[str, Any]
    """The declared parameters. Fill in here a default that depends on the run."""
    changing: bool
    """Whether events will change the network, or the run starts from a kept schedule."""
    agent: type[Agent]
    """The class that the nodes run. Another may be put here."""
    stages: int
    """How many times the protocol colors the network. The guard against endless chatter waits that much longer."""
    details: dict[str, Any]
    """Further keys of the result."""
    range: float | None

    def need(self, what: str, because: str | None = None) -> None:
        """Add one of the `needs`."""

    def tree_shape(self) -> tuple[int | None, int]:
        """The tree's height, if that is known before the start, and the most levels that a link spans."""
        ...


@dataclass(frozen=True)
class Traits:
    rules: tuple[str, ...] = ("strict", "strategic", "pseudo")
    hops: int | None = None
    needs: tuple[str, ...] | None = None
    """None where the protocol does not say. It then gets a tree whenever the user names one."""
    settle: Callable[[Setup], object] | None = None
    rival_bytes: int = 0
    bare: bool = False


def protocol(
    *,
    rules: Sequence[str] | None = None,
    hops: int | None = None,
    needs: Sequence[str] | None = None,
    settle: Callable[[Setup], object] | None = None,
    rival_bytes: int | None = None,
    bare: bool | None = None,
) -> Callable[[_AgentClass], _AgentClass]:
    """Declare what an agent class works under. What is left out is inherited.

    `rules` are those that it can meet, the default first. `hops` is the only reach that it works at. `needs` are any of
    "tree", "positions" and "grid". `settle` checks and completes a `Setup`, and refuses one by raising `ValueError`.
    `rival_bytes` is what a node holds for each other node within reach, for the estimate of memory. A `bare` protocol
    copes with loss and times its own frames: it gets no link layer, and on the radio it contends at once.
    """

    def mark(agent: _AgentClass) -> _AgentClass:
        inherited: Traits = getattr(agent, _MARK, Traits())
        given = {"rules": _words(rules), "hops": hops, "settle": settle, "rival_bytes": rival_bytes, "bare": bare}
        traits = replace(inherited, **{name: value for name, value in given.items() if value is not None})
        setattr(agent, _MARK, replace(traits, needs=(inherited.needs or ()) if needs is None else _words(needs)))
        return agent

    return mark


def _words(words: Sequence[str] | None) -> tuple[str, ...] | None:
    return None if words is None else (words,) if isinstance(words, str) else tuple(words)


@dataclass(frozen=True)
class Declaration:
    """All that one agent class declares. Each map is by attribute name."""

    agent: type[Agent]
    traits: Traits
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    knowns: Mapping[str, Known] = field(default_factory=dict)
    measures: tuple[str, ...] = ()

    @property
    def rules(self) -> tuple[str, ...]:
        return self.traits.rules

    @property
    def options(self) -> tuple[str, ...]:
        """The names of its parameters, and `hops` if it works at any."""
        return ("hops",) * (self.traits.hops is None) + tuple(self.parameters)

    @property
    def needs_tree(self) -> bool:
        """Whether it does under every rule."""
        return self.agent.needs_tree or "tree" in (self.traits.needs or ())


def declared(agent: type[Agent]) -> Declaration:
    """A subclass that assigns a plain value to a parameter gives it a new default."""
    found: dict[str, Parameter | Known | Measure] = {}
    for base in reversed(agent.__mro__):
        for name, value in vars(base).items():
            if isinstance(value, Parameter | Known | Measure):
                found[name] = value
            elif isinstance(earlier := found.get(name), Parameter) and not hasattr(value, "__get__"):
                found[name] = replace(earlier, default=value)
            else:
                found.pop(name, None)
    return Declaration(
        agent,
        getattr(agent, _MARK, Traits()),
        {name: value for name, value in found.items() if isinstance(value, Parameter)},
        {name: value for name, value in found.items() if isinstance(value, Known)},
        tuple(name for name, value in found.items() if isinstance(value, Measure)),
    )
