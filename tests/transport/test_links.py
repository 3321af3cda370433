"""The link layer alone, between three nodes that all hear each other. No socket and no sleep."""

import random
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slotweave.transport.faults import Faults
from slotweave.transport.frames import WireFormat, pack_frame, radio_tuning, unpack, wire_tuning
from slotweave.transport.links import ALL, LinkLayer, Message
from slotweave.transport.radio import MAX_PAYLOAD

NODES = (0, 1, 2)


class Trio:
    """On the radio, frames go through their 127-byte form and are only lost. On a wire they are also mixed up."""

    def __init__(self, radio, loss=0.0, seed=0):
        self.radio, self.loss, self.random = radio, loss, random.Random(seed)
        tuning = radio_tuning(2, 2, 1 - loss) if radio else wire_tuning(Faults(0, (1, 3), loss, 0.3, 0.3))
        self.links = {node: [other for other in NODES if other != node] for node in NODES}
        self.layers = [LinkLayer(node, self.links[node], tuning) for node in NODES]
        self.calendar, self.expected, self.received = defaultdict(list), defaultdict(list), defaultdict(list)
        self.deaf, self.now, self.frames, self.wire = set(), 0, 0, WireFormat()

    def send(self, sender, addressee, size):
        payload = self.random.randbytes(size)
        self.layers[sender].send(Message(addressee, payload, 0))
        for receiver in self.links[sender] if addressee == ALL else [addressee]:
            self.expected[sender, receiver].append(payload)

    def step(self):
        for sender, receiver, frame in self.calendar.pop(self.now, ()):
            for _, payload in self.layers[receiver].receive([(sender, frame)], self.now):
                self.received[sender, receiver].append(payload)
        for layer in self.layers:
            if (due := layer.due()) is not None and due <= self.now:
                layer.cut()
                if self.random.random() < 0.8:  # or else it defers
                    self.transmit(layer)
        self.now += 1

    def transmit(self, layer):
        roster = self.links[layer.node]
        if self.radio:
            data = pack_frame(layer.frame(), roster)
            assert len(data) <= MAX_PAYLOAD
            frame = unpack(data, roster)
        else:
            (frame,) = self.wire.decode([self.wire.pack(layer.frame(layer.polled | layer.askers))])
        layer.sent(self.now)
        self.frames += 1
        for receiver in set(roster) - self.deaf:
            for _ in range(1 if self.radio else self.random.randint(1, 2)):
                if self.random.random() >= self.loss:
                    delay = 1 if self.radio else self.random.randint(1, 6)
                    self.calendar[self.now + delay].append((layer.node, receiver, frame))

    def until_silent(self):
        while self.calendar or any(layer.due() is not None for layer in self.layers):
            self.step()
            assert self.now < 100_000

    def reset(self, a, b):
        """The link goes down and comes up again."""
        for frames in self.calendar.values():
            frames[:] = [frame for frame in frames if set(frame[:2]) != {a, b}]
        for node, other in ((a, b), (b, a)):
            self.layers[node].forget(other)
            self.layers[node].meet(other)
            received = self.received[node, other]
            assert received == self.expected[node, other][: len(received)]
            self.expected[node, other] = list(received)


messages = st.tuples(st.sampled_from(NODES), st.sampled_from([ALL, 1, 2]), st.sampled_from([1, 2, 15, 110, 111, 300]))
actions = st.lists(st.one_of(messages, st.integers(1, 9), st.just("reset")), max_size=40)


@settings(max_examples=60)
@given(st.booleans(), st.floats(0, 0.6), st.integers(0, 999), actions)
def test_each_message_arrives_once_and_in_order_and_then_there_is_silence(radio, loss, seed, actions):
    trio = Trio(radio, loss, seed)
    for action in actions:
        if action == "reset":
            trio.reset(0, 1)
        elif isinstance(action, int):
            for _ in range(action):
                trio.step()
        else:
            sender, offset, size = action
            trio.send(sender, ALL if offset == ALL else (sender + offset) % 3, size)
    trio.until_silent()
    assert all(trio.received[link] == payloads for link, payloads in trio.expected.items())
    assert set(trio.received) <= set(trio.expected)


@pytest.mark.parametrize("others", range(90, 135, 11))
def test_numbers_wrap_safely_past_a_neighbor_that_hears_nothing_meanwhile(others):
    trio = Trio(radio=True)
    trio.deaf = {2}
    for _ in range(others):
        trio.send(0, 1, 1)
    for _ in range(150):
        trio.step()
    trio.deaf = set()
    trio.send(0, 2, 5)
    trio.until_silent()
    assert trio.received == trio.expected


@pytest.mark.parametrize("radio", [False, True])
def test_a_dead_neighbor_is_given_up_on_and_can_be_resumed(radio):
    trio = Trio(radio)
    trio.deaf = {2}
    trio.send(0, ALL, 20)
    trio.until_silent()
    assert trio.layers[0].unreachable == {2} and trio.received[0, 1] and not trio.received[0, 2]
    trio.deaf = set()
    trio.layers[0].resume()
    trio.until_silent()
    assert trio.received == trio.expected and not trio.layers[0].unreachable


def test_small_messages_share_a_frame_and_one_answer_confirms_them_all():
    trio = Trio(radio=True)
    for addressee in (1, 2, ALL) * 4:
        trio.send(0, addressee, 6)
    trio.until_silent()
    assert trio.received == trio.expected and trio.frames == 3
