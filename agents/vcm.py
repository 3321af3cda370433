"""VCM (Amdouni, Adjih and Minet): on a grid, a node computes its color from its own coordinates and sends nothing."""

from .agent import Agent
from .declarations import Setup, protocol
from .lattice import check_reach, optimal_lattice


def _settle(setup: Setup) -> None:
    assert setup.range
    check_reach(setup.range, setup.hops)
    setup.details["vectors"] = [list(vector) for vector in optimal_lattice(setup.range, setup.hops)]


@protocol(rules=("strict",), needs=("grid",), settle=_settle)
class Vcm(Agent):
    """Its position and the range are in grid steps."""

    def start(self) -> None:
        assert self.position and self.params.range
        x, y = map(round, self.position)
        self.decide(optimal_lattice(self.params.range, self.params.hops).ncc2((x, y)))
