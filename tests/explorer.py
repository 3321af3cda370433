"""Visit every order in which FIFO links can deliver a protocol's messages, and collect how each ends.

Two reductions keep the states few without losing an ending. Steps at different nodes commute, so it is enough to try
the steps of a group of nodes whose choices no outsider can widen (a persistent set). And a message that changes
nothing is dropped at once; afterwards the search checks that it would have changed nothing at any later time either.
"""

import copy
from collections import defaultdict

import references

from slotweave.agents import Agent
from slotweave.agents.agent import place_among
from slotweave.agents.serena import Survey


class Recorder:
    def __init__(self, neighbors):
        self.neighbors, self.sent = neighbors, []

    def send(self, neighbor, message):
        self.sent.append((neighbor, (type(message), message)))

    def broadcast(self, message):
        for neighbor in self.neighbors:
            self.send(neighbor, message)

    def decide(self, color):
        pass


def frozen(value):
    if isinstance(value, dict):
        return frozenset((key, frozen(item)) for key, item in value.items())
    if isinstance(value, set | list):
        return (frozenset if isinstance(value, set) else tuple)(value)
    if isinstance(value, Survey):
        return frozen({name: getattr(value, name) for name in Survey.__slots__})
    return frozen(vars(value)) if isinstance(value, Agent) else value


class Explorer:
    """A state is each node's (agent number, phase) and each link's queue. With `batching`, a node may handle any
    number of messages between flushes; without, it flushes after each."""

    def __init__(self, graph, protocol, params, parent=None, *, batching=False, reduce=True):
        self.graph, self.batching, self.reduce = {node: set(graph[node]) for node in sorted(graph)}, batching, reduce
        self.links = {link: at for at, link in enumerate(graph.to_directed().edges)}
        self.agents, self.numbers = [], {}
        self.outcomes, self.dropped = defaultdict(dict), set()
        depth = parent and references.depths_of(parent)
        for node in self.graph:
            self.agents.append(agent := protocol())
            agent.id, agent.neighbors, agent.params = node, tuple(sorted(graph[node])), params
            if parent:
                around = [(other, parent[other], depth[other]) for other in agent.neighbors]
                agent.tree = place_among(node, parent[node], depth[node], around)

    def endings(self):
        stack = [(tuple((node, "start") for node in self.graph), ((),) * len(self.links))]
        self.seen, endings = set(stack), set()
        while stack:
            state = stack.pop()
            following = {self.after(state, *move) for move in self.moves(state)}
            if not following:
                endings.add(tuple(self.agents[number].color for number, _ in state[0]))
            stack += following - self.seen
            self.seen |= following
            assert len(self.seen) < 3_000_000, "too many states"
        unchecked = list(self.dropped)
        while unchecked:
            number, mail = unchecked.pop()
            assert self.act(number, "receive", mail) == (number, []), f"{mail} was dropped, but matters later"
            later = {(following, mail) for following, _ in self.outcomes[number].values()} - self.dropped
            self.dropped |= later
            unchecked += later
        return endings

    def act(self, number, handler, mail=None):
        """The agent's next number, and what it sends."""
        if (handler, mail) not in self.outcomes[number]:
            agent = copy.deepcopy(self.agents[number])
            agent._port = recorder = Recorder(agent.neighbors)
            getattr(agent, handler)(*([mail[0], mail[1][1]] if mail else []))
            if not self.batching:
                agent.flush()
            del agent._port
            if self.numbers.setdefault(key := frozen(agent), len(self.agents)) == len(self.agents):
                self.agents.append(agent)
            self.outcomes[number][handler, mail] = self.numbers[key], recorder.sent
        return self.outcomes[number][handler, mail]

    def after(self, state, node, handler, sender=None):
        nodes, queues, mail = list(state[0]), list(state[1]), None
        if sender is not None:
            link = self.links[sender, node]
            mail, queues[link] = (sender, queues[link][0]), queues[link][1:]
        number, sent = self.act(nodes[node][0], handler, mail)
        nodes[node] = number, "flush" if self.batching and handler != "flush" else "receive"
        for neighbor, message in sent:
            queues[self.links[node, neighbor]] += (message,)
        for (sender, receiver), link in self.links.items() if self.reduce and not self.batching else ():
            number, phase = nodes[receiver]
            while (
                queues[link]
                and phase != "start"
                and self.act(number, "receive", mail := (sender, queues[link][0])) == (number, [])
            ):
                self.dropped.add((number, mail))
                queues[link] = queues[link][1:]
        return tuple(nodes), tuple(queues)

    def steps(self, state, node):
        """What a node can do, and the neighbors that could widen that choice by sending on an empty link."""
        phase = state[0][node][1]
        if phase == "start":
            return [(node, phase)], set()
        senders = {other for other in self.graph[node] if state[1][self.links[other, node]]}
        return [(node, "receive", sender) for sender in senders] + [(node, phase)] * (phase == "flush"), self.graph[
            node
        ] - senders

    def moves(self, state):
        own, wideners = zip(*(self.steps(state, node) for node in self.graph), strict=True)
        groups = [{node} for node in self.graph if own[node]] if self.reduce else [set(self.graph)]
        for _ in self.graph:
            groups = [group.union(*(wideners[node] for node in group)) for group in groups]
        return min(([step for node in group for step in own[node]] for group in groups), key=len, default=[])
