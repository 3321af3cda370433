"""K7 connectivity traces: a line of JSON, then a table of delivery ratios by time, link and channel."""

import math
import re
from array import array
from typing import Any

import numpy as np

from ....files.decimals import Decimals, finite
from ....files.errors import InputError
from ....files.json_files import parse_json
from ....files.text import TextFile
from ...columns import network_table
from ...limits import check_size
from ...topology import Floats, Topology
from ..delivery import across_channels, check_ratio, good_links, is_blank, only_strong
from ..draft import Draft
from ..source import Source


def read(source: Source) -> Topology:
    first = re.match(r"\s*+\{.*\}", source.text)
    about = parse_json(TextFile(source.name, first[0])) if first else {}
    table, draft = network_table(source, after=source.line_at(first.end()) if first else 0), Draft(source)
    if not table.columns:
        raise InputError(f"{source.name}: a K7 trace needs a header with src, dst and pdr")
    a, b, pdr = (table.column(role).at for role in ("source", "target", "pdr"))
    channel = table.column("channel").at if table.has("channel") else None
    signal = table.column("signal").at if table.has("signal") and source.min_signal is not None else None
    decimals, ratios, channels, unaddressed = Decimals(source, table.separator), array("d"), array("d"), 0
    for line, cells in table.rows():
        ratio = check_ratio(source, line, decimals.read(line, "pdr", cells[pdr]))
        if not (cells[a] and cells[b]):
            unaddressed += 1
            continue
        link = draft.link(line, _label(cells[a]), _label(cells[b]))
        ratios.append(ratio)
        named = channel is not None and cells[channel]
        channels.append(decimals.read(line, "channel", named) if named else math.nan)
        if signal is not None and not is_blank(cells[signal]):
            draft.survey.signals.add(link, decimals.read(line, "the signal strength", cells[signal]))
    decimals.check()
    if unaddressed:
        source.warn(f"skipped {unaddressed:,} row(s) with no src or no dst")
    if type(count := about.get("node_count")) is int:
        _add_silent_nodes(draft, count)
    pairs, used = draft.pairs(), np.asarray(channels)
    means = across_channels(pairs, used, np.asarray(ratios), _listed(source, used, about.get("channels")))
    links, measured = good_links(source, *means, symmetric=False)
    if source.min_signal is not None:
        links = only_strong(source, links, *draft.survey.signals.directions(pairs), symmetric=False)
    return draft.with_links(links, measured)


def _listed(source: Source, used: Floats, listed: Any) -> Floats:
    """The header's channels, or without a list, those of all the rows."""
    named = used[~np.isnan(used)]
    if not isinstance(listed, list) or not listed:
        return np.unique(named) if len(named) else np.zeros(1)
    channels = np.unique([finite(source, 1, "a channel", channel) for channel in listed])
    if strays := int((~np.isin(named, channels)).sum()):
        source.warn(f"skipped {strays:,} row(s) on channels that the header does not list")
    return channels


def _label(cell: str) -> str:
    """pandas writes the id 4 as 4.0 in a column that has blanks."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdigit() else cell


def _add_silent_nodes(draft: Draft, count: int) -> None:
    """Nodes are numbered from 0, so those that no row names are known by their numbers."""
    named = len(draft.labels)
    check_size(draft.source.name, nodes=count)
    if named < count and all(re.fullmatch("0|[1-9][0-9]{0,8}", label) and int(label) < count for label in draft.labels):
        for node in range(count):
            draft.add(1, str(node))
    elif named != count:
        draft.source.warn(f"node_count is {count:,}, but the rows name {named:,} nodes")
