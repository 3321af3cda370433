"""One door for every way of naming a network."""

import math
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any

from ..files.errors import Inapplicable, InputError, flag_of, in_python_words, inapplicable, unknown
from .generators import GENERATORS, generate, is_generator
from .geometry import check_range, warn_if_isolated
from .graphs import read_graph
from .reduction import reduce_to_hops
from .topology import Topology

READING = ("range", "format", "min_pdr", "site", "interfere_pdr", "min_signal")
"""The keywords that say how a network is read. Each is also a flag."""


@in_python_words()
def load(
    source: str | Path,
    *,
    range: float | None = None,
    seed: int = 0,
    format: str | None = None,
    min_pdr: float | None = None,
    site: str | None = None,
    interfere_pdr: float | None = None,
    min_signal: float | None = None,
) -> Topology:
    """Read a file or standard input (`-`), or run a generator such as `grid:20x20`."""
    given = dict(zip(READING, (range, format, min_pdr, site, interfere_pdr, min_signal), strict=True))
    return as_topology(source, seed, **given)


def as_topology(network: Any, seed: int = 0, *, remembered: Mapping[str, Any] | None = None, **given: Any) -> Topology:
    """Accept a `Topology`, a networkx graph, or whatever `load` takes. A reading keyword that is None is not given.

    `remembered` keywords, from a saved result, count where none is given and they can apply.
    """
    check_seed(seed)
    given = _checked(given)
    build = _builder(network, seed, range_is_given="range" in given)
    reading = _checked({name: value for name, value in (remembered or {}).items() if name in READING}) | given
    while True:
        try:
            topology = build({name: value for name, value in reading.items() if name != "interfere_pdr"})
            topology = _hearing(topology, reading.get("interfere_pdr"))
        except Inapplicable as error:
            if error.keyword in given or error.keyword not in reading:
                raise
            del reading[error.keyword]
        else:
            return replace(topology, reading={**topology.reading, **reading}) if reading else topology


def _builder(network: Any, seed: int, *, range_is_given: bool) -> Callable[[dict[str, Any]], Topology]:
    """What makes the network from reading keywords. It may be tried again, though standard input is read once."""
    if isinstance(network, str) and is_generator(network):
        return partial(_generated, network, seed)
    if isinstance(network, str | os.PathLike):
        if (meant := re.fullmatch(r"(\w{2,}):\d[^/\\]*", str(network))) and not os.path.lexists(network):
            raise unknown("generator", meant[1], GENERATORS)

        from .reading import reader_of

        return reader_of(os.fspath(network), range_is_given=range_is_given)
    if isinstance(network, Topology):
        return partial(_as_it_is, network)
    if hasattr(network, "edges") and hasattr(network, "nodes"):
        return partial(read_graph, network)
    raise InputError(f"expected a networkx graph, a Topology, a path or a generator, not {type(network).__name__}")


def _generated(text: str, seed: int, reading: dict[str, Any]) -> Topology:
    for name in reading.keys() - {"range"}:
        raise inapplicable(name, f"{text}, which is a generator")
    topology = (_reduction if text.startswith("reduction:") else generate)(text, reading.get("range"), seed)
    if reading:
        warn_if_isolated(topology)
    return replace(topology, reading={"seed": seed})


def _as_it_is(topology: Topology, reading: dict[str, Any]) -> Topology:
    for name in reading:
        raise inapplicable(name, f"{topology.name}, which has its links already")
    return topology


def _reduction(text: str, radio_range: float | None, seed: int) -> Topology:
    """`reduction:HOPS:TOPOLOGY` builds on another network, which may be a file."""
    parts = re.fullmatch(r"reduction:([0-9]{1,9}):(?!reduction:)(.+)", text, re.DOTALL)
    if parts is None:
        raise InputError(
            f"{text}: give the hops and one plain network, like reduction:3:ring:5 or reduction:2:graph.col"
        )
    return reduce_to_hops(load(parts[2], range=radio_range, seed=seed), int(parts[1]), text)


def check_seed(seed: int) -> None:
    if not (isinstance(seed, int) and 0 <= seed < 2**63):
        raise InputError(f"--seed must be a whole number from 0 to 2^63 - 1, not {seed!r}")


def _checked(reading: dict[str, Any]) -> dict[str, Any]:
    """The keywords that were given, with numbers as plain floats."""
    given = {name: value for name, value in reading.items() if value is not None}
    for name, value in given.items():
        if name not in READING:
            raise unknown("keyword", name, READING)
        is_text = name in ("format", "site")
        if isinstance(value, bool) or not isinstance(value, str if is_text else Real):
            raise InputError(f"{flag_of(name)} must be {'text' if is_text else 'a number'}, not {value!r}")
        given[name] = value if is_text else float(value)
    check_range(given.get("range", 1))
    if not 0 <= given.get("min_pdr", 0) <= 1:
        raise InputError(f"--min-pdr must be a ratio from 0 to 1, not {given['min_pdr']:g}")
    if not 0 < given.get("interfere_pdr", 1) <= 1:
        raise InputError(f"--interfere-pdr must be a ratio above 0 and at most 1, not {given['interfere_pdr']:g}")
    if not -math.inf < given.get("min_signal", 0) <= 0:
        raise InputError(f"--min-signal must be a strength in dBm, such as -90, not {given['min_signal']:g}")
    return given


def _hearing(topology: Topology, interfere_pdr: float | None) -> Topology:
    if interfere_pdr is None:
        return topology
    if topology.measured is None:
        raise inapplicable("interfere_pdr", f"{topology.name}, which has no delivery ratios")
    measured = replace(topology.measured, interfere_pdr=interfere_pdr)
    return replace(topology, measured=measured)
