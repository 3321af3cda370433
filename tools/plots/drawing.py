"""`plot`: the picture of a result, of a saved schedule, or of a trace."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from ...files.errors import InputError, flag_of, in_python_words, unknown
from ...schedules import Result
from ...schedules.check import find_conflicts
from ...schedules.saved import Opened, ScheduleFlags, open_schedule
from ...topologies.generators import is_generator
from ...topologies.layout import places
from ...topologies.loading import READING, as_topology
from ...topologies.topology import label_of
from ..terminal.console import working
from .figures import Picture, Size, check_picture, save_picture
from .network import Map, check_slot, head
from .page import Page, compose
from .runs import animate, draw_run
from .view import View

_RULE_OPTIONS = tuple(field.name for field in fields(ScheduleFlags))


@in_python_words()
def plot(
    source: Any,
    schedule: str | Path | None = None,
    *,
    output: str | Path | None = None,
    size: str | float | tuple[float, float] | None = None,
    chart: str | None = None,
    slot: int | None = None,
    round: int | str | None = None,
    node: Hashable | list[Hashable] | None = None,
    type: str | Sequence[str] | None = None,
    **options: Any,
) -> Picture:
    """Draw a `Result`, a network with the file of its `schedule`, or the file of a trace, as a matplotlib figure.

    The keywords are the flags of `slotweave plot`. `output` saves the picture too; for a `.gif`, the figure that is
    returned is the last frame.
    """
    options = {name: value for name, value in options.items() if value is not None}
    for name in options.keys() - {*READING, *_RULE_OPTIONS}:
        raise unknown("option", name, (*READING, *_RULE_OPTIONS))
    nodes, types = ([label_of(each) for each in _listed(given)] for given in (node, type))
    view = View(Size.of(size), chart, slot, None if round is None else str(round), nodes, types)
    path = None if output is None else Path(output)
    if path:
        inputs = [each for each in (source, schedule, options.get("tree")) if isinstance(each, str | Path)]
        check_picture(path, *inputs, also=(".gif",))
    is_trace = schedule is None and isinstance(source, str | PathLike)
    if is_trace:
        _check_trace(source, options)
    if path and path.suffix.lower() == ".gif":
        if not is_trace:
            raise InputError(f"{path} would be an animation, which needs a trace: make one with --trace")
        return animate(Path(source), view, path)
    with working(f"Drawing {source if is_trace else schedule or 'the result'}"):
        picture = draw_run(Path(source), view) if is_trace else _draw_schedule(source, schedule, view, options)
        if path:
            save_picture(lambda: picture, path)
    return picture


def _listed(given: Any) -> Sequence[Any]:
    """A tuple of numbers is one node of a networkx grid."""
    if isinstance(given, list) or (isinstance(given, tuple) and all(isinstance(each, str) for each in given)):
        return given
    return [] if given is None else [given]


def _check_trace(source: Any, options: Mapping[str, Any]) -> None:
    if isinstance(source, str) and is_generator(source):
        raise InputError(f"{source} is a network, so a SCHEDULE must follow it")
    for name in options:
        raise InputError(f"{flag_of(name)} does not apply to a trace; for a network, give its SCHEDULE too")


def _draw_schedule(source: Any, path: str | Path | None, view: View, options: Mapping[str, Any]) -> Picture:
    view.refuse("node", "type", "round", to="a schedule")
    opened, name = _opened(source, path, options), str(path or "the result")
    schedule = opened.schedule
    view.chart_among("a schedule", "map")
    check_slot(view.slot, schedule.slots)
    conflicts, points = find_conflicts(schedule), places(schedule.topology)

    def draw(page: Page) -> None:
        head(page, opened, name, conflicts)
        Map(page, opened, name, points, conflicts, view.slot).explain()

    return compose(draw, view.size)


def _opened(source: Any, path: str | Path | None, options: Mapping[str, Any]) -> Opened:
    if isinstance(source, Result) and path is None:
        for name in options:
            raise InputError(f"{flag_of(name)} does not apply to a result, which has its network and its rule")
        return Opened(source.schedule, {"method": source.method, **source.details})
    if not isinstance(path, str | PathLike):
        raise InputError("plot takes a result, a network and the file of its schedule, or the file of a trace")
    rules = {name: options[name] for name in _RULE_OPTIONS if name in options}
    flags = ScheduleFlags(**rules | {"root": [label_of(root) for root in _listed(rules.get("root"))]})
    topology = as_topology(source, flags.seed, **{name: options[name] for name in READING if name in options})
    return open_schedule(topology, path, flags, uses_tree=True)
