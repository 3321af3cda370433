"""Read a sweep, from a file or from keywords, and check every combination that it describes before anything runs."""

import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, Self

from ...emulator.setup.programs import Script, checked
from ...emulator.setup.protocols import DEFAULT, find_protocol
from ...files.errors import InputError, log, unknown
from ...files.text import quoted, read_text
from .grids import VARIABLE, Grid, filled, grids_of, listed, variables_in
from .measures import COSTS_ON_RADIO, DISCOVERY, GATHERING, MEASURES, RADIO, RESERVED, USUAL, column_of
from .results import identity
from .runs import Own, Run, Settled, network, packed, settle
from .settings import PARAMETER, SETTINGS, SINCE_FORMAT_2, Settings, Value, joined

_NEEDS = {
    **dict.fromkeys(GATHERING, ("gather", "true")),
    **dict.fromkeys(RADIO, ("mac", '"csma" or "aloha"')),
    **dict.fromkeys(DISCOVERY, ("discover", '"auto" or a number of ticks')),
    "moved": ("keep", "a file"),
}
"""The key without which no run has a measure."""
_ONCE_FREE = {*SINCE_FORMAT_2, *MEASURES, "label", "over_bound"}.difference(USUAL)
"""Names that a sweep of format 1 may have given to its variables."""


class Point(NamedTuple):
    """One combination of values, and its run for each seed."""

    given: Settings
    """As the file has them: variables and parameters included, defaults left out."""
    rule: str
    runs: list[Run]
    declared: tuple[str, ...]
    """The measures of its protocol."""
    links: dict[Value, int]
    """By seed, for the first one."""


@dataclass(frozen=True)
class Sweep:
    points: list[Point]
    owns: Mapping[str, Own]
    """The users' protocols, by their `protocol` setting."""
    measures: Sequence[str] = ()
    along: str | None = None
    """The key that changes along a curve."""
    against: str | None = None
    """What the horizontal axis shows: that key, or a measure."""

    @property
    def files(self) -> set[str]:
        """All that it reads."""
        sources = [path for own in self.owns.values() if isinstance(own, Script) for path in own.files]
        return {*sources, *(path for point in self.points for run in point.runs for path in run.files.values())}

    @property
    def reported(self) -> list[str]:
        """The measures, with the one on the horizontal axis."""
        return list(
            dict.fromkeys([self.against] if self.against and self.against != self.along else [])
            | dict.fromkeys(self.measures)
        )

    def showing(self, measures: Any, against: Any) -> Self:
        """None stands for the default."""
        names = self._default_measures() if measures is None else [self._measure(n) for n in listed(measures) or [""]]
        changing = [key for points in by_label(self.points).values() for key in varying(points)]
        numbers = (key for key in changing if self._is_axis(key) and self._is_numeric(key))
        along = next(numbers, None)
        if against is not None:
            name = str(against).replace("-", "_")
            keys = [key for key in (name, PARAMETER + name, name.removeprefix(PARAMETER)) if self._is_axis(key)]
            along, against = (keys[0], keys[0]) if keys else (along, self._measure_as_axis(against))
        return replace(self, measures=list(dict.fromkeys(names)), along=along, against=against or along)

    def _sets(self, key: str) -> bool:
        return any(point.given.get(key) for point in self.points)

    def _is_axis(self, key: str) -> bool:
        """Every run sets it, or it is a parameter, which the other protocols of a sweep cannot have."""
        having = [key in point.given for point in self.points]
        return all(having) or (any(having) and any(key in _parameters_of(point) for point in self.points))

    def _is_numeric(self, key: str) -> bool:
        return all(is_number(point.given[key]) for point in self.points if key in point.given)

    def _declared(self) -> list[str]:
        return list(dict.fromkeys(name for point in self.points for name in point.declared))

    def _default_measures(self) -> list[str]:
        on_radio = {"mac" in point.given for point in self.points if "protocol" in point.given}
        costs = [name for radio in sorted(on_radio) for name in (COSTS_ON_RADIO if radio else ("rounds", "messages"))]
        names = ["slots", *(costs or ["lower_bound"])]
        return names + ["max_delay"] * self._sets("gather") + ["moved"] * self._sets("keep") + self._declared()

    def _measure(self, name: Any) -> str:
        declared = self._declared()
        key, value = _NEEDS.get(str(name), (None, None))
        if name in MEASURES and (key is None or self._sets(key)):
            return name
        if (column := column_of(str(name).removeprefix("measures."))) in declared:
            return column
        raise (
            InputError(f"the measure {name} needs {key} = {value}")
            if key
            else unknown("measure", name, [*MEASURES, *declared])
        )

    def _measure_as_axis(self, name: Any) -> str:
        if name in MEASURES or column_of(str(name).removeprefix("measures.")) in self._declared():
            return self._measure(name)
        keys = filter(self._is_axis, dict.fromkeys(key for point in self.points for key in point.given))
        raise InputError(
            f"against names a key that every run sets, a parameter or a measure; the keys here are {', '.join(keys)}, "
            f"and not {quoted(name)}"
        )


