"""Read a sweep file, and check every combination that it describes before anything runs.

A key with a list of values is an axis of the grid. Each `[[run]]` table is a grid of its own, and takes the keys at the
top of the file that it does not set itself. `{name}` in a text is a variable, which the key `name` fills in.
"""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...files.errors import InputError, unknown
from ...files.text import quoted, read_text
from ...topologies.loading import check_seed
from .measures import GATHERING, MEASURES
from .results import OWN_COLUMNS, identity
from .runs import SETTINGS, Run, Settings, Value, as_text, network, settle

MAX_RUNS = 100_000

_KEYS = (*(name for name in SETTINGS if name != "seed"), "seeds")
_ABOUT_THE_REPORT = ("measures", "against")
_VARIABLE = re.compile(r"\{(\w+)\}")
_KINDS = {str: "a text in quotes", int: "a whole number", float: "a number", bool: "true or false"}
_ADVICE = {
    "seed": "write seeds = 10 for ten seeds, or seeds = [3, 7] for those two",
    "format": "the format of a topology file is file_format",
    **{name: f"give --{name} to the command" for name in ("workers", "scheduler", "output", "plot")},
}

Grid = dict[str, Sequence[Any]]


class Point(NamedTuple):
    """One combination of values, and its run for each seed."""

    given: Settings
    """As the file has them: variables included, defaults left out."""
    rule: str
    runs: list[Run]


@dataclass(frozen=True)
class Sweep:
    points: list[Point]
    measures: list[str]
    against: str | None
    """The key along the horizontal axis."""


