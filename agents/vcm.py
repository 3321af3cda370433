"""VCM (Amdouni, Adjih and Minet): on a grid, a node computes its color from its own coordinates and sends nothing."""

from .agent import Agent
from .lattice import optimal_lattice


class Vcm(Agent):
    """Its position and the range are in grid steps."""

    def start(self) -> None:
        assert self.position and self.params.range
        x, y = map(round, self.position)
        self.decide(optimal_lattice(self.params.range, self.params.hops).ncc2((x, y)))
