"""TSCH-Sim configurations: node types, positions, and connections that are fixed or follow a loss model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....files.decimals import finite
from ....files.errors import InputError, inapplicable
from ....files.json_files import json_label
from ....files.text import quoted
from ...limits import check_size
from ...topology import Floats, Ints, Topology
from ..delivery import check_ratio, good_links, only_strong
from ..draft import Draft
from ..places import Place
from ..source import Source
from .losses import LogisticLoss, LossyDisk

_KEYS = {"NODE_TYPES", "CONNECTIONS", "POSITIONS", "POSITIONING_LAYOUT", "SIMULATION_DURATION_SEC"}
_DEFAULTS = {
    "LOGLOSS_TRANSMIT_RANGE_M": 200,
    "LOGLOSS_RX_SENSITIVITY_DBM": -100,
    "LOGLOSS_RSSI_INFLECTION_POINT_DBM": -96,
    "LOGLOSS_PATH_LOSS_EXPONENT": 3,
    "AWGN_GAUSSIAN_STD": 0,
    "TX_POWER_DBM": 0,
    "UDGM_TRANSMIT_RANGE_M": 50,
    "UDGM_RX_SUCCESS": 1,
}
"""The simulator's own. The first six are the fields of `LogisticLoss`, in order."""
_SEQUENCES = {"1_1": [20], "2_2": [20, 25], "4_4": [15, 20, 25, 26], "4_16": [15, 20, 25, 26], "16_16": range(11, 27)}

Record = dict[str, Any]


def recognizes(source: Source) -> bool:
    return isinstance(source.json, dict) and not _KEYS.isdisjoint(source.json)


def read(source: Source) -> Topology:
    if not isinstance(source.json, dict):
        raise InputError(f"{source.name}: a TSCH-Sim configuration is a JSON object")
    if trace := source.json.get("TRACE_FILE"):
        raise source.seems("a TSCH-Sim configuration whose links are in a trace", f"read {quoted(trace)} itself")
    return _Configuration(source).network()