def read_sweep(path: Path) -> Sweep:
    try:
        document = tomllib.loads(text := read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not TOML: {error}") from None
    try:
        if not text.strip():
            raise InputError('it is empty; the least that it needs is a line such as topology = "grid:9x9"')
        document = _with_underscores(document)
        measures, against = (document.pop(key, None) for key in _ABOUT_THE_REPORT)
        points = list(_points(_grids(document), path.parent))
        return Sweep(points, _measures(measures, points), _against(against, points))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def varying(points: Sequence[Point]) -> list[str]:
    """The keys in which the points differ."""
    keys = dict.fromkeys(key for point in points for key in point.given)
    return [key for key in keys if len({point.given.get(key) for point in points}) > 1]


def is_number(value: object) -> bool:
    return type(value) in (int, float)


def _with_underscores(table: Mapping[str, Any]) -> dict[str, Any]:
    """A key may be spelled like its flag."""
    for key in table:
        if "-" in key and key.replace("-", "_") in table:
            raise InputError(f"{key} and {key.replace('-', '_')} are the same key")
    return {key.replace("-", "_"): value for key, value in table.items()}


def _grids(document: dict[str, Any]) -> list[Grid]:
    tables = document.pop("run", [{}])
    if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
        raise InputError("write each run as a [[run]] table, with two brackets")
    tables = [_with_underscores(table) for table in tables]
    variables = {name for table in (document, *tables) for name in _variables_in(table)}
    if clashes := variables & {*OWN_COLUMNS, *_ABOUT_THE_REPORT, "run", "seeds"}:
        raise InputError(f"the name {{{min(clashes)}}} is taken; call the variable something else, such as {{n}}")
    shared = _axes(document, variables)
    grids = [{"seeds": [0]} | shared | _axes(table, variables) for table in tables]
    if (total := sum(math.prod(map(len, grid.values())) for grid in grids)) > MAX_RUNS:
        raise InputError(f"its {total:,} runs are over the limit of {MAX_RUNS:,}")
    return grids


def _variables_in(table: Mapping[str, Any]) -> set[str]:
    texts = [value for values in table.values() for value in _listed(values) if isinstance(value, str)]
    return {name for text in texts for name in _VARIABLE.findall(text)}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _axes(table: Mapping[str, Any], variables: set[str]) -> Grid:
    axes: Grid = {}
    for key, given in table.items():
        if key in _ABOUT_THE_REPORT:
            raise InputError(f"{key} belongs above the first [[run]] table")
        if key in _ADVICE:
            raise InputError(f"{key} is not a key of a sweep: {_ADVICE[key]}")
        if key not in _KEYS and key not in variables:
            known = [*_KEYS, *_ABOUT_THE_REPORT, "run", *sorted(variables)]
            raise InputError(f"{unknown('key', key, known)} A variable must be used in a text, as {{{key}}}.")
        if given == []:
            raise InputError(f"{key} has no values")
        axes[key] = _seeds(given) if key == "seeds" else [_typed(key, value) for value in _listed(given)]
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
    kind = SETTINGS.get(key, type(value) if type(value) in (int, float) else str)
    if type(value) is int and (key in ("root", "delay") or (kind is float and abs(value) < 2**63)):
        value = kind(value)
    if type(value) is not kind or (kind is float and not math.isfinite(value)):
        wanted = _KINDS[kind] if key in SETTINGS else "a number or a text"
        raise InputError(f"{key} takes {wanted}, or a list of such values; not {repr(value)[:60]}")
    if isinstance(value, str) and not (value and value.isprintable()):
        raise InputError(f"{key} is {quoted(value)}, which is empty or holds a control character")
    return value


def _points(grids: Sequence[Grid], folder: Path) -> Iterator[Point]:
    """A run that the file names twice is made once."""
    network_of, seen = lru_cache(8)(network), set()
    for number, grid in enumerate(grids, start=1):
        if "topology" not in grid:
            raise InputError('every run needs a topology, as in topology = "random:200,degree=10"')
        axes = {key: values for key, values in grid.items() if key != "seeds"}
        if "method" not in axes:
            axes = {"protocol": ["serena"]} | axes
        for values in product(*axes.values()):
            given = dict(zip(axes, values, strict=True))
            used = _variables_in(given)
            given = {key: value for key, value in given.items() if key in SETTINGS or key in used}
            try:
                runs = [Run.within(folder, _filled(given | {"seed": seed})) for seed in grid["seeds"]]
                rule, defaults = settle(network_of(*runs[0].source), runs[0].arguments)
                for run in runs[1:] if "seed" in used else ():
                    settle(network_of(*run.source), run.arguments)
            except InputError as error:
                raise InputError(f"[[run]] {number}: " * (len(grids) > 1) + str(error)) from None
            fresh = {identity(run.settings | defaults): run for run in runs}
            runs = [run._replace(settings=run.settings | defaults) for key, run in fresh.items() if key not in seen]
            seen.update(fresh)
            if runs:
                yield Point(given, str(rule), runs)


def _filled(values: Settings) -> Settings:
    """The settings among them, with the variables put in."""

    def value_of(variable: re.Match[str]) -> str:
        if variable[1] not in values:
            raise InputError(f"{variable[0]} has no values; add a line such as {variable[1]} = [5, 10]")
        return as_text(values[variable[1]])

    return {
        key: _VARIABLE.sub(value_of, value) if isinstance(value, str) else value
        for key, value in values.items()
        if key in SETTINGS
    }


def _measures(given: Any, points: Sequence[Point]) -> list[str]:
    gathers = any(point.given.get("gather") for point in points)
    if given is None:
        emulates = any("protocol" in point.given for point in points)
        return ["slots", *(["rounds", "messages"] if emulates else ["lower_bound"]), *(["max_delay"] * gathers)]
    for name in _listed(given) or [""]:
        if name not in MEASURES:
            raise unknown("measure", name, MEASURES)
        if name in GATHERING and not gathers:
            raise InputError(f"the measure {name} needs gather = true")
    return list(dict.fromkeys(_listed(given)))


def _against(given: Any, points: Sequence[Point]) -> str | None:
    """By default, the first number that every point has and that varies."""
    everywhere = [key for key in points[0].given if all(key in point.given for point in points)]
    if given is None:
        numbers = (key for key in varying(points) if all(is_number(point.given.get(key)) for point in points))
        return next(numbers, None)
    if (key := str(given).replace("-", "_")) not in everywhere:
        raise InputError(
            f"against names a key that every run sets, here {' or '.join(everywhere)}; not {quoted(given)}"
        )
    return key
