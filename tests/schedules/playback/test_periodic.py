from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from slotweave.emulator import run
from slotweave.schedules import play, verify
from slotweave.schedules.result import judge
from slotweave.topologies import load

MOTES = Path(__file__).parents[3] / "examples" / "motes.csv"


@pytest.fixture(scope="module")
def motes():
    return run(load(MOTES, range=8.5), "serena")


def one_link(tmp_path, there, back):
    (tmp_path / "links.csv").write_text(f"src,dst,pdr\nleaf,a,{there}\na,leaf,{back}\n")
    return verify(load(tmp_path / "links.csv", min_pdr=0.1), {"a": 0, "leaf": 1})


@pytest.mark.parametrize(("period", "delivery", "latency"), [(10, 1, 0.33), (2, 0.47, 3.7)])
def test_the_motes_do_as_they_did_in_tsch_sim(motes, period, delivery, latency):
    played = play(motes, "periodic", period=period, duration=600)
    assert played.delivery == pytest.approx(delivery, abs=0.01)
    assert played.mean_latency == pytest.approx(latency, rel=0.1)
    assert played.delivered + sum(played.lost.values()) == played.sent == 39 * 600 // period


def test_a_packet_waits_half_a_frame_for_its_slot():
    played = play(verify("path:2", {"0": 0, "1": 10}), "periodic", period=1, duration=3000)
    assert played.mean_latency == pytest.approx(0.05, rel=0.05) and played.max_latency <= 0.21
    assert played.mean_delay == pytest.approx(6, rel=0.05)


@pytest.mark.parametrize("retries", [0, 2])
def test_retries_make_up_for_the_measured_losses(tmp_path, retries):
    played = play(one_link(tmp_path, 0.5, 1), "periodic", period=1, duration=4000, retries=retries)
    assert played.delivery == pytest.approx(1 - 0.5 ** (retries + 1), abs=0.03)
    assert (played.lost["retries"], played.collisions) == (played.sent - played.delivered, 0)


def test_a_lost_acknowledgment_costs_a_try_and_neither_loses_nor_doubles_a_packet(tmp_path):
    played = play(one_link(tmp_path, 1, 0.5), "periodic", period=1, duration=4000, retries=1)
    assert played.delivered == played.sent and played.lost["retries"] == 0
    assert played.transmissions / played.sent == pytest.approx(1.5, abs=0.05)


def test_a_full_queue_turns_packets_away():
    played = play(verify("path:2", {"0": 0, "1": 9}), "periodic", period=0.05, queue=3)
    assert (played.peak_queue, played.bottleneck, played.load) == (3, "1", 2)
    assert played.delivery == pytest.approx(0.5, abs=0.01) and played.lost["queue"] == played.sent - played.delivered


def test_a_node_with_no_slot_loses_its_subtrees_packets():
    played = play(verify("path:4", {"0": 0, "1": 1, "2": None, "3": 2}), "periodic")
    assert (played.delivered, played.lost["no_cell"]) == (100, 200)


def test_a_radio_is_on_to_send_to_receive_and_to_listen_in_vain():
    played = play(verify("path:2", {"1": 0, "0": 9}), "periodic", period=1, duration=1000)
    sink, leaf = (9 * 2.2 + 6.156) / 1000, 5.256 / 1000
    assert (played.busiest, played.busiest_duty_cycle) == ("0", pytest.approx(sink, rel=0.001))
    assert played.duty_cycle == pytest.approx((sink + leaf) / 2, rel=0.001)
    assert played.energy == pytest.approx(10_000 + 1000, abs=1)


def test_a_node_makes_its_demand_in_each_period():
    result = verify("path:2", [{"slot": 0, "channel": 0, "sender": "1", "receiver": "0"}])
    assert play(judge(replace(result.schedule, demand=np.array([5, 3]))), "periodic").sent == 300


def test_a_seed_gives_one_outcome(motes):
    first, again, other = (play(motes, "periodic", duration=50, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_idle_time_costs_nothing():
    played = play(verify("path:3", {"0": 0, "1": 2_000_000_000, "2": 7}), "periodic", period=1e6, queue=1000)
    assert played.delivered == 200