class _Configuration:
    def __init__(self, source: Source) -> None:
        self.source, self.draft, self.top = source, Draft(source), source.json
        self.types = [kind for _, kind in self._records(self.top, "NODE_TYPES")]
        self.members: dict[str, list[int]] = {}
        self.settings: list[Record] = []
        """Each node's: its type's, above the file's."""
        self.pair_count = 0
        self._add_nodes()

    def network(self) -> Topology:
        source, draft = self.source, self.draft
        connections = list(self._connections())
        if source.range is not None:
            if any(_is_fixed(connection) for _, connection, _ in connections):
                raise inapplicable("range", f"{source.name}, which lists its links")
            return draft.finish()
        if not connections:
            self._points()
            pairs = draft.pairs_within(max(self._model("LogisticLoss", own).range for own in self.types or [{}]))
            connections = [("CONNECTIONS", {"LINK_MODEL": "LogisticLoss"}, np.vstack((pairs, pairs[:, ::-1])))]
        pairs = np.vstack([pairs for _, _, pairs in connections])
        ratios = np.concatenate([self._ratios(*connection) for connection in connections])
        links, measured = good_links(source, pairs[ratios > 0], ratios[ratios > 0], symmetric=False)
        if source.min_signal is not None:
            signals = [np.full(len(ends), self._signal(where, given)) for where, given, ends in connections]
            links = only_strong(source, links, pairs, np.concatenate(signals), symmetric=False)
        if any(own.get("MOBILITY_MODEL") not in (None, "Static") for own in (self.top, *self.types)):
            source.warn("the network is as it stands at the start; its MOBILITY_MODEL is left out")
        return draft.with_links(links, measured)

    def _records(self, holder: Record, key: str) -> list[tuple[str, Record]]:
        records = holder.get(key) or []
        if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
            raise self.source.error(key, "expected a list of objects")
        return [(f"{key}[{number}]", record) for number, record in enumerate(records)]

    def _add_nodes(self) -> None:
        source, draft, following = self.source, self.draft, 1
        for number, kind in enumerate(self.types):
            where = f"NODE_TYPES[{number}]"
            start, count = (self._whole(where, key, {"START_ID": following} | kind) for key in ("START_ID", "COUNT"))
            check_size(source.name, nodes=len(draft.labels) + count)
            self.members[str(kind.get("NAME"))] = [draft.add(where, str(start + step)) for step in range(count)]
            self.settings += [kind] * (len(draft.labels) - len(self.settings))
            following = start + count
        for holder in (*self.types, self.top):
            for where, position in self._records(holder, "POSITIONS"):
                point = tuple(finite(source, where, axis, position.get(axis, 0)) for axis in "XY")
                draft.add(where, draft.labels[self._node(where, position.get("ID"))], Place(point))

    def _whole(self, where: str, key: str, record: Record) -> int:
        number = finite(self.source, where, key, record.get(key))
        if number < 0 or not number.is_integer():
            raise self.source.error(where, f"{key} is {number:g}, not a whole number")
        return int(number)

    def _node(self, where: str, given: Any) -> int:
        label = json_label(self.source, where, given)
        if self.types and label not in self.draft.ids:
            raise self.source.error(where, f"node {label} is in none of the NODE_TYPES")
        return self.draft.ids[label]

    def _connections(self) -> Iterator[tuple[str, Record, Ints]]:
        """Each connection, with the directions that it stands for."""
        for holder in (*self.types, self.top):
            for where, given in self._records(holder, "CONNECTIONS"):
                senders, receivers = (given.get("NODE_TYPE", given.get(f"{end}_NODE_TYPE")) for end in ("FROM", "TO"))
                if receivers is None:
                    yield where, given, np.array([[self._node(where, given.get(end)) for end in ("FROM_ID", "TO_ID")]])
                else:
                    yield (
                        where,
                        given,
                        self._between(where, senders if holder is self.top else holder.get("NAME"), receivers),
                    )

    def _between(self, where: str, *types: Any) -> Ints:
        for name in types:
            if str(name) not in self.members:
                raise self.source.error(where, f"{quoted(name)} is none of the NODE_TYPES")
        senders, receivers = (np.array(self.members[str(name)], dtype=np.int32) for name in types)
        self.pair_count += len(senders) * len(receivers)
        check_size(self.source.name, links=self.pair_count // 2)
        return np.stack(np.meshgrid(senders, receivers), axis=-1).reshape(-1, 2)

    def _ratios(self, where: str, connection: Record, pairs: Ints) -> Floats:
        if _is_fixed(connection):
            return np.full(len(pairs), self._quality(where, connection.get("LINK_QUALITY", 1)))
        points, ratios = self._points(), np.zeros(len(pairs))
        for own in self.types or [{}]:
            mine = [self.settings[sender] is own for sender in pairs[:, 0].tolist()] if len(self.types) > 1 else ...
            distances = np.linalg.norm(points[pairs[mine, 0]] - points[pairs[mine, 1]], axis=-1)
            ratios[mine] = self._model(connection["LINK_MODEL"], own).ratios(distances)
        return ratios

    def _quality(self, where: str, given: Any) -> float:
        """One ratio, or the mean of one for each channel over the hopping sequence."""
        if not isinstance(given, dict):
            return check_ratio(self.source, where, finite(self.source, where, "LINK_QUALITY", given))
        sequence = self.top.get("MAC_HOPPING_SEQUENCE", "4_4")
        if not isinstance(sequence, list):
            sequence = _SEQUENCES.get(str(sequence).removeprefix("TSCH_HOPPING_SEQUENCE_"), list(given))
        return sum(self._quality(where, given.get(str(channel), 0)) for channel in sequence) / max(len(sequence), 1)

    def _signal(self, where: str, connection: Record) -> float:
        if not _is_fixed(connection):
            raise inapplicable("min_signal", f"{self.source.name}, whose links follow a loss model")
        return finite(self.source, where, "RSSI", connection.get("RSSI", -70))

    def _model(self, name: Any, own: Record) -> LogisticLoss | LossyDisk:
        given = _DEFAULTS | self.top | own
        *logistic, radius, at_edge = (finite(self.source, key, "the value", given[key]) for key in _DEFAULTS)
        if min(logistic[0], radius) <= 0:
            raise InputError(f"{self.source.name}: a TRANSMIT_RANGE_M must be above 0")
        if name == "UDGM":
            at_edge = check_ratio(self.source, "UDGM_RX_SUCCESS", at_edge)
            return LossyDisk(radius, at_edge, bool(given.get("UDGM_CONSTANT_LOSS")))
        if name != "LogisticLoss":
            raise self.source.seems(
                f"a TSCH-Sim configuration with the link model {quoted(name)}", "link it by --range"
            )
        return LogisticLoss(*logistic)

    def _points(self) -> Floats:
        if not any(holder.get("POSITIONS") for holder in (self.top, *self.types)):
            raise self.source.seems(
                "a TSCH-Sim configuration that leaves the positions to the simulator",
                "give it POSITIONS, or CONNECTIONS with a LINK_QUALITY",
            )
        return self.draft.points()


def _is_fixed(connection: Record) -> bool:
    return "LINK_QUALITY" in connection or connection.get("LINK_MODEL", "Fixed") == "Fixed"
