"""What a protocol is: a state machine with no I/O, no clock and no view of the graph."""

import inspect
import random
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Never, Protocol, TypeVar

_Message = TypeVar("_Message", bound=type)
_Method = TypeVar("_Method", bound=Callable[..., None])

Inbox = Sequence[tuple[int, Any]]
"""A round's messages, each after its sender."""

Account = str | Mapping[str, Iterable[int]] | None
"""What a node waits for: words, or the ids that still owe it each kind of message."""


@dataclass(frozen=True)
class Params:
    """The parameters of the run, the same at every node."""

    seed: int = 0
    rule: str = "strict"
    hops: int = 2
    priority: str | None = None
    refine: int = 0
    bands: int | None = None
    range: float | None = None
    """The radio range, in the unit of `Agent.position`."""
    center: tuple[float, ...] | None = None
    """The middle of the deployment."""


class Place(NamedTuple):
    """A node's place in the tree. Stepparents and stepchildren are its other neighbors one level up and down."""

    parent: int | None
    depth: int
    children: tuple[int, ...] = ()
    stepparents: tuple[int, ...] = ()
    stepchildren: tuple[int, ...] = ()


def place_among(node: int, parent: int | None, depth: int, around: Iterable[tuple[int, int | None, int]]) -> Place:
    """Work out a place from each neighbor's (id, parent, depth)."""
    children, stepparents, stepchildren = [], [], []
    for neighbor, its_parent, its_depth in around:
        if its_depth == depth + 1:
            (children if its_parent == node else stepchildren).append(neighbor)
        elif its_depth == depth - 1 and neighbor != parent:
            stepparents.append(neighbor)
    return Place(parent, depth, tuple(children), tuple(stepparents), tuple(stepchildren))


class Port(Protocol):
    """An agent's only way out. Whatever drives the agent provides it."""

    @property
    def round(self) -> int: ...
    def send(self, neighbor: int, message: Any) -> None: ...
    def broadcast(self, message: Any) -> None: ...
    def decide(self, color: int) -> None: ...
    def take_cells(self, cells: Sequence[tuple[int, ...]], channels: int) -> None: ...
    def adopt(self, parent: int) -> None: ...
    def wake_in(self, rounds: int) -> None: ...


class Agent:
    """One node's part in a protocol. Override the handlers that you need.

    A turn is `start`, or else that round's link changes, messages (in sender order) and `wake`. `flush` ends each turn.
    """

    messages: ClassVar[tuple[type, ...]] = ()
    """The `NamedTuple` classes or frozen dataclasses that it may send. Each is counted under its class name."""
    needs_tree: ClassVar[bool] = False
    """Whether it needs `tree` even under a rule that has none."""

    id: int
    neighbors: tuple[int, ...]
    params: Params
    position: tuple[float, ...] | None = None
    tree: Place | None = None
    _port: Port
    _color: int | None = None

    def start(self) -> None:
        """Set up, once, before any message."""

    def receive(self, sender: int, message: Any) -> None:
        """Handle one message from a neighbor."""

    def wake(self) -> None:
        """Handle the end of a `wake_in`."""

    def flush(self) -> None:
        """Act on all that this turn brought."""

    def link_up(self, neighbor: int) -> None:
        """Handle a new neighbor. Only an agent that overrides this or `link_down` sees `neighbors` change."""

    def link_down(self, neighbor: int) -> None:
        """Handle the loss of a neighbor."""

    def waiting_for(self) -> Account:
        """For a stall report, such as `{"Claim": self.waiting}`."""
        return None

    def send(self, neighbor: int, message: Any) -> None:
        self._port.send(neighbor, message)

    def broadcast(self, message: Any) -> None:
        """Send one message that every neighbor hears."""
        self._port.broadcast(message)

    def decide(self, color: int) -> None:
        """Take a color, from 0. A later call changes it."""
        self._port.decide(color)
        self._color = color

    def wake_in(self, rounds: int) -> None:
        self._port.wake_in(rounds)

    @property
    def color(self) -> int | None:
        return self._color

    @color.setter
    def color(self, _: Never) -> None:
        raise AttributeError("take a color with self.decide(color), so that the monitor hears of it")

    @cached_property
    def random(self) -> random.Random:
        """A generator seeded from the run's seed and this node's id alone."""
        return random.Random(f"{self.params.seed}/{self.id}")


def named(name: str) -> Callable[[_Message], _Message]:
    """Give a message class the name that its paper uses, which need not be a Python name."""

    def rename(message: _Message) -> _Message:
        message.__name__ = name
        return message

    return rename


def whole_inbox(method: _Method) -> _Method:
    """Mark a method that does for a whole inbox what the same class's `receive` does for one message."""
    vars(method)["whole_inbox"] = True
    return method


def inbox_handler(agent: type[Agent]) -> Callable[[Agent, Inbox], None] | None:
    """The marked method, unless a subclass has its own `receive`. It spares the emulator a call for each message."""
    owner = next(base for base in agent.__mro__ if "receive" in vars(base))
    return next(
        (each for each in vars(owner).values() if inspect.isfunction(each) and "whole_inbox" in vars(each)), None
    )


def lowest_clear_bit(taken: int) -> int:
    """The least free color, where each bit stands for a taken one."""
    return (~taken & (taken + 1)).bit_length() - 1


def least_free(taken: Container[int | None], start: int = 0, step: int = 1) -> int:
    """The first of start, start + step, ... that is not taken."""
    while start in taken:
        start += step
    return start
