"""A correct 1-hop protocol, and copies of it with one fault each."""

from typing import ClassVar, NamedTuple

from slotweave.agents import Agent, known, protocol
from slotweave.agents.agent import least_free


class Claim(NamedTuple):
    color: int


class Sound(Agent):
    messages = (Claim,)

    def start(self):
        self.waiting, self.taken = {node for node in self.neighbors if node < self.id}, set()

    def receive(self, sender, message):
        self.waiting.discard(sender)
        self.taken.add(message.color)

    def flush(self):
        if self.color is None and not self.waiting:
            self.decide(self.pick())
            self.broadcast(Claim(self.color))

    def pick(self):
        return least_free(self.taken)

    def waiting_for(self):
        return {"Claim": self.waiting}


class Hasty(Sound):
    """It takes the claim of its highest elder for the last one, as it is in lockstep on three nodes."""

    def receive(self, sender, message):
        super().receive(sender, message)
        if len(self.neighbors) == 2 and sender == max(self.neighbors) < self.id:
            self.waiting.clear()


class Impatient(Sound):
    def start(self):
        super().start()
        self.wake_in(100)

    def wake(self):
        self.waiting.clear()


class OneATurn(Sound):
    """It loses the first of two claims that come in one round."""

    def receive(self, sender, message):
        self.last = sender, message

    def flush(self):
        if last := vars(self).pop("last", None):
            super().receive(*last)
        super().flush()


class FewColors(Sound):
    def pick(self):
        print("picking")
        return (0, 1, 2)[super().pick()]


class Looping(Sound):
    def pick(self):
        while self.taken:
            pass
        return 0


class Echoing(Sound):
    def receive(self, sender, message):
        super().receive(sender, message)
        self.send(sender, message)


class Multiplying(Echoing):
    def receive(self, sender, message):
        super().receive(sender, message)
        self.send(sender, message)


class Counting(Sound):
    colors: ClassVar = []

    def pick(self):
        self.colors.append(self.id)
        return len(self.colors)


class Peeking(Sound):
    colors: ClassVar = {}

    def pick(self):
        self.colors[self.id] = least_free({self.colors.get(node) for node in self.neighbors if node < self.id})
        return self.colors[self.id]


class Hashing(Sound):
    def pick(self):
        return int(next(iter({str(color) for color in range(len(self.taken) + 9) if color not in self.taken})))


class Unrepaired(Sound):
    def link_up(self, neighbor):
        pass


class Clocked(Agent):
    now: int = known("round")
    weight: int = known("weight")

    def start(self):
        self.decide(10 * self.id + self.weight + self.now + 0 * round(self.position[0]))


@protocol(needs=["tree"])
class RootZero(Agent):
    def start(self):
        self.decide(0 if self.tree.parent is None else self.id)
