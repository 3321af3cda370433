"""What a file or a graph says of each link, gathered while it is read."""

import math
import re
from array import array
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, unquote

import numpy as np

from ...files.cells import is_number
from ...files.decimals import finite
from ...files.errors import inapplicable
from ...files.text import quoted
from ..columns import roles_of
from ..measured import Measured, ends_of, keys_of
from ..topology import Floats, Ints, Topology
from .delivery import PERCENT, check_ratio, doubt_weights, either_way, good_links, is_blank, means_of, only_strong
from .source import Source

STORED = "delivery_ratios"
"""The graph attribute in which slotweave writes every direction, so that its edges can be just the links."""

_TOWARD_TARGET = re.compile("neighbou?r_?link_?quality", re.I)
"""OLSR's name. Beside it, the link quality is that of the way back."""


class Figures:
    """One kind of measure, by the number of the link that it was given with."""

    def __init__(self) -> None:
        self._links, self._values, self._back = array("i"), array("d"), array("b")

    def __len__(self) -> int:
        return len(self._links)

    def add(self, link: int, value: float, *, back: bool = False) -> None:
        self._links.append(link)
        self._values.append(value)
        self._back.append(back)

    def directions(self, pairs: Ints) -> tuple[Ints, Floats]:
        ends, back = pairs[np.asarray(self._links)], np.asarray(self._back, dtype=bool)
        return np.where(back[:, None], ends[:, ::-1], ends), np.asarray(self._values)


