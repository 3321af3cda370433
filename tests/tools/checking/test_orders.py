"""The walk through the delivery orders misses no ending, and the emulator runs each order as it was found."""

from itertools import permutations, product
from typing import NamedTuple

import pytest

from slotweave.agents import Agent
from slotweave.tools.checking.cases import Case
from slotweave.tools.checking.networks import GRAPHS
from slotweave.tools.checking.orders.covering import Covering
from slotweave.tools.checking.trials import Bench, Failure

TRIANGLE, PAIR = Case(3, ((0, 1), (0, 2), (1, 2))), Case(2, ((0, 1),))


class Ping(NamedTuple):
    pass


class Recording(Agent):
    """Its color spells what it saw: each sender from 1, 8 for a wake, and 9 for the end of a turn."""

    messages = (Ping,)

    def start(self):
        self.seen = str(self.id + 1)
        self.broadcast(Ping())

    def receive(self, sender, message):
        self.seen += str(sender + 1)

    def wake(self):
        self.seen += "8"

    def flush(self):
        self.seen += "9"
        self.decide(int(self.seen))


def endings(agent, case, delays=None):
    seen = set()
    bench = Bench(agent, {"hops": 1}, lambda result: seen.add(tuple(result.colors.values())))
    covering = Covering(bench, case, delays, 10**6)
    assert not any(isinstance(item, Failure) for item in covering.search())
    return seen, covering.gap


def test_the_numbers_of_connected_labeled_graphs():
    assert [len(GRAPHS.small(nodes)) for nodes in range(1, 6)] == [1, 1, 4, 38, 728]


def test_every_order_and_every_batch_is_run():
    def views(node):
        a, b = (other for other in "123" if other != node)
        return [int(f"{node}9{turns}9") for turns in (a + b, *map("9".join, permutations((a, b))))]

    assert endings(Recording, TRIANGLE) == (set(product(*map(views, "123"))), None)


@pytest.mark.parametrize(
    ("rounds", "delays", "colors", "gap"),
    [(2, None, {192989, 19289, 198929}, None), (1, None, {19289, 198929}, "untimed"), (3, (1, 2), {192989}, "untimed")],
)
def test_timers_fire_only_where_rounds_allow(rounds, delays, colors, gap):
    class Timed(Recording):
        def start(self):
            super().start()
            if not self.id:
                self.wake_in(rounds)

    assert endings(Timed, PAIR, delays) == ({(color, 2919) for color in colors}, gap)


def test_an_agent_that_cannot_be_copied():
    class Generating(Recording):
        def start(self):
            self.first = (sender for sender in iter(lambda: self.sender, None))
            self.broadcast(Ping())

        def receive(self, sender, message):
            self.sender = sender
            if self.color is None:
                self.decide(10 * self.id + next(self.first))

        def flush(self):
            pass

    found, gap = endings(Generating, TRIANGLE)
    assert len(found) == 8 and gap is None


def test_chatter_that_only_one_order_starts_is_found():
    class Answering(Recording):
        def receive(self, sender, message):
            self.seen = (self.seen + str(sender + 1))[:3]
            if self.id == 1 or (self.id == 2 and self.seen == "392" and sender == 1):
                self.send(sender, message)

        def flush(self):
            self.seen = self.seen.ljust(2, "9")
            self.decide(self.id)

    bench = Bench(Answering, {"hops": 1, "max_rounds": 30})
    star = Case(3, ((0, 2), (1, 2)))
    assert bench.run(star).failure is None
    failures = [item for item in Covering(bench, star, None, 10**6).search() if isinstance(item, Failure)]
    assert [failure.problem for failure in failures] == ["chatter"]
