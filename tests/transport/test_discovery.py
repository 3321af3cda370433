import random

from hypothesis import given
from hypothesis import strategies as st

from slotweave.transport.discovery import Discovery, Hello
from slotweave.transport.frames import MAX_HEARD, pack_hello, unpack
from slotweave.transport.radio import MAX_PAYLOAD


def discover(ticks, loss, seed, one_way=()):
    """Five nodes in range of each other, of which one sends in each tick."""
    chance, nodes, now = random.Random(seed), [Discovery(node, ticks, 500) for node in range(5)], 0
    while due := [node for node, discovery in enumerate(nodes) if discovery.due]:
        sender, now = chance.choice(due), now + 1
        for discovery in nodes:
            discovery.advance(now)
        hello = unpack(pack_hello(nodes[sender].hello()), ())
        nodes[sender].sent(hello)
        for node, discovery in enumerate(nodes):
            if node != sender and (node, sender) not in one_way and chance.random() >= loss:
                discovery.receive(sender, hello)
    return {(node, neighbor) for node, discovery in enumerate(nodes) for neighbor in discovery.neighbors}


@given(st.integers(1, 30), st.floats(0, 0.6), st.integers(0, 999))
def test_both_ends_agree_on_every_link_however_short_the_search(ticks, loss, seed):
    links = discover(ticks, loss, seed)
    assert links == {(b, a) for a, b in links}


def test_left_to_themselves_nodes_find_every_link_that_works_both_ways():
    links = discover(None, 0.3, 0, one_way=[(0, 1)])
    assert len(links) == 18 and {(0, 1), (1, 0)}.isdisjoint(links)


def test_the_longest_hello_fits_a_frame():
    nodes = tuple(range(65_536 - MAX_HEARD, 65_536))
    hello = Hello(nodes, nodes[::3])
    assert len(pack_hello(hello)) == MAX_PAYLOAD and unpack(pack_hello(hello), ()) == hello
