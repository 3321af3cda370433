"""What a saved result says of itself: its rule, its demands, and how its network was read."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from ...files.errors import InputError
from ...topologies.loading import READING, check_seed
from ...topologies.topology import Ints, Topology
from ..choices import RuleOptions
from ..rules import Rule
from ..timetables.traffic import as_demand, check_demand, demands
from .content import Content


def claimed_rule(topology: Topology, content: Content, asked: str | None = None) -> Rule:
    """The rule that the file says it meets. Another tool's name for a rule is passed over once --rule is given."""
    stated = _parameters(content) | content.document
    name, plain = stated.get("rule"), Rule("strict" if content.cells is None else "tsch")
    try:
        if name is None and content.cells is None:
            name = asked if asked in ("interference", "sinr") else "interference" if "rho" in stated else None
        name = plain.name if name is None else name
        options = {key: stated.get(key) for key in Rule(name).parameters}
        return RuleOptions(name, **options).choose_rule(topology, Rule())
    except InputError as error:
        if asked is not None and asked != name:
            return plain
        raise _in_file(content, error) from None


def claimed_demand(content: Content) -> int | None:
    """The `--demand` that a timetable was made with."""
    demand = None if content.cells is None else _parameters(content).get("demand")
    try:
        if demand is not None:
            check_demand(demand)
    except InputError as error:
        raise _in_file(content, error) from None
    return demand


def saved_demands(topology: Topology, content: Content, flag: int | None) -> Ints:
    """By the flag of today or of then; else by the network's column, which may have changed; else as the file says."""
    flag = claimed_demand(content) if flag is None else flag
    if flag is not None or topology.column("demand") is not None:
        return demands(topology, flag)
    stated = content.document.get("demand")
    each = stated.get if isinstance(stated, dict) else lambda _: stated
    return np.array([as_demand(content.file.name, label, each(label)) for label in topology.labels])


def claimed_seed(content: Content, *, of_network: bool = False) -> int:
    """Another tool's file may hold anything under that name, which then counts for nothing."""
    reading = _reading(content) if of_network else {}
    seed = reading.get("seed", content.document.get("seed", 0))
    try:
        check_seed(seed)
    except InputError:
        return 0
    return int(seed)


def claimed_reading(content: Content, network: Any) -> dict[str, Any]:
    """The reading keywords. Before results held those, they held the range. A format counts only for the same file."""
    reading = _reading(content)
    if "reading" not in content.document and "method" in content.document:
        reading = {"range": content.document.get("range")}
    name = Path(network).name if isinstance(network, str | os.PathLike) else None
    same_file = name is not None and name == Path(str(content.document.get("topology"))).name
    return {key: value for key, value in reading.items() if key in READING and (key != "format" or same_file)}


def _reading(content: Content) -> dict[str, Any]:
    reading = content.document.get("reading")
    return reading if isinstance(reading, dict) else {}


def _parameters(content: Content) -> dict[str, Any]:
    parameters = content.document.get("parameters")
    return parameters if isinstance(parameters, dict) else {}


def _in_file(content: Content, error: InputError) -> InputError:
    return InputError(f"{content.file.name}: {str(error).removeprefix('--')}")
