"""The channel against closed forms, with every node saturated."""

from itertools import permutations

import pytest

from slotweave.transport.radio import MINI_SLOTS, Channel

TICKS = 5000


def channel_of(directions, senses, ratio=1.0, loss=0.0):
    channel = Channel(1, senses, loss)
    for sender, listener in directions:
        channel.connect(sender, listener, ratio)
    return channel


def throughput(channel, nodes, chance, listener):
    """The share of ticks in which the listener, which never sends, gets a frame."""
    contenders = [[] for _ in range(TICKS)]
    for node in nodes:
        tick = -1
        while (tick := channel.first_contention(node, tick + 1, chance)) < TICKS:
            contenders[tick].append(node)
    heard = (channel.overlaps(channel.senders(tick, each))[listener] for tick, each in enumerate(contenders))
    got = [len(ones) == 1 and channel.gets_through(tick, ones[0], listener) for tick, ones in enumerate(heard)]
    return sum(got) / TICKS


def within_sampling_error(share):
    return pytest.approx(share, abs=3.5 * (share * (1 - share) / TICKS) ** 0.5)


@pytest.mark.parametrize("p", [0.1, 0.3])
def test_aloha_in_a_clique(p):
    channel = channel_of(permutations(range(11), 2), senses=False)
    assert throughput(channel, range(10), p, 10) == within_sampling_error(10 * p * (1 - p) ** 9)


def test_carrier_sense_in_a_clique():
    channel, p = channel_of(permutations(range(11), 2), senses=True), 0.3
    expected = sum(10 * p / MINI_SLOTS * (1 - p * k / MINI_SLOTS) ** 9 for k in range(1, MINI_SLOTS + 1))
    assert throughput(channel, range(10), p, 10) == within_sampling_error(expected)


@pytest.mark.parametrize("senses", [False, True])
def test_sensing_does_not_help_a_hidden_pair(senses):
    channel = channel_of([(0, 2), (1, 2)], senses, ratio=0.7)
    assert throughput(channel, [0, 1], 0.4, 2) == within_sampling_error(2 * 0.4 * 0.6 * 0.7)


def test_a_pair_that_hears_each_other():
    channel = channel_of(permutations(range(3), 2), senses=True, loss=0.3)
    expected = 0.7 * (2 * 0.4 * 0.6 + 0.4**2 * (1 - 1 / MINI_SLOTS))
    assert throughput(channel, [0, 1], 0.4, 2) == within_sampling_error(expected)


def test_two_contenders_in_one_mini_slot_both_send():
    channel = channel_of(permutations(range(2)), senses=True)
    counts = [len(channel.senders(tick, [0, 1])) for tick in range(TICKS)]
    assert 0 not in counts and counts.count(2) / TICKS == within_sampling_error(1 / MINI_SLOTS)


def test_discovery_in_a_clique_is_coupon_collecting():
    def ticks_until_all_are_heard(channel):
        due, unheard = [channel.first_contention(node, 0, 0.1) for node in range(10)], set(range(10))
        while unheard:
            tick = min(due)
            senders = [node for node in range(10) if due[node] == tick]
            unheard.difference_update(senders if len(senders) == 1 else ())
            for node in senders:
                due[node] = channel.first_contention(node, tick + 1, 0.1)
        return tick + 1

    mean = sum(ticks_until_all_are_heard(Channel(seed, False)) for seed in range(300)) / 300
    assert mean == pytest.approx(sum(1 / k for k in range(1, 11)) / (0.1 * 0.9**9), abs=6)
