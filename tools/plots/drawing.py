"""`plot`: the picture of a result, of a saved schedule, or of a trace."""

from collections.abc import Hashable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ...files.errors import InputError, flag_of, in_python_words, unknown
from ...schedules import Result
from ...schedules.check import count_exposed, find_conflicts, find_orphans
from ...schedules.saved import OPTIONS, Opened, open_saved
from ...topologies.generators import is_generator
from ...topologies.layout import places
from ...topologies.topology import label_of
from ..terminal.console import working
from ..terminal.summary import count
from . import timetable
from .figures import Picture, Size, check_picture, save_picture, title_of
from .network import Map, check_slot
from .page import Page, compose
from .runs import animate, draw_run
from .view import View


@in_python_words()
def plot(
    source: Any,
    schedule: Any = None,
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
    """Draw a `Result`, a network with a `schedule` as for `verify`, or the file of a trace, as a matplotlib figure.

    The keywords are the flags of `slotweave plot`. `output` saves the picture too; for a `.gif`, the figure that is
    returned is the last frame.
    """
    options = {name: value for name, value in options.items() if value is not None}
    for name in options.keys() - set(OPTIONS):
        raise unknown("option", name, OPTIONS)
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
    with working("Drawing"):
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


def _draw_schedule(source: Any, saved: Any, view: View, options: Mapping[str, Any]) -> Picture:
    view.refuse("node", "type", "round", to="a schedule")
    opened, result = _judged(source, saved, options)
    schedule, name = opened.schedule, str(saved) if isinstance(saved, str | PathLike) else "slots"
    charts = ("map",) if schedule.cells is None else ("timetable", "map")
    chart = view.chart_among("a schedule" if schedule.cells is None else "a timetable", *charts) or charts[0]
    check_slot(view.slot, schedule.slots)
    summary, topology = result.summary(), schedule.topology
    facts = [count(len(topology), "node"), count(topology.link_count, "link"), count(schedule.slots, "slot")]
    facts += [] if schedule.cells is None else [count(len(schedule.cells), "cell")]
    facts += [(summary.faults or "valid") + summary.basis, *summary.caveats.split("; ")[1:]]
    title = title_of(name if opened.method == "unknown" else opened.method, topology)
    points = places(topology) if chart == "map" else None

    def draw(page: Page) -> None:
        page.head(title, facts, alarming=bool(summary.faults))
        if points is None:
            timetable.Chart(schedule, result.clashes, view.slot).draw(page)
        else:
            Map(page, opened, name, points, result.clashes, view.slot).explain()

    return compose(draw, view.size)


def _judged(source: Any, saved: Any, options: Mapping[str, Any]) -> tuple[Opened, Result]:
    if saved is not None:
        opened = open_saved(source, saved, uses_tree=True, **options)
        schedule = opened.schedule
        faults = {"exposed": count_exposed(schedule), "orphan_ids": find_orphans(schedule)}
        return opened, Result(schedule, find_conflicts(schedule), lower_bound=0, **faults)  # no picture shows a bound
    if not isinstance(source, Result):
        raise InputError("plot takes a result, a network and its schedule, or the file of a trace")
    for name in options:
        raise InputError(f"{flag_of(name)} does not apply to a result, which has its network and its rule")
    return Opened(source.schedule, {"method": source.method, **source.details}), source
