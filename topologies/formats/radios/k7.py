"""K7 connectivity traces: a line of JSON, then a table of delivery ratios by time, link and channel."""

import re
from array import array
from typing import Any

import numpy as np

from ....files.decimals import Decimals
from ....files.errors import InputError, log
from ....files.json_files import parse_json
from ....files.limits import check_size
from ....files.tables import Table
from ....files.text import TextFile
from ...topology import Floats, Ints, Topology
from ..delivery import check_ratio, good_links
from ..draft import Draft
from ..source import Source

_EVERY_CHANNEL = -1.0
"""Stands for a blank channel."""


def read(source: Source) -> Topology:
    first = re.match(r"\s*+\{.*\}", source.text)
    about = parse_json(TextFile(source.name, first[0])) if first else {}
    table, draft = Table(source, after=source.line_at(first.end()) if first else 0), Draft(source)
    if not table.columns:
        raise InputError(f"{source.name}: a K7 trace needs a header with src, dst and pdr")
    a, b, pdr = (table.column(role).at for role in ("source", "target", "pdr"))
    channel = next((at for at, name in enumerate(table.header) if name.strip().lower() == "channel"), None)
    decimals, ratios, channels, unaddressed = Decimals(source, table.separator), array("d"), array("d"), 0
    for line, cells in table.rows():
        ratio = check_ratio(source, line, decimals.read(line, "pdr", cells[pdr]))
        if cells[a] and cells[b]:
            draft.link(line, _label(cells[a]), _label(cells[b]))
            ratios.append(ratio)
            named = channel is not None and cells[channel]
            channels.append(decimals.read(line, "channel", named) if named else _EVERY_CHANNEL)
        else:
            unaddressed += 1
    decimals.check()
    if unaddressed:
        log.warning(f"{source.name}: skipped {unaddressed:,} row(s) with no src or no dst")
    if type(count := about.get("node_count")) is int:
        _add_silent_nodes(draft, count)
    pairs, means = _across_channels(source, draft.pairs(), np.array(channels), np.array(ratios), about.get("channels"))
    return draft.with_links(*good_links(source, pairs, means, symmetric=False))


def _across_channels(source: Source, pairs: Ints, channels: Floats, ratios: Floats, listed: Any) -> tuple[Ints, Floats]:
    """Each direction's mean, over the header's channels, of each channel's own mean.

    Traces omit silent channels, so one with no row counts as 0. Without a list, the channels are those of all rows.
    """
    blank = channels == _EVERY_CHANNEL
    if not isinstance(listed, list) or not listed or not all(type(number) in (int, float) for number in listed):
        listed = channels[~blank] if not blank.all() else [0]
    listed = np.unique(listed)
    counted = np.isin(channels, listed)
    if strays := int((~counted & ~blank).sum()):
        log.warning(f"{source.name}: skipped {strays:,} row(s) on channels that the header does not list")
    directions, direction = np.unique(pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1], return_inverse=True)
    shared_sum, shared_rows = (np.bincount(direction[blank], each, len(directions)) for each in (ratios[blank], None))
    keys = direction[counted] * len(listed) + np.searchsorted(listed, channels[counted])
    heard, group = np.unique(keys, return_inverse=True)
    owner = heard // len(listed)
    means = (np.bincount(group, ratios[counted]) + shared_sum[owner]) / (np.bincount(group) + shared_rows[owner])
    silent = len(listed) - np.bincount(owner, minlength=len(directions))
    totals = np.bincount(owner, means, len(directions)) + silent * shared_sum / np.maximum(shared_rows, 1)
    return np.column_stack((directions >> 32, directions & 0xFFFFFFFF)), totals / len(listed)


def _label(cell: str) -> str:
    """pandas writes the id 4 as 4.0 in a column that has blanks."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


def _add_silent_nodes(draft: Draft, count: int) -> None:
    """Nodes are numbered from 0, so those that no row names are known by their numbers."""
    name, named = draft.source.name, len(draft.labels)
    check_size(name, nodes=count)
    if named < count and all(re.fullmatch("0|[1-9][0-9]{0,8}", label) and int(label) < count for label in draft.labels):
        for node in range(count):
            draft.add(1, str(node))
    elif named != count:
        log.warning(f"{name}: node_count is {count:,}, but the rows name {named:,} nodes")
