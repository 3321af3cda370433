"""Every delivery order of one case, with each ending run on the emulator."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..cases import Case
from ..trials import Bench, Failure
from .machines import Machines
from .timing import arrivals_for
from .walk import Walk

UNFINISHED, TOO_MANY, UNTIMED, UNLIKE = "unfinished", "too many states", "untimed", "unlike"
_STATE_EFFORT = 0.4
"""In the unit of a `Trial`'s effort."""


@dataclass
class Covering:
    bench: Bench
    case: Case
    delays: tuple[int, int] | None
    most_effort: int
    gap: str | None = UNFINISHED
    """Why the orders were not all covered."""
    states: int = 0
    sets_timers: bool = False

    def search(self) -> Iterator[Failure | int]:
        """The failures, and between them the effort that has been spent."""
        machines = Machines(self.bench.emulation(self.case).scenario)
        walk, reported, runs, gap = Walk(machines), 0, 0, None
        for order in walk.orders():
            self.bench.check_time()
            if order and (arrivals := arrivals_for(order, self.delays)) is None:
                gap, runs = UNTIMED, runs + len(order.steps)
            elif order:
                trial = self.bench.run(replace(self.case, arrivals=arrivals))  # pyright: ignore
                runs += trial.effort
                if trial.failure:
                    yield trial.failure
                colors = trial.outcome.get("colors")
                if order.colors and colors and order.colors != [colors.get(str(n)) for n in range(self.case.nodes)]:
                    gap = UNLIKE
            self.states, self.sets_timers = walk.states, machines.sets_timers
            effort = int(_STATE_EFFORT * walk.states + machines.effort) + runs
            yield effort - reported
            if (reported := effort) > self.most_effort:
                self.gap = TOO_MANY
                return
        self.states, self.gap = walk.states, gap or (None if walk.is_whole else TOO_MANY)
