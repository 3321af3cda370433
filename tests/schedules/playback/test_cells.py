"""Beacons and gathering on timetables."""

import numpy as np
import pytest

from slotweave.schedules import play
from slotweave.schedules.result import judge
from slotweave.schedules.rules import Rule
from slotweave.schedules.schedule import Schedule
from slotweave.topologies import InputError, load
from slotweave.topologies.trees import build_tree

PATH = [(0, 0, 1, 0), (0, 1, 3, 2), (1, 0, 2, 1), (2, 0, 1, 0), (3, 0, 2, 1), (4, 0, 1, 0)]
"""All that path:4 needs, on two channels."""


def timetable(network, cells, channels=2):
    topology = load(network) if isinstance(network, str) else network
    demand = np.ones(len(topology), dtype=int)
    return judge(Schedule.of_cells(topology, cells, Rule("tsch", channels=channels), build_tree(topology), demand))


def test_a_cell_carries_one_reading():
    played = play(timetable("path:4", PATH), "gather")
    assert (played.delivered, played.transmissions, played.cycles, played.energy) == (3, 6, 1, 12)
    assert (played.max_delay, played.mean_delay) == (5, 3)


def test_a_link_that_lacks_a_cell_loses_a_beacon_and_delays_a_reading():
    result = timetable("path:4", PATH[:-1])
    beacons, readings = play(result), play(result, "gather")
    assert (beacons.sent, beacons.delivered, beacons.collisions, beacons.missing_cells) == (6, 5, 0, 1)
    assert (readings.delivered, readings.cycles) == (3, 2)


def test_cells_on_one_channel_collide_where_cells_on_two_do_not():
    result = timetable("path:4", [(slot, 0, sender, receiver) for slot, _, sender, receiver in PATH])
    assert (play(result).collisions, play(result, "gather").collisions) == (2, 1)


def test_a_receiver_is_tuned_to_one_channel_and_a_sender_to_none():
    assert play(timetable("star:3", [(0, 0, 1, 0), (0, 1, 2, 0)]), "gather").delivered == 1
    assert play(timetable("path:3", [(0, 0, 1, 0), (0, 1, 2, 1)]), "gather").delivered == 1


def test_the_radio_and_the_checker_agree():
    verdicts = []
    for seed in range(150):
        topology, rng = load("gnp:7,p=0.35", seed=seed), np.random.default_rng(seed)
        parent, hops = build_tree(topology), []
        for node in range(7):
            while parent[node] >= 0:
                hops.append((node, node := parent[node]))
        cells = [(rng.integers(4 * len(hops)), rng.choice(3, p=[0.8, 0.19, 0.01]), *hop) for hop in hops]
        result = timetable(topology, cells[seed % 10 == 0 :])
        played = play(result)
        assert result.valid == (played.delivered == played.sent), seed
        verdicts.append(result.valid)
    assert 30 < sum(verdicts) < 120


def test_cells_fit_only_their_own_tree():
    with pytest.raises(InputError, match="its own tree only"):
        play(timetable("path:4", PATH), "gather", root="3")
