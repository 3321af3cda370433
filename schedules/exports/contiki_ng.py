"""C source that gives each node of a Contiki-NG network its cells and its parent, with the settings that those need."""

import re
from collections.abc import Iterable

import numpy as np

from ...files.errors import InputError, log
from ...topologies.topology import Ints, Topology
from ...topologies.trees import ROOT, depths
from ..playback.frame import Frame
from ..playback.periodic import SLOT_SECONDS
from ..schedule import CHANNEL, SENDER
from .deployment import Bundle, Deployment, template

_MAX_ID = 0xFFFD
_MAX_LENGTH = 0xFFFF
_MAX_DEPTH = 253
"""A beacon's join priority is one byte, and counts hops."""
_SPARE_BUFFERS = 2
"""For a beacon and a keep-alive."""
_MAX_QUEUE = 128 - _SPARE_BUFFERS
_BEACON_SECONDS = 16
_USAGE = "follow the steps at the top of FOLDER/slotweave-cells.h"


def bundle(deployment: Deployment) -> Bundle:
    frame, topology = deployment.frame, deployment.frame.topology
    offsets, depth = int(frame.cells[:, CHANNEL].max()) + 1, int(depths(frame.parent).max())
    channels = 16 if max(offsets, deployment.rule.channels * deployment.rule.has_cells) > 4 else 4
    # Slot 0 is shared. An odd length has no factor in common with 4 or 16 channels, so each cell visits them all.
    length = (frame.length + 1) | 1
    for what, number, most in (
        ("nodes", len(topology), _MAX_ID),
        ("slots in a frame", length, _MAX_LENGTH),
        ("channels", offsets, 16),
        ("hops to a sink", depth, _MAX_DEPTH),
        ("packets in a --queue", deployment.traffic.queue, _MAX_QUEUE),
    ):
        if number > most:
            raise InputError(f"Contiki-NG takes at most {most:,} {what}, and this needs {number:,}")
    neighbors = int(np.bincount(topology.audible()[1], minlength=1).max())
    if (neighbors + 1) * length * SLOT_SECONDS > 2 * _BEACON_SECONDS:
        log.warning(
            f"the shared cell comes once in {length * SLOT_SECONDS:g} s, for the beacons of up to {neighbors + 1:,} "
            "nodes in earshot, so joining may be slow; see TSCH_CONF_EB_PERIOD"
        )

    ids = _ids(topology)
    settings = {
        "verdict": deployment.verdict,
        "valid": int(deployment.valid),
        "nodes": len(topology),
        "length": length,
        "offsets": offsets,
        "channels": channels,
        "links": int(np.bincount(frame.cells[:, SENDER:].ravel()).max()) + 1,
        "neighbors": max(16, neighbors + 2),  # two entries stand for broadcasts and beacons
        "join_priority": min(max(32, 2 * depth), _MAX_DEPTH + 1),  # a node may join by a longer path than the tree's
        "buffers": deployment.traffic.queue + _SPARE_BUFFERS,
        "retries": deployment.traffic.retries,
    }
    cells = np.column_stack((frame.cells[:, :SENDER] + [1, 0], ids[frame.cells[:, SENDER:]]))
    nodes = np.column_stack((ids, np.where(frame.parent == ROOT, 0, ids[frame.parent]), _coordinators(frame)))
    files = {
        "slotweave-cells.c": template("slotweave-cells.c", nodes=_rows(nodes.tolist()), cells=_rows(cells.tolist())),
        "slotweave-cells.h": template("slotweave-cells.h"),
        "slotweave-conf.h": template("slotweave-conf.h", **settings),
        "slotweave.mk": template("slotweave.mk"),
        "project-conf.h": '#include "slotweave-conf.h"\n',
    }
    return Bundle(files, ids, length, _USAGE, starters=("project-conf.h",))


def _ids(topology: Topology) -> Ints:
    """Labels that can be node ids stay as they are, since motes are usually flashed with them."""
    if all(re.fullmatch(r"[1-9][0-9]{0,4}", label) and int(label) <= _MAX_ID for label in topology.labels):
        return np.array([int(label) for label in topology.labels])
    return np.arange(len(topology)) + 1


def _coordinators(frame: Frame) -> np.ndarray:
    """One sink of each component keeps the time, so that all who are linked count slots alike."""
    first = np.unique(frame.topology.components[frame.sinks], return_index=True)[1]
    return np.isin(np.arange(len(frame.parent)), frame.sinks[first])


def _rows(rows: Iterable[list[int]]) -> str:
    return "\n".join(f"  {{ {', '.join(map(str, row))} }}," for row in rows)
