"""Give each turn of an order a round, so that the emulator runs that order."""

from collections import defaultdict, deque

from ..cases import Arrivals, Link
from .machines import RECEIVE, START, WAKE
from .walk import Order

_START = 0
"""The number of the turn that all nodes take in round 0."""

Bound = tuple[int, int, int]
"""Two turns, and the fewest rounds from the first to the second."""


def arrivals_for(order: Order, delays: tuple[int, int] | None) -> Arrivals | None:
    """The earliest rounds that give this order. None if timers, or the limits on delay, rule it out."""
    fewest, most = delays or (1, None)
    bounds: list[Bound] = []
    turns, latest, is_open = 1, defaultdict(int), set()
    flying: defaultdict[Link, deque[int]] = defaultdict(deque)
    running: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    """Both hold the turns that sent a message on a link, or set a node's timer for so many rounds."""
    arrived: defaultdict[Link, list[int]] = defaultdict(list)

    def deliver(link: Link, turn: int) -> None:
        sent = flying[link].popleft()
        bounds.extend([(sent, turn, fewest)] + ([] if most is None else [(turn, sent, -most)]))
        arrived[link].append(turn)

    for node, (kind, number, _), move in order.steps:
        if kind != START and node not in is_open:
            bounds.append((latest[node], turns, 1))
            latest[node], turns = turns, turns + 1
            is_open.add(node)
        if kind == RECEIVE:
            deliver((number, node), latest[node])
        elif kind == WAKE:
            set_in = running[node, number].popleft()
            bounds += [(set_in, latest[node], number), (latest[node], set_in, -number)]
        elif move:
            is_open.discard(node)
            for receiver, _ in move.sent:
                flying[node, receiver].append(latest[node])
            for rounds in move.timers:
                running[node, rounds].append(latest[node])
    # An order may stop short of an end. What is then still to come must not overtake it.
    for link in flying:
        while flying[link]:
            bounds.append((latest[link[1]], turns, 1))
            deliver(link, turns)
            turns += 1
    bounds += [(latest[node], set_in, 1 - rounds) for (node, rounds), left in running.items() for set_in in left]
    if (rounds := _earliest(turns, bounds)) is None:
        return None
    return {link: [rounds[turn] for turn in its_turns] for link, its_turns in arrived.items()}


def _earliest(turns: int, bounds: list[Bound]) -> list[int] | None:
    """Bellman and Ford's longest paths."""
    rounds = [0] * turns
    for _ in range(turns + 1):
        before = list(rounds)
        for first, second, least in bounds:
            rounds[second] = max(rounds[second], rounds[first] + least)
        if rounds[_START]:
            return None
        if rounds == before:
            return rounds
    return None
