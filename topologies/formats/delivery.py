"""Links from what was measured of them: delivery ratios and signal strengths."""

import numpy as np

from ...files.errors import inapplicable
from ..measured import ROUNDING, Measured, ends_of, keys_of, look_up
from ..topology import Floats, Ints, distinct
from .source import Source

DEFAULT_MIN_PDR = 0.5
DEFAULT_MIN_SIGNAL = -90.0
PERCENT = ("%", "percent", "pct")


def is_blank(measure: object) -> bool:
    return str(measure).strip().lower() in ("", "-", "none", "null", "nan", "na", "n/a")


def check_ratio(source: Source, where: int | str, ratio: float) -> float:
    if not 0 <= ratio <= 1:
        raise source.error(where, f"the delivery ratio is {ratio:g}, not from 0 to 1 (mark percentages with %)")
    return ratio


def good_links(source: Source, pairs: Ints, ratios: Floats, *, symmetric: bool) -> tuple[Ints, Measured]:
    """The pairs whose mean ratio reaches `--min-pdr` in both directions, and every direction's mean.

    A direction that was never measured fails, unless the file is `symmetric`: then it is as good as the other.
    """
    least = DEFAULT_MIN_PDR if source.min_pdr is None else source.min_pdr
    links, keys, means = _reaching(source, pairs, ratios, least, f"a delivery ratio of {least:g}", symmetric)
    return links, Measured(*ends_of(keys), means)


def strong_links(source: Source, pairs: Ints, signals: Floats, *, symmetric: bool) -> Ints:
    """As `good_links`, by mean signal strength."""
    least = DEFAULT_MIN_SIGNAL if source.min_signal is None else source.min_signal
    if not len(signals):
        raise inapplicable("min_signal", f"{source.name}, which has no signal strengths")
    if signals.min() > 0:
        raise inapplicable("min_signal", f"{source.name}, whose signal strengths are not in dBm: all are above 0")
    return _reaching(source, pairs, signals, least, f"{least:g} dBm", symmetric)[0]


def only_strong(source: Source, links: Ints, pairs: Ints, signals: Floats, *, symmetric: bool) -> Ints:
    return links[np.isin(either_way(links), either_way(strong_links(source, pairs, signals, symmetric=symmetric)))]


