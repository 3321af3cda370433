import msgpack
from hypothesis import given
from hypothesis import strategies as st
from rogues import Note

from slotweave.transport.codec import Codec
from slotweave.transport.datagrams import MAX_PIECE, Datagram, seal, unseal

KEY = bytes(range(32))
leaves = (
    st.none() | st.booleans() | st.integers(-(2**63), 2**64 - 1) | st.floats(allow_nan=False) | st.text() | st.binary()
)
values = st.recursive(leaves, lambda inner: st.lists(inner, max_size=4).map(tuple))
datagrams = st.builds(
    Datagram,
    *[st.integers(0, 65535)] * 2,
    *[st.integers(0, 2**64 - 1)] * 4,
    st.binary(max_size=MAX_PIECE),
    before=st.integers(0, MAX_PIECE),
    after=st.integers(0, MAX_PIECE),
)


def test_a_message_is_msgpack_arrays():
    kind, payload = Codec([Datagram, Note]).encode(Note(5))
    assert (kind, msgpack.unpackb(payload)) == (1, [1, [5]])


@given(st.lists(values, max_size=4))
def test_messages_survive_the_codec(many):
    codec = Codec([Note])
    decoded = codec.decode(codec.encode(Note(value))[1] for value in many)
    assert [message.value for message in decoded] == many


@given(datagrams)
def test_a_datagram_opens_only_with_its_key(datagram):
    assert unseal(seal(datagram, KEY), KEY) == datagram
    assert unseal(seal(datagram, KEY), KEY[::-1]) is None


@given(datagrams, st.data())
def test_any_damage_is_noticed(datagram, data):
    sealed = bytearray(seal(datagram, KEY))
    at = data.draw(st.integers(0, len(sealed) - 1))
    assert unseal(bytes(sealed[:at]), KEY) is None
    sealed[at] ^= data.draw(st.integers(1, 255))
    assert unseal(bytes(sealed), KEY) is None


@given(st.binary(max_size=1500))
def test_arbitrary_bytes_are_refused(data):
    assert unseal(data, KEY) is None
