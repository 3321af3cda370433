"""The retransmission machine, with no socket and no sleep."""

import heapq
import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotweave.transport.channel import WINDOW, Channel
from slotweave.transport.datagrams import MAX_PIECE, OVERHEAD, Datagram, seal, unseal


def exchange(streams, fate, widest=lambda now: 1200, seconds=3600):
    """Each end sends its stream. `fate()` gives the delay of each copy of the next datagram that fits the path."""
    ends, received, flying, order = [Channel(0, 1), Channel(1, 0)], [b"", b""], [], itertools.count()
    for end, stream in zip(ends, streams, strict=True):
        end.write(stream)
    now = 0.0
    while now < seconds and not all(end.drained for end in ends):
        for datagram in [datagram for end in ends for datagram in end.poll(now)]:
            for delay in fate() if OVERHEAD + len(datagram.piece) <= widest(now) else []:
                heapq.heappush(flying, (now + delay, next(order), datagram))
        now = max(now, min([end.deadline() for end in ends] + [arrival for arrival, _, _ in flying[:1]]))
        while flying and flying[0][0] <= now:
            datagram = heapq.heappop(flying)[2]
            received[datagram.sender] += ends[datagram.receiver].receive(datagram, now) or b""
    return ends, received


@given(
    st.integers(0, 150_000),
    st.integers(0, 5000),
    st.floats(0, 0.7),
    st.floats(0, 0.3),
    st.randoms(use_true_random=True),
)
def test_streams_arrive_whole_under_any_loss(size, other_size, loss, jitter, rng):
    streams = [rng.randbytes(size), rng.randbytes(other_size)]
    assert (
        exchange(streams, lambda: [0.001 + rng.random() * jitter for _ in range(2) if rng.random() > loss])[1]
        == streams
    )


@given(st.lists(st.booleans(), max_size=200))
def test_any_pattern_of_drops(pattern):
    drops, stream = iter(pattern), bytes(range(256)) * 200
    assert exchange([stream, b""], lambda: [] if next(drops, False) else [0.001])[1] == [stream, b""]


def test_nothing_is_resent_on_a_clean_path():
    ends, _ = exchange([bytes(500 * MAX_PIECE), b""], lambda: [0.001])
    assert (ends[0].sent, ends[0].resent) == (500, 0)


@pytest.mark.parametrize(("widest", "size"), [(1200, 1200), (1072, 508), (508, 508), (300, 200)])
@pytest.mark.parametrize("narrow_from", [0, 0.005])
def test_datagrams_shrink_to_fit_the_path(widest, size, narrow_from):
    stream = bytes(range(251)) * 999
    ends, received = exchange([stream, b"small"], lambda: [0.001], lambda now: 1200 if now < narrow_from else widest, 5)
    assert received == [stream, b"small"] and [end.size for end in ends] == [size, 1200]


@given(st.integers(200, 1199), st.floats(0, 0.5), st.floats(0, 0.3), st.randoms(use_true_random=True))
def test_slices_arrive_whole_under_any_loss(widest, loss, jitter, rng):
    def fate():
        return [0.001 + rng.random() * jitter for _ in range(2) if rng.random() > loss]

    streams = [rng.randbytes(rng.randrange(9000)) for _ in range(2)]
    assert exchange(streams, fate, lambda now: widest)[1] == streams


def test_both_ends_see_a_stream_stand_still_among_heartbeats():
    ends, received = exchange([bytes(999), b""], lambda: [0.001], lambda now: 100, seconds=20)
    assert received == [b"", b""] and all(18 < end.stalled < 21 for end in ends)


def test_a_silent_peer_is_no_reason_to_shrink():
    ends, received = exchange([bytes(9999), b""], lambda: [0.001], lambda now: 1200 * (now > 30))
    assert received[0] == bytes(9999) and (ends[0].size, ends[0].stalled) == (1200, 0)


def test_a_slice_survives_sealing():
    datagram = Datagram(1, 2, 3, 4, 5, 6, b"slice", 7, 8)
    assert unseal(seal(datagram, b"key"), b"key") == datagram


def test_a_burst_waits_for_acknowledgments():
    channel = Channel(0, 1)
    channel.write(bytes(3480 * MAX_PIECE))
    assert 0 < len(channel.poll(0)) <= WINDOW and channel.poll(0.001) == []


def test_a_replay_is_refused():
    channel, datagram = Channel(1, 0), Datagram(0, 1, 5, 0, 0, 0, b"once")
    assert [channel.receive(datagram, 0), channel.receive(datagram, 0)] == [b"once", None]
    assert channel.receive(datagram._replace(serial=9999), 0) == b""
    assert channel.receive(datagram, 0) is None


@given(st.lists(st.tuples(*[st.integers(0, 200) | st.integers(0, 2**64 - 1)] * 4, st.binary(max_size=9)), max_size=200))
def test_reassembly_is_bounded_whatever_arrives(fields):
    channel = Channel(1, 0)
    channel.write(bytes(9 * MAX_PIECE))
    for each in fields:
        channel.receive(Datagram(0, 1, *each), 0)
        assert all(datagram.held < 2**WINDOW for datagram in channel.poll(0))
    assert len(channel._held) <= WINDOW
