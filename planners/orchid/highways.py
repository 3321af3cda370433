"""The four highways from an aggregator to its neighbors on the lattice, and their slots."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from ...topologies.topology import Ints
from .pattern import Pattern, square

_TRIES = 20_000


class Highway(NamedTuple):
    path: Ints
    """Points from the origin to the next aggregator, both included."""
    slots: list[int]
    """For each hop, its slot in the highway cycle. Every translated copy uses the same."""


def highways(pattern: Pattern) -> list[Highway]:
    """Along u1, -u1, u2 and -u2. Opposite highways share their first slot, in which the aggregators transmit."""
    result, slot = [], 0
    for number, path in enumerate(_paths(pattern)):
        start = result[-1].slots[0] if number % 2 else slot
        slot += 1 - number % 2
        relays = len(path) - 2
        result.append(Highway(path, [start, *range(slot, slot + relays)]))
        slot += relays
    return result


def _paths(pattern: Pattern) -> list[Ints]:
    """Shortest paths that stay near the straight line. Their relays differ in color if they can, or else in place."""
    goals = [np.array(vector) * sign for vector in pattern.lattice for sign in (1, -1)]
    half = 2 * pattern.width
    hops, colors = (table.reshape(2 * half + 1, -1) for table in (pattern.hops(half), pattern.colors(square(half))))

    def look_up(table: Ints, points: Ints) -> Ints:
        return table[tuple((points + half).T)]

    lengths = [int(look_up(hops, goal)) for goal in goals]
    legs = [(goal, length, hop) for goal, length in zip(goals, lengths, strict=True) for hop in range(1, length)]

    def choices(relays: list[Ints]) -> Ints:
        goal, length, hop = legs[len(relays)]
        ahead = (relays[-1] if hop > 1 else 0) + pattern.steps
        ahead = ahead[look_up(hops, goal - ahead) == length - hop]
        return ahead[np.argsort(((ahead * length - goal * hop) ** 2).sum(axis=1), kind="stable")]

    marks = (lambda point: int(look_up(colors, point)), lambda point: tuple(point.tolist()), lambda _: object())
    relays = next(found for mark in marks if (found := _backtrack(len(legs), choices, mark)) is not None)
    pieces = np.split(np.reshape(relays, (-1, 2)), np.cumsum(np.subtract(lengths, 1))[:-1])
    return [np.vstack(([0, 0], piece, goal)) for piece, goal in zip(pieces, goals, strict=True)]


def _backtrack(
    count: int, choices: Callable[[list[Ints]], Ints], mark: Callable[[Ints], Hashable]
) -> list[Ints] | None:
    """`count` relays with distinct marks, each one of the `choices` after those before it; None if none are found."""
    relays: list[Ints] = []
    marks: list[Hashable] = []
    stack = [iter(choices(relays))]
    for _ in range(_TRIES):
        relay = next((point for point in stack[-1] if mark(point) not in marks), None)
        if relay is not None:
            relays.append(relay)
            marks.append(mark(relay))
            if len(relays) == count:
                return relays
            stack.append(iter(choices(relays)))
        elif relays:
            del relays[-1], marks[-1], stack[-1]
        else:
            break
    return None
