"""A configuration and a script that TSCH-Sim runs as they are, with the traffic and the radio of periodic playback."""

import json
import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from ...files.errors import log
from ...topologies.topology import Ints
from ...topologies.trees import ROOT, climb
from ..playback.periodic import SLOT_SECONDS
from ..playback.radios import Counting, radio_for
from ..rules import Rule
from .deployment import Bundle, Deployment, template

_SCRIPT = "schedule.js"
_FIRST_CHANNEL = 11
_WARM_UP = 1
"""Seconds without packets, in which the script installs the cells."""


def bundle(deployment: Deployment) -> Bundle:
    frame, traffic = deployment.frame, deployment.traffic
    # The simulator's root is node 1, and a type of node has consecutive ids, one destination and one period.
    sink_of = climb(frame.parent)[1]
    order = np.lexsort((frame.demand, sink_of, frame.parent != ROOT))
    ids = np.argsort(order) + 1
    channels, cool_down = deployment.rule.channels if deployment.rule.has_cells else 1, _cool_down(deployment)
    config = {
        "SIMULATION_DURATION_SEC": _WARM_UP + traffic.duration + cool_down,
        "SIMULATION_SEED": deployment.seed % 2**31,
        "SIMULATION_SCRIPT_FILE": _SCRIPT,
        "RESULTS_DIR": "results",
        "WEB_ENABLED": False,
        "LOG_LEVELS": dict.fromkeys(("Main", "App", "Node", "TSCH", "Link"), 1),
        "APP_WARMUP_PERIOD_SEC": _WARM_UP,
        "APP_COOLDOWN_PERIOD_SEC": cool_down,
        "SCHEDULING_ALGORITHM": "6tischMin",
        "ROUTING_ALGORITHM": "NullRouting",
        "MAC_START_JOINED": True,
        "MAC_EB_PERIOD_SEC": 0,
        "MAC_KEEPALIVE_TIMEOUT_SEC": 0,
        "MAC_DESYNC_THRESHOLD_SEC": 0,
        "MAC_MAX_RETRIES": traffic.retries,
        "MAC_QUEUE_SIZE": traffic.queue,
        "MAC_HOPPING_SEQUENCE": list(range(_FIRST_CHANNEL, _FIRST_CHANNEL + channels)),
        "NODE_TYPES": list(_node_types(deployment, order, ids[sink_of])),
        "POSITIONS": list(_positions(deployment, ids)),
        "CONNECTIONS": list(_connections(deployment, ids)),
        "SLOTWEAVE_VERDICT": deployment.verdict,
        "SLOTWEAVE_LENGTH": frame.length,
        "SLOTWEAVE_PARENTS": np.column_stack((ids[frame.children], ids[frame.parent[frame.children]])).tolist(),
        "SLOTWEAVE_CELLS": np.hstack((frame.cells[:, :2], ids[frame.cells[:, 2:]])).tolist(),
    }
    files = {"config.json": _readable(config), _SCRIPT: template(_SCRIPT)}
    return Bundle(files, ids, frame.length, "node tsch-sim/source/main.mjs FOLDER/config.json")


def _cool_down(deployment: Deployment) -> int:
    """Seconds for the last packets to arrive, since the simulator leaves those still queued out of its results."""
    frame, traffic = deployment.frame, deployment.traffic
    # A link has at most its subtree's full queues to pass on, and then each hop may need a frame for every try.
    tries = 1 if frame.topology.measured is None and deployment.valid else traffic.retries + 1
    frames = frame.loads.max() * traffic.queue + tries * (climb(frame.parent)[0].max() + 1)
    return math.ceil(frames * frame.length * SLOT_SECONDS)


def _node_types(deployment: Deployment, order: Ints, destinations: Ints) -> Iterator[dict[str, Any]]:
    demands, start = deployment.frame.demand[order], 1
    kinds = zip(demands.tolist(), np.where(demands, destinations[order], 0).tolist(), strict=True)
    for (demand, sink), members in groupby(kinds):
        kind = {"NAME": f"{'source' if demand else 'silent'}-{start}", "START_ID": start, "COUNT": len(list(members))}
        if demand:
            kind["APP_PACKETS"] = {"APP_PACKET_PERIOD_SEC": deployment.traffic.period / demand, "TO_ID": sink}
        yield kind
        start += kind["COUNT"]


def _positions(deployment: Deployment, ids: Ints) -> Iterator[dict[str, Any]]:
    if (positions := deployment.frame.topology.positions) is not None:
        for number, (x, y) in zip(ids.tolist(), positions[:, :2].tolist(), strict=True):
            yield {"ID": number, "X": x, "Y": y}


def _connections(deployment: Deployment, ids: Ints) -> Iterator[dict[str, Any]]:
    """All signals are equally strong, so none is captured. One that is audible but no link only disturbs."""
    topology = deployment.frame.topology
    radio = radio_for(topology, Rule() if deployment.rule.name == "sinr" else deployment.rule, as_measured=True)
    assert isinstance(radio, Counting)
    if deployment.rule.name == "sinr":
        log.warning("TSCH-Sim gets the links only, so it will not test the sinr rule")
    senders, receivers = radio.earshot.spread(np.arange(len(topology)))
    ends = (ids[senders], ids[receivers], topology.ratio(senders, receivers))
    for sender, receiver, ratio in zip(*(column.tolist() for column in ends), strict=True):
        yield {"FROM_ID": sender, "TO_ID": receiver, "LINK_MODEL": "Fixed", "LINK_QUALITY": ratio, "RSSI": -70}


def _readable(config: dict[str, Any]) -> str:
    """JSON with a line for each setting, and for each row of a table."""

    def text(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f' "{key}": {text(value)}' for key, value in config.items()) + "\n}\n"
