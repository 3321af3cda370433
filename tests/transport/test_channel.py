"""The retransmission machine, with no socket and no sleep."""

import heapq
import itertools

from hypothesis import given
from hypothesis import strategies as st

from slotweave.transport.channel import WINDOW, Channel
from slotweave.transport.datagrams import MAX_PIECE, Datagram


def exchange(streams, fate):
    """Each end sends its stream. `fate()` gives the delay of each copy of the next datagram."""
    ends, received, flying, order = [Channel(0, 1), Channel(1, 0)], [b"", b""], [], itertools.count()
    for end, stream in zip(ends, streams, strict=True):
        end.write(stream)
    now = 0.0
    while not all(end.drained for end in ends):
        assert now < 3600
        for datagram in [datagram for end in ends for datagram in end.poll(now)]:
            for delay in fate():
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