def read_sweep(path: Path | None, keys: Mapping[str, Any] | None = None) -> Sweep:
    """`keys` go over those at the top of the file."""
    document = {} if path is None else _document(path)
    try:
        classes: dict[str, Own] = {}
        document |= _as_toml(keys or {}, classes)
        return _sweep_of_any_format(document, path.parent if path else Path(), classes)
    except InputError as error:
        error.args = (f"{path}: " * bool(path) + str(error),)
        raise


def varying(points: Sequence[Point]) -> list[str]:
    """The keys in which the points differ."""
    keys = dict.fromkeys(key for point in points for key in point.given if key != "label")
    return [key for key in keys if len({point.given.get(key) for point in points}) > 1]


def by_label(points: Sequence[Point]) -> dict[Value | None, list[Point]]:
    groups: dict[Value | None, list[Point]] = {}
    for point in points:
        groups.setdefault(point.given.get("label"), []).append(point)
    return groups


def is_number(value: object) -> bool:
    return type(value) in (int, float)


def _document(path: Path) -> dict[str, Any]:
    if not (text := read_text(path)).strip():
        raise InputError(f'{path}: it is empty; the least that it needs is a line such as topology = "grid:9x9"')
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not TOML: {error}") from None


def _as_toml(value: Any, classes: dict[str, Own]) -> Any:
    """What Python gives, as a file would have it. An agent class goes into `classes`, and leaves its name."""
    if isinstance(value, type):
        name = value.__name__
        while classes.setdefault(name, checked(value)) is not value:
            name += "'"
        return name
    if isinstance(value, Mapping):
        return {str(key): _as_toml(item, classes) for key, item in value.items() if item is not None}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_as_toml(item, classes) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _sweep_of_any_format(document: dict[str, Any], folder: Path, classes: dict[str, Own]) -> Sweep:
    """In a sweep that uses nothing new, a variable whose name has become a key stays one if it cannot be that key."""
    try:
        return _sweep(document, folder, classes)
    except InputError as error:
        names = _ONCE_FREE.intersection(VARIABLE.findall(str(document)))
        with suppress(InputError):
            sweep = _sweep(_renamed(document, names), folder, classes) if names else None
            if sweep and not any(_ONCE_FREE & {*point.given, *point.runs[0].settings} for point in sweep.points):
                log.warning(f"{', '.join(sorted(names))} is taken only as a variable, for as a key: {error}")
                return sweep
        raise


def _renamed(value: Any, names: set[str]) -> Any:
    """With an underscore after each of these variables."""
    if isinstance(value, dict):
        value = {key + "_" * (key in names): _renamed(item, names) for key, item in value.items()}
        return value | ({"against": f"{value['against']}_"} if str(value.get("against")) in names else {})
    if isinstance(value, str):
        return VARIABLE.sub(lambda found: f"{{{found[1]}_}}" if found[1] in names else found[0], value)
    return [_renamed(item, names) for item in value] if isinstance(value, list) else value


