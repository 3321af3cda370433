from collections import Counter, defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slotweave.transport.faults import Air, Faults
from slotweave.transport.links import LinkLayer

chances = st.floats(0, 0.7)


@given(
    st.lists(st.sampled_from([(1,), (2,), (1, 2)]), max_size=30),
    st.builds(Faults, st.integers(0, 999), st.just((1, 3)), chances, chances, chances),
)
def test_every_receiver_gets_its_messages_once_and_in_order(addressed, faults):
    air, layers = Air(faults), [LinkLayer(node, faults) for node in range(3)]
    calendar, received = defaultdict(list), defaultdict(list)

    def transmit(sender, receivers, frame, now):
        for receiver in receivers:
            for arrival in air.arrivals(sender, receiver, now):
                calendar[arrival].append((sender, receiver, frame))

    now, busy = 0, True
    while busy:
        for sender, receiver, frame in calendar.pop(now, ()):
            received[receiver] += layers[receiver].receive(sender, frame)
        if now < len(addressed):
            transmit(0, addressed[now], layers[0].send(addressed[now], bytes([now]), now), now)
        polls = [layer.poll(now) for layer in layers]
        for sender, (frames, _) in enumerate(polls):
            for receiver, frame in frames:
                transmit(sender, [receiver], frame, now)
        now, busy = now + 1, calendar or now < len(addressed) or any(due for _, due in polls)
    for node in (1, 2):
        assert received[node] == [bytes([number]) for number, receivers in enumerate(addressed) if node in receivers]


def test_a_silent_link_is_suspended_until_resumed():
    layer = LinkLayer(0, Faults())
    layer.send([1], b"x", 0)
    assert sum(len(layer.poll(now)[0]) for now in range(100)) == 4
    assert layer.poll(100) == ([], None) and layer.unreachable() == [1]
    assert layer.resume() and len(layer.poll(101)[0]) == 1


def test_faults_happen_at_their_rates():
    air = Air(Faults(loss=0.3, duplicate=0.5))
    copies = Counter(len(air.arrivals(1, 2, now)) for now in range(10_000))
    assert [copies[count] / 10_000 for count in range(3)] == pytest.approx([0.3, 0.35, 0.35], abs=0.02)


def test_a_links_faults_do_not_depend_on_other_links():
    faults = Faults(3, (1, 5), 0.3, 0.3, 0.3)
    alone, crowded = Air(faults), Air(faults)
    for now in range(50):
        crowded.arrivals(2, 1, now)
        assert alone.arrivals(1, 2, now) == crowded.arrivals(1, 2, now)
