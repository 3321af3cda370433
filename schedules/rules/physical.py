"""The physical side of a radio: how far it reaches, and the parameters of the SINR model."""

import math
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import numpy as np

from ...files.errors import InputError
from ...topologies.geometry import reach
from ...topologies.topology import Floats, Topology

NEAREST = 1e-6
"""Nodes closer than this share of the range count as that far apart, which keeps every power finite."""


def check_number(name: str, value: Any, least: float, most: float = math.inf, *, above: bool = False) -> None:
    """Refuse an option that is not a finite number within bounds. With `above`, `least` itself is refused too."""
    number = issubclass(type(value), Real) and not isinstance(value, bool)
    if not (number and least <= value <= min(most, 1e300)) or (above and value == least):
        bounds = f"{'above' if above else 'of at least'} {least:g}" + f" and at most {most:g}" * (most < math.inf)
        raise InputError(f"--{name} must be a number {bounds}, not {value!r}")


@dataclass(frozen=True)
class Sinr:
    """A signal arrives with `power / distance**alpha`, and is decoded at `beta` times the noise and interference."""

    alpha: float = 4.0
    beta: float = 10.0
    noise: float = 0.0
    power: float = 1.0

    def __post_init__(self) -> None:
        check_number("alpha", self.alpha, 1, 10)
        check_number("beta", self.beta, 1, 1e9)
        check_number("noise", self.noise, 0)
        check_number("power", self.power, 0, above=True)

    def __str__(self) -> str:
        return ", ".join(f"{name} {getattr(self, name):g}" for name in SINR_OPTIONS)

    def noise_at(self, distance: float) -> float:
        """The noise, as a multiple of the signal that arrives from that far."""
        if not self.noise:
            return 0.0
        return math.exp(min(700.0, math.log(self.noise) - math.log(self.power) + self.alpha * math.log(distance)))


SINR_OPTIONS = tuple(field.name for field in fields(Sinr))


def placed(topology: Topology, user: str) -> tuple[Floats, float]:
    """The positions and the radio range. Where the links did not come from a range, it is the longest link."""
    if topology.positions is None:
        raise InputError(f"{user} needs the positions of the nodes, and {topology.name} has none")
    longest = longest_link(topology)
    if topology.range is not None and longest <= reach(topology.range, topology.positions):
        return topology.positions, topology.range
    if not longest and topology.link_count:
        raise InputError(f"{user} needs a radio range, and every link of {topology.name} has length 0")
    return topology.positions, longest or 1.0


def longest_link(topology: Topology) -> float:
    assert topology.positions is not None
    a, b = topology.links().T
    return math.sqrt(np.max(sum((axis[a] - axis[b]) ** 2 for axis in topology.positions.T), initial=0))


def check_links_decodable(topology: Topology, sinr: Sinr) -> None:
    """Refuse a radio so weak that some link fails in any schedule."""
    longest = longest_link(topology)
    if longest and sinr.beta * sinr.noise_at(longest) > 1 + 1e-9:
        limit = (sinr.power / sinr.beta / sinr.noise) ** (1 / sinr.alpha)
        raise InputError(
            f"{topology.name} has a link of length {longest:g}, but even with no interference this radio ({sinr}) "
            f"reaches only {limit:g}; lower --range or --noise, or raise --power"
        )