class Survey:
    """Gathers what a file says of its links, and then tells which of them hold."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.ratios, self.signals = Figures(), Figures()
        self.directed = False
        """Whether the file says that a direction which it does not list is not heard."""
        self._qualities, self._weights = Figures(), array("d")
        self._no_ratio: str | None = None
        self._stored: str | None = None

    @property
    def has_measures(self) -> bool:
        return bool(self.ratios or self._qualities or self.signals)

    def read(self, link: int, where: int | str, attributes: Mapping[Any, Any]) -> None:
        """Take the measures among a link's attributes. A weight counts only for the flag that asks for one."""
        source, roles = self.source, roles_of(tuple(attributes))
        role = "pdr" if "pdr" in roles else "quality"
        if role in roles:
            name, unit = roles[role]
            forth = next((key for key in attributes if _TOWARD_TARGET.fullmatch(str(key))), None)
            for key in filter(None, (name, forth)):
                self._rate_attribute(link, where, role, key, attributes[key], unit, back=forth not in (None, key))
        elif "source_tq" in attributes and "target_tq" in attributes:
            self._read_transmit_qualities(link, where, attributes)
        elif "weight" in attributes and source.min_pdr is not None:
            self._rate_attribute(link, where, role, "weight", attributes["weight"])
        elif "weight" in attributes:
            self.pass_over(attributes["weight"])
        if "signal" in roles and not is_blank(value := attributes[roles["signal"][0]]):
            if source.min_signal is None:
                self.pass_over(value)
            else:
                self.signals.add(link, finite(source, where, "the signal strength", str(value).removesuffix("dBm")))

    def _read_transmit_qualities(self, link: int, where: int | str, attributes: Mapping[Any, Any]) -> None:
        """Meshviewer lists the links that a mesh routes over, so its estimates count only when asked for."""
        if self.source.min_pdr is not None:
            for key in ("source_tq", "target_tq"):
                self._rate_attribute(link, where, "pdr", key, attributes[key], back=key == "target_tq")

    def _rate_attribute(
        self, link: int, where: int | str, role: str, name: str, value: Any, unit: str = "", *, back: bool = False
    ) -> None:
        if not is_blank(value):
            text = str(value).strip()
            number, scale = text.removesuffix("%").strip(), 100 if unit in PERCENT or "%" in text else 1
            ratio = finite(self.source, where, name, number) / scale if is_number(number) else text
            self.rate(link, where, role, name, ratio, back=back)

    def rate(
        self, link: int, where: int | str, role: str, name: str, ratio: float | str, *, back: bool = False
    ) -> None:
        """A `pdr` has to be a ratio. A `quality` is taken for one if all are, or if the flag says so."""
        if role != "quality" or self.source.min_pdr is not None:
            self.ratios.add(link, check_ratio(self.source, where, finite(self.source, where, name, ratio)), back=back)
        elif isinstance(ratio, float) and 0 <= ratio <= 1:
            self._qualities.add(link, ratio, back=back)
        elif ratio != "":
            self._no_ratio = f"{name} is {quoted(str(ratio).removesuffix('.0'))}"

    def pass_over(self, value: Any) -> None:
        """A weight that decides nothing. It is kept to see whether it should have."""
        if is_number(text := str(value)):
            self._weights.append(float(text.replace(",", ".").replace("−", "-")))

    def describe(self, attributes: Mapping[str, Any]) -> None:
        if STORED in attributes:
            self._stored = str(attributes[STORED])

    def links(self, pairs: Ints, ids: Mapping[str, int]) -> tuple[Ints, Measured | None]:
        """The links among the listed pairs. One that has no measure is a link."""
        source = self.source
        if self._no_ratio:
            source.warn(f"{self._no_ratio}, which is no delivery ratio from 0 to 1, so it rules out no link")
        given = [self.ratios.directions(pairs)] + [self._qualities.directions(pairs)] * (not self._no_ratio)
        rated, ratios = (np.concatenate(parts) for parts in zip(*given, strict=True))
        links, measured = pairs, None
        if self._stored is not None:
            links, measured = self._restored(pairs, rated, ratios, ids)
        elif len(rated):
            links, measured = good_links(source, rated, ratios, symmetric=self._is_symmetric(rated))
            if len(unrated := pairs[~np.isin(either_way(pairs), either_way(rated))]):
                source.warn(f"{len(unrated):,} link(s) have no delivery ratio, and are taken to be perfect")
                links = np.vstack((links, unrated))
        elif source.min_pdr is not None:
            raise inapplicable("min_pdr", f"{source.name}, which has no delivery ratios")
        elif source.min_signal is None:
            doubt_weights(source, np.asarray(self._weights))
        if source.min_signal is not None:
            heard, signals = self.signals.directions(pairs)
            links = only_strong(source, links, heard, signals, symmetric=self._is_symmetric(heard))
        return links, measured

    def _is_symmetric(self, pairs: Ints) -> bool:
        """Editors draw arrows unasked, so a directed graph that has no pair both ways means one for both."""
        return not self.directed or not np.isin(keys_of(*pairs.T), keys_of(*pairs.T[::-1])).any()

    def _restored(self, pairs: Ints, rated: Ints, ratios: Floats, ids: Mapping[str, int]) -> tuple[Ints, Measured]:
        """What `stored_ratios` wrote, but for nodes that have gone since, and edges whose `pdr` was changed."""
        known = self._stored_directions(ids)
        for (a, b), ratio in zip(rated.tolist(), ratios.tolist(), strict=True):
            if not math.isclose(ratio, min(known.get((a, b), 1), known.get((b, a), 1)), abs_tol=1e-5):
                known[a, b] = known[b, a] = ratio
        directions, means = np.array(list(known), dtype=np.int64).reshape(-1, 2), np.array(list(known.values()))
        if self.source.min_pdr is None:
            keys, means = means_of(directions, means)
            return pairs, Measured(*ends_of(keys), means)
        links, measured = good_links(self.source, directions, means, symmetric=False)
        return np.vstack((links, pairs[~np.isin(either_way(pairs), either_way(directions))])), measured

    def _stored_directions(self, ids: Mapping[str, int]) -> dict[tuple[int, int], float]:
        source, known = self.source, {}
        for row in filter(None, map(str.split, (self._stored or "").split(","))):
            if len(row) != 3:
                raise source.error("graph", f'{STORED} must be "SENDER RECEIVER RATIO", between commas')
            sender, receiver, ratio = map(unquote, row)
            if sender in ids and receiver in ids:
                known[ids[sender], ids[receiver]] = check_ratio(source, "graph", finite(source, "graph", STORED, ratio))
        return known


def stored_ratios(topology: Topology) -> dict[str, str]:
    """The graph attribute that holds every direction. Labels are percent-encoded, which suits every format."""
    if (measured := topology.measured) is None:
        return {}
    names = [quote(label, safe=":", errors="replace") for label in topology.labels]
    rows = zip(measured.senders.tolist(), measured.receivers.tolist(), measured.ratios.tolist(), strict=True)
    return {STORED: ", ".join(f"{names[a]} {names[b]} {ratio!r}" for a, b, ratio in rows)}
