"""Walk through the states of a whole network, and find one order of calls for each way in which a run can end.

Calls at different nodes commute, so it is enough to try those of a group of nodes whose choices no outsider can widen
(a persistent set). That loses no ending. A timer may fire at any time, which allows more orders than rounds do.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from .machines import FLUSH, RECEIVE, START, WAKE, Call, Machines, Move

_LONGEST_HISTORY = 300
"""Calls at one node. A walk that gets this far may have no end."""
_STATES_AT_ONCE = 200

State = tuple[tuple[int, ...], tuple[tuple[bytes, ...], ...]]
"""The state of each node, and the messages on each link."""
Step = tuple[int, Call]
_FLUSH: Call = (FLUSH, 0, b"")


class Order(NamedTuple):
    steps: list[tuple[int, Call, Move | None]]
    """Each with its node. The last move is None if the agent raises."""
    colors: list[int | None] | None
    """Where it has come to an end."""


class Walk:
    def __init__(self, machines: Machines) -> None:
        self._machines, self._nodes = machines, range(len(machines.neighbors))
        pairs = [(sender, node) for node in self._nodes for sender in machines.neighbors[node]]
        self._links = {pair: number for number, pair in enumerate(pairs)}
        self._inboxes = [[(s, self._links[s, node]) for s in machines.neighbors[node]] for node in self._nodes]
        self._came_from: dict[State, tuple[State, Step] | None] = {}
        self.is_whole = True
        """Whether no branch has been cut for its length."""

    @property
    def states(self) -> int:
        return len(self._came_from)

    def orders(self) -> Iterator[Order | None]:
        """Orders that are worth a run, and None now and then so that the caller keeps control."""
        first: State = tuple(self._nodes), ((),) * len(self._links)
        self._came_from[first] = None
        stack: list[State] = [first]
        endings, sources = {}, defaultdict(list)
        for count in range(1, 1 << 62):
            if not stack:
                break
            if not (steps := self._steps(state := stack.pop())):
                locals_ = [self._machines.states[number] for number in state[0]]
                alike = endings.setdefault(tuple((local.color, local.taken) for local in locals_), [])
                alike.append(state)
                if len(alike) == 1:
                    yield self._order(state, [local.color for local in locals_])
            for step in steps:
                if (after := self._after(state, step)) is None:
                    self.is_whole = False
                    yield Order([*self._order(state).steps, (*step, None)], None)
                    continue
                sources[after].append(state)
                if after not in self._came_from:
                    self._came_from[after] = state, step
                    if len(self._machines.histories[after[0][step[0]]]) < _LONGEST_HISTORY:
                        stack.append(after)
                    elif self.is_whole:
                        self.is_whole = False
                        yield self._order(after)
            if count % _STATES_AT_ONCE == 0:
                yield None
        if self.is_whole and (trap := self._trap([state for alike in endings.values() for state in alike], sources)):
            self.is_whole = False
            yield self._order(trap)

    def _trap(self, ends: list[State], sources: dict[State, list[State]]) -> State | None:
        """A state from which no order ends."""
        while ends:
            ends += sources.pop(ends.pop(), ())
        return next(iter(sources), None)

    def _steps(self, state: State) -> list[Step]:
        numbers, queues = state
        steps, wideners = [], []
        for node, number in enumerate(numbers):
            if number == node:
                return [(node, (START, 0, b""))]
            local, own, silent = self._machines.states[number], [], 0
            for sender, link in self._inboxes[node]:
                if sender >= (local.floor or 0):
                    if queues[link]:
                        own.append((node, (RECEIVE, sender, queues[link][0])))
                    else:
                        silent |= 1 << sender
            if local.timers:
                own += [(node, (WAKE, rounds, b"")) for rounds in dict.fromkeys(local.timers)]
            if local.floor is not None:
                own.append((node, _FLUSH))
            steps.append(own)
            wideners.append(silent)
        return [step for node in _smallest_group(tuple(map(len, steps)), tuple(wideners)) for step in steps[node]]

    def _after(self, state: State, step: Step) -> State | None:
        (node, call), numbers, queues = step, list(state[0]), list(state[1])
        if (move := self._machines.move(numbers[node], call)) is None:
            return None
        numbers[node] = move.state
        if call[0] == RECEIVE:
            link = self._links[call[1], node]
            queues[link] = queues[link][1:]
        for receiver, payload in move.sent:
            queues[self._links[node, receiver]] += (payload,)
        return tuple(numbers), tuple(queues)

    def _order(self, state: State, colors: list[int | None] | None = None) -> Order:
        steps = []
        while earlier := self._came_from[state]:
            state, (node, call) = earlier
            steps.append((node, call, self._machines.move(state[0][node], call)))
        return Order(steps[::-1], colors)


@lru_cache(maxsize=1 << 16)
def _smallest_group(choices: tuple[int, ...], wideners: tuple[int, ...]) -> list[int]:
    """`wideners` has a bit for each neighbor that would give a node more choices by sending on an empty link."""
    nodes, groups = range(len(choices)), []
    for group in (1 << node for node in nodes if choices[node]):
        for node in (*nodes,) * len(nodes):
            group |= wideners[node] if group >> node & 1 else 0
        groups.append([node for node in nodes if group >> node & 1])
    return min(groups, key=lambda members: sum(choices[node] for node in members), default=[])
