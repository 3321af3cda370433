"""The nodes of one network as state machines, whose states and steps are worked out once each, on demand.

An agent is never copied, since not every object can be. A state is reached again by giving a new agent the same calls.
"""

import pickle
from collections.abc import Callable, Sequence
from hashlib import blake2b
from io import BytesIO
from types import FunctionType, MappingProxyType, ModuleType
from typing import Any, NamedTuple

from ....agents import Agent
from ....emulator.engine.boot import new_agent
from ....emulator.setup.regions import split
from ....emulator.setup.scenario import Scenario
from ....transport.codec import Codec
from ..guards import EndlessCall

START, RECEIVE, WAKE, FLUSH = range(4)
Call = tuple[int, int, bytes]
"""Its kind; the sender, or the rounds of a timer; and the message."""

AWAKE = 1 << 30


class Local(NamedTuple):
    """A node between two calls. A turn has messages in sender order, then wakes, then `flush`, which lets all go."""

    node: int
    memory: object
    """Equal for agents whose attributes are equal."""
    floor: int | None = None
    """Within a turn: the least sender that may still be heard."""
    timers: tuple[int, ...] = ()
    """The rounds for which each running timer was set."""
    sent: tuple[tuple[int, bytes], ...] = ()
    new_timers: tuple[int, ...] = ()
    color: Any = None
    taken: Any = None
    """The parent and the cells that it has reported."""


class Move(NamedTuple):
    state: int
    sent: tuple[tuple[int, bytes], ...] = ()
    timers: tuple[int, ...] = ()
    """Both are what the turn lets go, if this call ends it."""


class Machines:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._codec = scenario, Codec(scenario.agent.messages)
        self._briefings = sorted(split(scenario, 1)[0].briefings())
        self.neighbors = [briefing.neighbors for briefing in self._briefings]
        self.states = [Local(briefing.id, None) for briefing in self._briefings]
        """They begin with the nodes before the start."""
        self.histories: list[tuple[Call, ...]] = [()] * len(self.states)
        self.effort = 0.0
        self.sets_timers = False
        self._numbers: dict[Local, int] = {}
        self._moves: dict[tuple[int, Call], Move | None] = {}
        self._living: dict[int, tuple[Agent, _Port]] = {}

    def move(self, state: int, call: Call) -> Move | None:
        """None if the agent raises."""
        if (key := (state, call)) not in self._moves:
            try:
                self._moves[key] = self._new_move(state, call)
            except (Exception, SystemExit, EndlessCall):
                self._moves[key] = None
        return self._moves[key]

    def _new_move(self, state: int, call: Call) -> Move:
        before, history, (kind, number, _) = self.states[state], (*self.histories[state], call), call
        agent, port = self._living.pop(state, None) or self._revived(state)
        self._make(agent, port, call)
        self.effort += 1
        self.sets_timers |= bool(port.timers)
        timers = list(before.timers)
        if kind == WAKE:
            timers.remove(number)
        sent, new_timers = (*before.sent, *port.sent), (*before.new_timers, *port.timers)
        after = Local(before.node, _memory(agent) or history, color=port.color, taken=(port.parent, port.cells))
        if ends := kind in (START, FLUSH):
            after = after._replace(timers=tuple(sorted((*timers, *new_timers))))
        else:
            floor = AWAKE if kind == WAKE else number
            after = after._replace(floor=floor, timers=tuple(timers), sent=sent, new_timers=new_timers)
        if (reached := self._numbers.setdefault(after, len(self.states))) == len(self.states):
            self.states.append(after)
            self.histories.append(history)
            self._living[reached] = agent, port
        return Move(reached, sent, new_timers) if ends else Move(reached)

    def _revived(self, state: int) -> tuple[Agent, "_Port"]:
        briefing = self._briefings[self.states[state].node]
        port = _Port(briefing.neighbors, self._codec.encode)
        agent = new_agent(self._scenario.agent, self._scenario.setting, briefing, port)
        for call in self.histories[state]:
            self._make(agent, port, call)
        self.effort += len(self.histories[state]) / 10
        return agent, port

    def _make(self, agent: Agent, port: "_Port", call: Call) -> None:
        kind, sender, payload = call
        port.sent, port.timers = [], []
        if kind == START:
            agent.start()
        if kind == RECEIVE:
            agent.receive(sender, self._codec.decode([payload])[0])
        elif kind == WAKE:
            agent.wake()
        else:
            agent.flush()


class _Port:
    round = 0

    def __init__(self, neighbors: Sequence[int], encode: Callable[[Any], tuple[int, bytes]]) -> None:
        self._neighbors, self._encode = neighbors, encode
        self.sent: list[tuple[int, bytes]] = []
        self.timers: list[int] = []
        self.color = self.parent = self.cells = None

    def send(self, neighbor: int, message: Any) -> None:
        self.sent.append((self._neighbors[self._neighbors.index(neighbor)], self._encode(message)[1]))

    def broadcast(self, message: Any) -> None:
        payload = self._encode(message)[1]
        self.sent += [(neighbor, payload) for neighbor in self._neighbors]

    def decide(self, color: int) -> None:
        self.color = _whole(color, 0)

    def adopt(self, parent: int) -> None:
        self.parent = parent

    def wake_in(self, rounds: int) -> None:
        self.timers.append(_whole(rounds, 1))

    def take_cells(self, cells: Sequence[tuple[int, ...]], channels: int) -> None:
        self.cells = tuple(cells)
        self.decide(cells[0][0] if cells else 0)


def _whole(value: Any, least: int) -> int:
    """The emulator words the error, when it runs the order that led here."""
    if isinstance(value, bool) or value.__index__() < least:
        raise ValueError
    return int(value)


def _memory(agent: Agent) -> bytes | None:
    """A digest of its attributes, with the order of their items. None if they cannot all be seen, as in a generator."""
    state: Any = object.__getstate__(agent)
    named = state[0] | state[1] if isinstance(state, tuple) else state
    try:
        _Describer(text := BytesIO(), agent).dump([(name, named[name]) for name in sorted(named) if name != "_port"])
    except Exception:
        return None
    return blake2b(text.getvalue(), digest_size=16).digest()


class _Describer(pickle.Pickler):
    """Writes what is never read back, so a class or a function need only be told from the others."""

    def __init__(self, file: BytesIO, agent: Agent) -> None:
        super().__init__(file)
        self._agent, self.fast = agent, True  # without a memo, equal values give equal bytes

    def reducer_override(self, obj: Any) -> Any:
        if obj is str or obj is tuple:
            return NotImplemented
        if obj is self._agent or obj is self._agent.params:
            return str, ()
        if isinstance(obj, FunctionType):
            return tuple, (id(obj.__code__), obj.__defaults__, [cell.cell_contents for cell in obj.__closure__ or ()])
        if isinstance(obj, type | ModuleType):
            return str, (id(obj),)
        return (tuple, (dict(obj),)) if isinstance(obj, MappingProxyType) else NotImplemented
