from stride import STRIDE

from slotweave.agents import Agent


class Spread(Agent):
    def start(self):
        self.decide(STRIDE * self.id)
