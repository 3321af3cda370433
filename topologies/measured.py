"""Delivery ratios, one for each measured direction, also where it is too weak for a link."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.float64]

INTERFERE_PDR = 0.1
ROUNDING = 1e-9
"""What taking a mean may cost a figure that is exactly at a threshold."""


def keys_of(senders: ArrayLike, receivers: ArrayLike) -> Ints:
    """One number for each direction, in the order of (sender, receiver)."""
    return np.asarray(senders, dtype=np.int64) << 32 | np.asarray(receivers, dtype=np.int64)


def ends_of(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 32, keys & 0xFFFFFFFF


def look_up(keys: Ints, values: Any, wanted: Ints, missing: Any) -> Any:
    """The value under each wanted key. `keys` are sorted."""
    if not len(keys):
        return np.broadcast_to(missing, np.shape(wanted)).copy()
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, np.broadcast_to(values, keys.shape)[at], missing)


@dataclass(frozen=True, eq=False)
class Measured:
    """Each direction once, sorted by sender and then receiver."""

    senders: Ints
    receivers: Ints
    ratios: Floats
    interfere_pdr: float = INTERFERE_PDR
    """The least ratio at which a sender is audible where it has no link."""
    down: "Measured | None" = None
    """The links that events took down. One that comes up again is as good as it was."""

    @cached_property
    def keys(self) -> Ints:
        return keys_of(self.senders, self.receivers)

    @property
    def audible(self) -> NDArray[np.bool_]:
        return self.ratios >= self.interfere_pdr * (1 - ROUNDING)

    def ratio(self, senders: ArrayLike, receivers: ArrayLike, missing: ArrayLike = 0.0) -> Floats:
        """What was measured from each sender to its receiver, linked or not."""
        return look_up(self.keys, self.ratios, keys_of(senders, receivers), missing)

    def renumbered(self, new_ids: Ints) -> Self:
        return self._holding(keys_of(new_ids[self.senders], new_ids[self.receivers]), self.ratios)

    def edited(self, cut: Ints, silenced: Ints, joined: Ints) -> Self:
        """After events, given as keys of directions.

        `cut` links are set aside, and `silenced` pairs had no link and lose their measure. A `joined` pair gets back
        what was set aside. If it never was a link, it is a perfect one: its measure is why it was none.
        """
        aside = np.isin(self.keys, cut)
        down_keys, down_ratios = self.keys[aside], self.ratios[aside]
        if self.down is not None:
            down_keys, down_ratios = np.append(down_keys, self.down.keys), np.append(down_ratios, self.down.ratios)
        kept, back = ~aside & ~np.isin(self.keys, np.append(silenced, joined)), np.isin(down_keys, joined)
        up = self._holding(np.append(self.keys[kept], down_keys[back]), np.append(self.ratios[kept], down_ratios[back]))
        return replace(up, down=self._holding(down_keys[~back], down_ratios[~back]))

    def _holding(self, keys: Ints, ratios: Floats) -> Self:
        order = np.argsort(keys)
        return type(self)(*ends_of(keys[order]), ratios[order], self.interfere_pdr)
