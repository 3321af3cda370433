"""Bring a deployed timetable up to date: its cells stay unless they clash, and the missing ones fill the gaps."""

from collections.abc import Iterator
from itertools import chain, count

from ...topologies.topology import Ints
from .board import Board, Traffic


def mend(traffic: Traffic, kept: Ints, depth: list[int]) -> Ints:
    """`kept` cells lie on links. Of two that clash, the later one goes."""
    board, missing = Board(traffic), list(traffic.cells)
    board.keep(kept)
    for _, _, sender, receiver in board.cells.tolist():
        missing[sender] -= traffic.parent[sender] == receiver
    arrival = [0] * len(missing)
    for node in sorted(range(len(missing)), key=depth.__getitem__, reverse=True):
        above = traffic.parent[node]
        gaps = _gaps(board, node, above, arrival[node])
        for _ in range(missing[node]):
            slot, channel = next(gaps)
            board.take(slot, channel, node, above)
            arrival[above] = max(arrival[above], slot + 1)
    return board.cells


def _gaps(board: Board, sender: int, receiver: int, arrival: int) -> Iterator[tuple[int, int]]:
    """Free cells: after the sender's new packets arrive, else earlier in the frame, and last beyond its end."""
    for slot in chain(range(arrival, board.length), range(arrival), count(board.length)):
        if (channel := board[slot].free_channel(sender, receiver)) is not None:
            yield slot, channel
