"""Links from measured delivery ratios."""

import numpy as np
from numpy.typing import ArrayLike

from ...files.errors import log
from ..measured import ROUNDING, Measured, ends_of, keys_of, look_up
from ..topology import Ints
from .source import Source

DEFAULT_MIN_PDR = 0.5


def check_ratio(source: Source, line: int, ratio: float) -> float:
    if not 0 <= ratio <= 1:
        raise source.error(line, f"the delivery ratio is {ratio:g}, not from 0 to 1 (mark percentages with %)")
    return ratio


def good_links(source: Source, pairs: Ints, ratios: ArrayLike, *, symmetric: bool) -> tuple[Ints, Measured]:
    """The pairs whose mean ratio reaches `--min-pdr` in both directions, and every direction's mean.

    A direction that was never measured fails, unless the file is `symmetric`: then it is as good as the other.
    """
    least = DEFAULT_MIN_PDR if source.min_pdr is None else source.min_pdr
    apart = pairs[:, 0] != pairs[:, 1]
    keys, group = np.unique(keys_of(*pairs[apart].T), return_inverse=True)
    means = np.bincount(group, np.asarray(ratios)[apart]) / np.bincount(group)
    if symmetric:
        keys, first = np.unique(np.append(keys, keys_of(*ends_of(keys)[::-1])), return_index=True)
        means = np.tile(means, 2)[first]
    a, b = ends_of(keys)
    good = means >= least - ROUNDING
    good_back = look_up(keys, good, keys_of(b, a), False)
    if one_way := int((good & ~good_back).sum()):
        log.warning(
            f"{source.name}: left out {one_way:,} one-way link(s) that reach a delivery ratio of {least:g} "
            "in one direction only; they can still interfere"
        )
    return np.column_stack((a, b))[good & good_back], Measured(a, b, means)
