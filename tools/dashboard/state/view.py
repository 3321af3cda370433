"""Where the user is looking, and what the run must therefore be asked."""

from typing import NamedTuple

COLORINGS = ("slot", "round", "traffic", "shard")


class Camera(NamedTuple):
    zoom: int = 0
    """Each step doubles the scale. At 0 the whole network is in view."""
    center: tuple[float, float] | None = None


class View(NamedTuple):
    camera: Camera = Camera()
    focus: int | None = None
    coloring: str = COLORINGS[0]
    slot: int | None = None
    """The one that is highlighted."""
    lists_messages: bool | None = None
    """Whether the panel lists messages, or has charts. None leaves that to the map."""
    scroll: int = 0
    """Entries of the list that are passed over."""
    shows_help: bool = False


class Wishes(NamedTuple):
    """What the picture on screen needs from the shards."""

    senders: frozenset[int] = frozenset()
    """Whose messages it shows."""
    accounts: frozenset[int] = frozenset()
    """Whose waits and measures it shows, or would after a click on an earlier round."""
    focus: frozenset[int] = frozenset()
    """The selected node, if any."""
    census: bool = False
    """Whether it shows each node's traffic or shard."""
