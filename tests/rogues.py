"""Agents that misbehave, or that expose what the emulator does. Loaded as `rogues.py:Class`, they reach any worker."""

import os
import signal
from typing import NamedTuple

from slotweave.agents import Agent


class Note(NamedTuple):
    value: object


class Cheat(Agent):
    """Takes color 0 in the round that its id names, whatever its neighbors did."""

    def start(self):
        self.wake_in(self.id + 1)

    def wake(self):
        self.decide(0)


class Staller(Agent):
    def start(self):
        if self.id == 0:
            self.decide(0)

    def waiting_for(self):
        return {"PUT-COL": [self.id - 1]}


class Chatter(Agent):
    messages = (Note,)

    def flush(self):
        self.broadcast(Note(0))


class DecidedChatter(Chatter):
    def start(self):
        self.decide(self.id)


class Raiser(Chatter):
    heard = 0

    def receive(self, sender, message):
        self.heard += 1
        if self.id == 0 and self.heard == 3:
            raise ZeroDivisionError("my own bug")


class Witness(Agent):
    """Its color is a digest of all that it saw, in order, so any difference in delivery shows."""

    messages = (Note,)

    def start(self):
        self.digest, self.turns = 0, 0
        self.wake_in(self.random.randint(1, 5))

    def receive(self, sender, message):
        self.digest = (self.digest * 31 + sender * 7 + sum(message.value)) % 1_000_003

    def wake(self):
        self.digest += 1

    def flush(self):
        self.turns += 1
        self.decide(self.digest)
        if self.turns < 6 and self.neighbors:
            self.broadcast(Note({self.digest, self.id}))
            self.send(self.random.choice(self.neighbors), Note([self.turns] * self.random.choice([1, 1, 3000])))


class Counter(Agent):
    """Sends 0 to 19, by broadcast and unicast in turn, and decides once it has them in order from every neighbor."""

    messages = (Note,)

    def start(self):
        self.heard, self.next = {neighbor: [] for neighbor in self.neighbors}, 0
        self.wake()

    def wake(self):
        for neighbor in self.neighbors:
            self.send(neighbor, Note(self.next))
        self.broadcast(Note(self.next + 1))
        self.next += 2
        if self.next < 20:
            self.wake_in(1)

    def receive(self, sender, message):
        self.heard[sender].append(message.value)
        if all(values == list(range(20)) for values in self.heard.values()):
            self.decide(self.id)


class Announcer(Chatter):
    """Chatters, after saying which process it runs in."""

    def start(self):
        os.write(2, f"pid {os.getpid()}\n".encode())


class Spinner(Announcer):
    def flush(self):
        while True:
            pass


class Suicide(Chatter):
    deadly = signal.SIGKILL

    def receive(self, sender, message):
        if self.id == 0:
            os.kill(os.getpid(), self.deadly)


class Freezer(Suicide):
    deadly = signal.SIGSTOP


class Printer(Agent):
    def start(self):
        print("hello from", self.id)
        self.decide(self.id)
