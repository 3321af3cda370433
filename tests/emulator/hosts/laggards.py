"""Agents that hold up the process that they run in."""

import os
import time
from typing import NamedTuple

from slotweave.agents import Agent, parameter


class Ping(NamedTuple):
    pass


class Sleeper(Agent):
    """In round 1, node 1 sleeps."""

    messages = (Ping,)
    seconds: float = parameter(2.0, "How long")

    def start(self):
        self.decide(self.id)
        self.send(self.neighbors[0], Ping())

    def receive(self, sender, message):
        if (self.id, sender) == (1, 0):
            self.dawdle()

    def dawdle(self):
        time.sleep(self.seconds)


class Spinner(Sleeper):
    def dawdle(self):
        while True:
            pass


class Debugger(Sleeper):
    def dawdle(self):
        breakpoint()


class Plodder(Sleeper):
    """Every node takes its time, once."""

    def start(self):
        self.decide(self.id)
        self.dawdle()


class Ticker(Agent):
    """Never ends, and leaves a file once it is under way."""

    mark: str = parameter("running", "The file")

    def start(self):
        self.wake_in(1)
        os.close(os.open(self.mark, os.O_CREAT))

    def wake(self):
        time.sleep(0.05)
        self.wake_in(1)


class StuckTicker(Ticker):
    def wake(self):
        time.sleep(20)
