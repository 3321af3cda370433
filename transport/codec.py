"""A message is the msgpack array `[kind, [fields...]]`, where kind indexes the protocol's message classes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from dataclasses import is_dataclass
from types import MappingProxyType
from typing import Any

import msgpack

MAX_MESSAGE_BYTES = 1 << 20


def _plain(value: Any) -> Any:
    """Sets travel sorted, so that the bytes never depend on hash order."""
    if isinstance(value, set | frozenset):
        return sorted(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, int):
        raise OverflowError("a message cannot carry an integer of more than 64 bits")
    raise TypeError(f"a message cannot carry a {type(value).__name__}; use numbers, text, bytes, None and tuples")


def message_fields(cls: type) -> tuple[str, ...]:
    """Of a `NamedTuple` or a frozen dataclass, in the order in which they travel."""
    return tuple(field.name for field in dataclass_fields(cls)) if is_dataclass(cls) else getattr(cls, "_fields", ())


class Codec:
    """Decoded messages are immutable all the way down, so the receivers of a broadcast can share one."""

    def __init__(self, classes: Sequence[type]) -> None:
        self.classes = tuple(classes)
        self.kinds = {cls: kind for kind, cls in enumerate(self.classes)}
        self._dataclasses = {cls: message_fields(cls) for cls in self.classes if is_dataclass(cls)}
        self._packer = msgpack.Packer(default=_plain)
        self._unpacker = msgpack.Unpacker(
            use_list=False, strict_map_key=False, object_hook=MappingProxyType, max_buffer_size=0
        )

    def encode(self, message: Any) -> tuple[int, bytes]:
        """Its kind and its bytes."""
        try:
            kind = self.kinds[type(message)]
        except KeyError:
            raise TypeError(f"{type(message).__name__} is not among this protocol's `messages`") from None
        if self._dataclasses and type(message) in self._dataclasses:
            message = [getattr(message, name) for name in self._dataclasses[type(message)]]
        payload = self._packer.pack((kind, message))
        if len(payload) > MAX_MESSAGE_BYTES:
            raise ValueError(f"a message of {len(payload):,} bytes is over the limit of {MAX_MESSAGE_BYTES:,}")
        return kind, payload

    def decode(self, payloads: Iterable[bytes]) -> list[Any]:
        """Many at once: one pass of a kept unpacker spares the set-up of an `unpackb` call for each."""
        classes, new = self.classes, self._rebuilt if self._dataclasses else tuple.__new__
        self._unpacker.feed(b"".join(payloads))
        return [new(classes[kind], fields) for kind, fields in self._unpacker]

    def _rebuilt(self, cls: Any, values: tuple[Any, ...]) -> Any:
        """As it was sent: a dataclass's `__post_init__` does not run a second time."""
        if cls not in self._dataclasses:
            return tuple.__new__(cls, values)
        message = object.__new__(cls)
        for name, value in zip(self._dataclasses[cls], values, strict=True):
            object.__setattr__(message, name, value)
        return message


class Decoded(dict[bytes, Any]):
    """Messages by their bytes, so that those who unpack the same frame share one, as those of a broadcast do."""

    def __init__(self, codec: Codec) -> None:
        self._decode = codec.decode

    def __missing__(self, payload: bytes) -> Any:
        message = self[payload] = self._decode((payload,))[0]
        return message
