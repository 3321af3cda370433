"""Links from measured delivery ratios."""

import numpy as np
from numpy.typing import ArrayLike

from ...files.errors import log
from ..topology import Ints
from .source import Source

DEFAULT_MIN_PDR = 0.5


def check_ratio(source: Source, line: int, ratio: float) -> float:
    if not 0 <= ratio <= 1:
        raise source.error(line, f"the delivery ratio is {ratio:g}, not from 0 to 1 (mark percentages with %)")
    return ratio


def good_links(source: Source, pairs: Ints, ratios: ArrayLike, *, symmetric: bool) -> Ints:
    """The pairs whose mean ratio reaches `--min-pdr` in both directions.

    A direction that was never measured fails, unless the file is `symmetric`: then it is as good as the other.
    """
    least = DEFAULT_MIN_PDR if source.min_pdr is None else source.min_pdr
    if not len(pairs):
        return pairs
    keys, group = np.unique(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1], return_inverse=True)
    good = np.bincount(group, np.asarray(ratios)) / np.bincount(group) >= least - 1e-9
    a, b = keys >> 32, keys & 0xFFFFFFFF
    back = np.minimum(np.searchsorted(keys, b << 32 | a), len(keys) - 1)
    good_back = np.where(keys[back] == b << 32 | a, good[back], symmetric)
    if one_way := int((good & ~good_back).sum()):
        log.warning(
            f"{source.name}: left out {one_way:,} one-way link(s) that reach a delivery ratio of {least:g} "
            "in one direction only; they can still interfere"
        )
    return np.column_stack((a, b))[good & good_back]