def _reaching(
    source: Source, pairs: Ints, values: Floats, least: float, words: str, symmetric: bool
) -> tuple[Ints, Ints, Floats]:
    """The links, the key of every direction, and its mean."""
    keys, means = means_of(pairs, values)
    if symmetric:
        back, good = keys_of(*ends_of(keys)[::-1]), means >= least - ROUNDING
        both_ways = np.isin(back, keys)
        # Where most pairs are listed both ways, a weak direction says nothing of the way back.
        copied = ~both_ways & (good | (both_ways.sum() < 2 * max(1, (good & ~both_ways).sum())))
        doubt_one_way(source, int((good & ~both_ways).sum()), int(both_ways.sum()) // 2)
        keys, order = np.unique(np.append(keys, back[copied]), return_index=True)
        means = np.append(means, means[copied])[order]
    a, b = ends_of(keys)
    good = means >= least - ROUNDING
    good_back = look_up(keys, good, keys_of(b, a), False)
    if one_way := int((good & ~good_back).sum()):
        source.warn(
            f"left out {one_way:,} one-way link(s) that reach {words} in one direction only; they can still interfere"
        )
    return np.column_stack((a, b))[good & good_back], keys, means


def links_by_weight(source: Source, pairs: Ints, weights: Floats) -> tuple[Ints, Measured | None]:
    """The links among a matrix's entries, which are ratios or signal strengths if a flag says so."""
    triangular = bool((pairs[:, 0] <= pairs[:, 1]).all() or (pairs[:, 0] >= pairs[:, 1]).all())
    if source.min_signal is not None:
        if source.min_pdr is not None:
            raise inapplicable("min_pdr", f"{source.name} beside --min-signal: a matrix holds one kind of value")
        return strong_links(source, pairs, weights, symmetric=triangular), None
    if source.min_pdr is None:
        doubt_weights(source, weights[pairs[:, 0] != pairs[:, 1]])
        check_both_ways(source, pairs)
        return pairs, None
    for at in np.flatnonzero((weights < 0) | (weights > 1)):
        check_ratio(source, "row {}, column {}".format(*pairs[at] + 1), weights[at])
    return good_links(source, pairs, weights, symmetric=triangular)


def doubt_weights(source: Source, weights: Floats) -> None:
    """Point out values that are passed over, though they seem to say that some pairs do not hear each other."""
    weights = weights[~np.isnan(weights)]
    if not len(weights):
        return
    if weights.min() == 0 and (0 < weights.max() <= 1 or 90 <= weights.max() <= 100):
        advice = "give --min-pdr" if weights.max() <= 1 else 'name their column "pdr (%)"'
        source.warn(
            f"{int((weights == 0).sum()):,} pair(s) with the value 0 are taken as links; "
            f"if the values are delivery ratios, {advice}"
        )
    elif -200 <= weights.min() < DEFAULT_MIN_SIGNAL and weights.max() <= 0:
        source.warn(
            f"{int((weights < DEFAULT_MIN_SIGNAL).sum()):,} pair(s) with a value below {DEFAULT_MIN_SIGNAL:g} "
            "are taken as links; if the values are signal strengths in dBm, give --min-signal"
        )


def doubt_one_way(source: Source, one_way: int, both_ways: int) -> None:
    if 0 < one_way < both_ways:
        source.warn(
            f"{one_way:,} link(s) are listed one way only, and {both_ways:,} both ways; all are taken to work both ways"
        )


def check_both_ways(source: Source, pairs: Ints) -> None:
    """Point out a few links listed one way among many listed both ways."""
    rising = pairs[:, 0] < pairs[:, 1]
    if rising.any() and (falling := pairs[:, 0] > pairs[:, 1]).any():
        up, down = distinct(keys_of(*pairs[rising].T)), distinct(keys_of(*pairs[falling].T[::-1]))
        both_ways = int(look_up(up, True, down, False).sum())
        doubt_one_way(source, len(up) + len(down) - 2 * both_ways, both_ways)


def across_channels(pairs: Ints, channels: Floats, ratios: Floats, listed: Floats) -> tuple[Ints, Floats]:
    """Each direction's mean, over the `listed` channels, of each channel's own mean.

    Traces omit silent channels, so one with no row counts as 0. A row whose channel is NaN counts for every channel.
    """
    blank, counted = np.isnan(channels), np.isin(channels, listed)
    directions, direction = np.unique(keys_of(*pairs.T), return_inverse=True)
    shared_sum, shared_rows = (np.bincount(direction[blank], each, len(directions)) for each in (ratios[blank], None))
    keys = direction[counted] * len(listed) + np.searchsorted(listed, channels[counted])
    heard, group = np.unique(keys, return_inverse=True)
    owner = heard // len(listed)
    means = (np.bincount(group, ratios[counted]) + shared_sum[owner]) / (np.bincount(group) + shared_rows[owner])
    silent = len(listed) - np.bincount(owner, minlength=len(directions))
    totals = np.bincount(owner, means, len(directions)) + silent * shared_sum / np.maximum(shared_rows, 1)
    return np.column_stack(ends_of(directions)), np.minimum(totals / len(listed), 1)


def means_of(pairs: Ints, values: Floats) -> tuple[Ints, Floats]:
    apart = pairs[:, 0] != pairs[:, 1]
    keys, group = np.unique(keys_of(*pairs[apart].T), return_inverse=True)
    return keys, np.bincount(group, values[apart]) / np.bincount(group)


def either_way(pairs: Ints) -> Ints:
    return keys_of(pairs.min(axis=1), pairs.max(axis=1))
