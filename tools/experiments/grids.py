"""The keys of a sweep, as grids of values.

A key with a list of values is an axis of the grid. Each `[[run]]` table is a grid of its own, and takes the keys at the
top of the file that it does not set itself. `{name}` in a text is a variable, which the key `name` fills in.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...files.errors import InputError, unknown
from ...files.text import quoted
from ...topologies.loading import check_seed
from .measures import RESERVED
from .settings import PARAMETER, SETTINGS, Settings, Value, as_text

MAX_RUNS = 100_000
ABOUT_THE_REPORT = ("measures", "against")
VARIABLE = re.compile(r"\{(\w+)\}")

_KEYS = (*(name for name in SETTINGS if name != "seed"), "seeds", "label")
_KINDS = {str: "a text in quotes", int: "a whole number", float: "a number", bool: "true or false"}
_ADVICE = {
    "seed": "write seeds = 10 for ten seeds, or seeds = [3, 7] for those two",
    "format": "the format of a topology file is file_format",
    **{name: f"give --{name} to the command" for name in ("workers", "scheduler", "output", "plot")},
}

Grid = dict[str, Sequence[Any]]
"""A parameter's key is `params.NAME`."""


def grids_of(document: Mapping[str, Any]) -> list[Grid]:
    tables = document.get("run", [{}])
    if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
        raise InputError("write each run as a [[run]] table, with two brackets")
    top = {key: value for key, value in document.items() if key not in ("run", *ABOUT_THE_REPORT)}
    top, *tables = (_flat(table) for table in (top, *tables))
    variables = {name for table in (top, *tables) for name in variables_in(table)}
    if clashes := variables & {*RESERVED.difference(SETTINGS, ["name"]), *ABOUT_THE_REPORT, "run", "seeds"}:
        raise InputError(f"the name {{{min(clashes)}}} is taken; call the variable something else, such as {{n}}")
    shared = _axes(top, variables)
    grids = [{"seeds": [0]} | shared | _axes(table, variables) for table in tables]
    if (total := sum(math.prod(map(len, grid.values())) for grid in grids)) > MAX_RUNS:
        raise InputError(f"its {total:,} runs are over the limit of {MAX_RUNS:,}")
    return grids


def variables_in(table: Mapping[str, Any]) -> set[str]:
    texts = [value for values in table.values() for value in listed(values) if isinstance(value, str)]
    return {name for text in texts for name in VARIABLE.findall(text)}


def filled(value: Value, values: Settings) -> Value:
    """With the variables put in. A parameter is one too, where no key has its name."""

    def value_of(variable: re.Match[str]) -> str:
        if (found := values.get(variable[1], values.get(PARAMETER + variable[1]))) is None:
            raise InputError(f"{variable[0]} has no values; add a line such as {variable[1]} = [5, 10]")
        return as_text(found)

    return VARIABLE.sub(value_of, value) if isinstance(value, str) else value


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _flat(table: Mapping[str, Any]) -> dict[str, Any]:
    """A key may be spelled like its flag."""
    flat = {}
    for key, value in table.items():
        if "-" in key and key.replace("-", "_") in table:
            raise InputError(f"{key} and {key.replace('-', '_')} are the same key")
        if key != "params":
            flat[key.replace("-", "_")] = value
        elif isinstance(value, dict):
            flat |= {PARAMETER + name: values for name, values in value.items()}
        else:
            raise InputError("params is a table, as in params = {p = [0.2, 0.5]}")
    return flat


def _axes(table: Mapping[str, Any], variables: set[str]) -> Grid:
    axes: Grid = {}
    for key, given in table.items():
        if key in ABOUT_THE_REPORT:
            raise InputError(f"{key} belongs above the first [[run]] table")
        if key in _ADVICE:
            raise InputError(f"{key} is not a key of a sweep: {_ADVICE[key]}")
        if key not in _KEYS and key not in variables and not key.startswith(PARAMETER):
            known = [*_KEYS, *ABOUT_THE_REPORT, "run", *sorted(variables)]
            raise InputError(
                f"{unknown('key', key, known)} A variable must be used in a text, as {{{key}}}, "
                f"and a protocol's parameter is written {PARAMETER}{key}."
            )
        if given == []:
            raise InputError(f"{key} has no values")
        if key == "label" and not isinstance(given, str):
            raise InputError('label takes one text, which may hold variables, as in label = "window {w}"')
        axes[key] = _seeds(given) if key == "seeds" else [_typed(key, value) for value in listed(given)]
    return axes


def _seeds(given: Any) -> Sequence[int]:
    if type(given) is int and 1 <= given <= MAX_RUNS:
        return range(given)
    if not (isinstance(given, list) and all(type(seed) is int for seed in given)):
        raise InputError(f"seeds is a count from 1 to {MAX_RUNS:,} or a list such as [3, 7], not {quoted(given)}")
    for seed in given:
        check_seed(seed)
    return given


def _typed(key: str, value: Any) -> Value:
    free = (int, float, bool) if key.startswith(PARAMETER) else (int, float)
    kind = SETTINGS.get(key, type(value) if type(value) in free else str)
    if type(value) is int and (key in ("root", "delay", "discover") or (kind is float and abs(value) < 2**63)):
        value = kind(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        wanted = _KINDS[kind] if key in SETTINGS else "a number or a text"
        raise InputError(f"{key} takes {wanted}, or a list of such values; not {repr(value)[:60]}")
    if isinstance(value, str) and not (value and value.isprintable()):
        raise InputError(f"{key} is {quoted(value)}, which is empty or holds a control character")
    return value