def _sweep(document: Mapping[str, Any], folder: Path, classes: dict[str, Own]) -> Sweep:
    checker = _Checker(folder, classes)
    points = list(checker.points(grids_of(document)))
    return Sweep(_plainly_named(points), checker.owns).showing(document.get("measures"), document.get("against"))


class _Checker:
    """It makes each network and reads each protocol once."""

    def __init__(self, folder: Path, classes: Mapping[str, Own]) -> None:
        self.owns = dict(classes)
        self._folder, self._network, self._packed = folder, lru_cache(8)(network), dict[str, str]()

    def points(self, grids: Sequence[Grid]) -> Iterator[Point]:
        """A run that the file names twice is made once."""
        seen = set()
        for number, grid in enumerate(grids, start=1):
            try:
                for given in _combinations(grid):
                    point = self._point(given, grid["seeds"])
                    fresh = {key: run for run in point.runs if (key := identity(run.settings)) not in seen}
                    seen.update(fresh)
                    if fresh:
                        yield point._replace(runs=list(fresh.values()))
            except InputError as error:
                error.args = (f"[[run]] {number}: " * (len(grids) > 1) + str(error),)
                raise

    def _point(self, given: Settings, seeds: Sequence[int]) -> Point:
        """Only the first seed is checked, unless a text holds the seed."""
        first = self._settled(given | {"seed": seeds[0]})
        if "seed" in variables_in(given):
            runs = [first.run, *(self._settled(given | {"seed": seed}).run for seed in seeds[1:])]
        else:
            runs = [first.run._replace(settings=first.run.settings | {"seed": seed}) for seed in seeds]
        label = {"label": filled(given["label"], given)} if "label" in given else {}
        links: dict[Value, int] = {seeds[0]: self._network(*first.run.source).link_count}
        return Point(given | label, str(first.rule), runs, first.measures, links)

    def _settled(self, given: Settings) -> Settled:
        values = {key: filled(value, given) for key, value in given.items()}
        params = {key.removeprefix(PARAMETER): value for key, value in values.items() if key.startswith(PARAMETER)}
        run = Run.within(
            self._folder, {key: value for key, value in values.items() if key in SETTINGS} | joined(params)
        )
        name = str(run.settings.get("protocol", DEFAULT))
        if name not in self.owns and (
            script := find_protocol(run.arguments.get("protocol", name), self._folder).script
        ):
            self.owns[name] = script
        if (own := self.owns.get(name)) and name not in self._packed:
            self._packed[name] = packed(own)
        return settle(self._network(*run.source), run._replace(code=self._packed.get(name)), own)


def _combinations(grid: Grid) -> Iterator[Settings]:
    """Without the variables that a combination does not use."""
    if "topology" not in grid:
        raise InputError('every run needs a topology, as in topology = "random:200,degree=10"')
    axes = ({} if "method" in grid else {"protocol": [DEFAULT]}) | {key: grid[key] for key in grid if key != "seeds"}
    for values in product(*axes.values()):
        given = dict(zip(axes, values, strict=True))
        kept = {*SETTINGS, "label", *variables_in(given)}
        yield {key: value for key, value in given.items() if key in kept or key.startswith(PARAMETER)}


def _plainly_named(points: list[Point]) -> list[Point]:
    """A parameter goes by its own name where nothing else has that."""
    keys, declared = {key for point in points for key in point.given}, {n for point in points for n in point.declared}
    for name in keys & declared:
        raise InputError(f"the name {{{name}}} is taken by a measure; call the variable something else, such as {{n}}")
    taken = RESERVED | keys | declared
    names = {key: key if (name := key.removeprefix(PARAMETER)) in taken else name for key in keys}
    return [point._replace(given={names[key]: value for key, value in point.given.items()}) for point in points]


def _parameters_of(point: Point) -> Iterable[str]:
    return point.given.keys() - SETTINGS.keys() - variables_in(point.given) - {"label"}
