"""Build the shortest-path tree by messages, then run a protocol on it. A node knows only whether it is the root.

1. The root broadcasts FLOOD(0). A node that learns a shorter distance broadcasts that.
2. Each FLOOD is answered by an ECHO. A node holds back the echo that set it to work until it has all of its own
   (Dijkstra and Scholten), so the root's last echo means that every distance is final.
3. PLACE then spreads from the root: each node names its parent, its lowest neighbor one level up. A node that has
   heard every neighbor's place starts the protocol, and hands it the messages that came early.
"""

from typing import Any, NamedTuple, Self

from .agent import Account, Agent, named, place_among


@named("FLOOD")
class Flood(NamedTuple):
    depth: int


@named("ECHO")
class Echo(NamedTuple):
    pass


@named("PLACE")
class Placed(NamedTuple):
    parent: int | None
    depth: int


class Flooding:
    """One node's part in building the tree."""

    def __init__(self, agent: Agent) -> None:
        self.agent = agent
        self.is_root = agent.tree is not None
        self.nearest: tuple[int, int | None] | None = (-1, None) if self.is_root else None
        """The least (depth, id) among the neighbors."""
        self.told_depth: int | None = None
        self.unanswered = dict.fromkeys(agent.neighbors, 0)
        self.owed_echo: int | None = None
        self.places: dict[int, Placed] = {}
        self.placed = False
        self.early: list[tuple[int, Any]] = []

    def receive(self, sender: int, message: Any) -> None:
        if type(message) is Flood:
            self.nearest = min(self.nearest or (message.depth, sender), (message.depth, sender))
            if self.owed_echo is None and not self.is_root:
                self.owed_echo = sender
            else:
                self.agent.send(sender, Echo())
        elif type(message) is Echo:
            self.unanswered[sender] -= 1
        elif type(message) is Placed:
            self.places[sender] = message
        else:
            self.early.append((sender, message))

    def advance(self) -> Self | None:
        """Act on what has arrived. Returns None once the agent has its place."""
        agent = self.agent
        if self.nearest is None:
            return self
        depth, parent = self.nearest[0] + 1, self.nearest[1]
        if depth != self.told_depth and agent.neighbors:
            self.told_depth = depth
            self.unanswered = {neighbor: count + 1 for neighbor, count in self.unanswered.items()}
            agent.broadcast(Flood(depth))
        answered = not any(self.unanswered.values())
        if answered and self.owed_echo is not None:
            agent.send(self.owed_echo, Echo())
            self.owed_echo = None
        if not self.placed and (self.places or (self.is_root and answered)):
            self.placed = True
            if agent.neighbors:
                agent.broadcast(Placed(parent, depth))
            if parent is not None:
                agent._port.adopt(parent)
        if not self.placed or len(self.places) < len(agent.neighbors):
            return self
        around = ((node, place.parent, place.depth) for node, place in sorted(self.places.items()))
        agent.tree = place_among(agent.id, parent, depth, around)
        return None

    def account(self) -> Account:
        if self.nearest is None:
            return {"FLOOD": self.agent.neighbors}
        unanswered = [neighbor for neighbor, count in self.unanswered.items() if count]
        return {"ECHO": unanswered} if unanswered else {"PLACE": set(self.agent.neighbors).difference(self.places)}


def flooded(protocol: type[Agent]) -> type[Agent]:
    """The same protocol, on a tree that the agents first build."""

    class Flooded(protocol):
        messages = (Flood, Echo, Placed, *protocol.messages)
        # The tree is built once, so these agents must not see their neighbors change.
        link_up, link_down = Agent.link_up, Agent.link_down

        def start(self) -> None:
            self._flooding: Flooding | None = Flooding(self)

        def receive(self, sender: int, message: Any) -> None:
            if self._flooding:
                self._flooding.receive(sender, message)
            elif not isinstance(message, Flood | Echo | Placed):
                super().receive(sender, message)

        def flush(self) -> None:
            if flooding := self._flooding:
                self._flooding = flooding.advance()
                if self._flooding:
                    return
                super().start()
                if flooding.early:
                    super().flush()
                for sender, message in flooding.early:
                    super().receive(sender, message)
            super().flush()

        def waiting_for(self) -> Account:
            return self._flooding.account() if self._flooding else super().waiting_for()

    return Flooded
