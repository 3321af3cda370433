"""Which of the three SERENA agents a run needs."""

from ..declarations import Setup, protocol
from ..ranks import BY_POSITION, settle_priority
from .plain import Serena
from .refine import RefiningSerena
from .repair import RepairingSerena

_LOCAL = ("degree", "random", "id", *BY_POSITION)
"""The priorities that a node can work out again by itself, or with its neighbors."""


def _settle(setup: Setup) -> None:
    priority, refine = settle_priority(setup), setup.params["refine"]
    if refine and setup.rule == "strategic":
        raise ValueError(
            "--refine does not apply to the strategic rule: its passes would put children before their parents"
        )
    if refine or priority == "peel":
        setup.agent, setup.stages = RefiningSerena, 1 + refine
    elif setup.changing and priority in _LOCAL and setup.rule == "strict":
        setup.agent = RepairingSerena
    else:
        setup.agent = Serena


@protocol(settle=_settle)
class AnySerena(Serena):
    pass
