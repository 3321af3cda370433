"""From a schedule and the user's options to the traffic that is played."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from ...files.errors import InputError, in_python_words, log, unknown
from ...files.progress import Task
from ...topologies.loading import check_seed
from ...topologies.topology import Ints
from ..choices import RuleOptions, TreeChoice, choose_tree, find_roots
from ..result import Result
from ..schedule import Schedule
from .beacons import broadcast, fill_cells
from .frame import Frame, frame_of
from .gathering import gather, gather_apart, has_cycle, read_cycle, through_the_cycle, up_the_tree
from .outcome import Playback
from .periodic import Periodic, play_periodic
from .radios import radio_for
from .tally import Tally

TRAFFICS = ("beacon", "gather", "periodic")


@dataclass(frozen=True)
class PlayOptions(RuleOptions):
    """A radio, to use in place of the one that the schedule's rule has in mind; a tree; and periodic traffic."""

    tree: TreeChoice | None = None
    root: Hashable | list[Any] | None = None
    seed: int = 0
    period: float | None = None
    duration: float | None = None
    queue: int | None = None
    retries: int | None = None

    @property
    def periodic(self) -> dict[str, Any]:
        given = {option.name: getattr(self, option.name) for option in fields(Periodic)}
        return {name: value for name, value in given.items() if value is not None}

    def check(self, traffic: str) -> None:
        """Refuse what is wrong whatever the schedule."""
        if traffic not in TRAFFICS:
            raise unknown("traffic", traffic, TRAFFICS)
        if self.periodic and traffic != "periodic":
            raise InputError(f"--{next(iter(self.periodic))} applies only with --traffic periodic")
        Periodic.of(**self.periodic)
        check_seed(self.seed)


@in_python_words()
def play(result: Result, traffic: str = "beacon", **options: Any) -> Playback:
    """Play the result of a run or a plan.

    `beacon` uses every slot or cell once. `gather` sends readings to the root. `periodic` does so every `period`
    seconds for `duration` seconds, through queues of `queue` packets, with `retries` and the measured losses.

    `rule="measured"`, `rho`, or `alpha`, `beta`, `noise` and `power`, choose another radio than that of the result's
    rule. `tree`, `root` and `seed` choose another tree than the result's own, or than the breadth-first one.
    """
    known = [option.name for option in fields(PlayOptions) if option.name not in ("hops", "channels")]
    for name in options:
        if name not in known:
            raise unknown("option", name, known)
    if not isinstance(result, Result):
        raise InputError(f"expected the result of a run or a plan, not {type(result).__name__}")
    if traffic == "periodic":
        options.setdefault("seed", result.seed)
    return play_schedule(result.schedule, result.details, traffic, PlayOptions(**options))


def play_schedule(
    schedule: Schedule,
    details: Mapping[str, Any],
    traffic: str,
    options: PlayOptions,
    name: str = "the schedule",
    task: Task | None = None,
) -> Playback:
    """`details` may hold ORCHID's cycle, unchecked."""
    options.check(traffic)
    topology = schedule.topology
    radio = radio_for(topology, options.choose_rule(topology, schedule.rule), as_measured=traffic == "periodic")
    tally = Tally(radio, task or Task("Playing"))
    if traffic == "beacon" and schedule.cells is None:
        return _broadcast(schedule, options, tally)
    if traffic == "gather" and has_cycle(details):
        cycle = read_cycle(topology, details, name)
        if options.tree is not None or not set(find_roots(topology, options.root)) <= set(cycle.sinks):
            raise InputError(f"{name} has its own routes and sinks, so --tree and --root belong to its plan")
        itinerary = through_the_cycle(schedule, cycle)
        gather(schedule, itinerary, tally)
        return tally.outcome(traffic, itinerary.frame, sinks=_several(itinerary.sinks))

    frame, findings = choose_frame(schedule, details, options, name), {}
    if traffic == "periodic":
        findings = play_periodic(frame, Periodic.of(**options.periodic), options.seed, tally)
    elif traffic == "beacon":
        fill_cells(frame, schedule.rule.channels, tally)
    elif schedule.cells is None:
        gather(schedule, up_the_tree(frame), tally)
    else:
        gather_apart(frame, tally)
    findings |= {"dead_links": frame.dead_links or None, "sinks": _several(frame.sinks)}
    if schedule.cells is not None:
        findings["missing_cells"] = frame.missing_cells or None
    return tally.outcome(traffic, schedule.slots, **findings)


def choose_frame(schedule: Schedule, details: Mapping[str, Any], options: PlayOptions, name: str) -> Frame:
    """The schedule's cells, on its own tree or on the one that the options choose."""
    topology, roots = schedule.topology, find_roots(schedule.topology, options.root)
    if has_cycle(details):
        log.warning(f"ORCHID's highways need packets that merge, so this takes only the colors of {name}, on a tree")
        roots = roots or read_cycle(topology, details, name).sinks[:1]
    parent = choose_tree(topology, options.tree, roots, options.seed, schedule.parent)
    if schedule.cells is not None and (options.tree is not None or parent is not schedule.parent):
        raise InputError(f"{name} has cells for its own tree only, so --tree and --root belong to its plan")
    return frame_of(schedule, parent)


def _broadcast(schedule: Schedule, options: PlayOptions, tally: Tally) -> Playback:
    parent, roots = schedule.parent, find_roots(schedule.topology, options.root)
    if options.tree is not None or roots:
        if not schedule.rule.needs_tree:
            raise InputError(f"--tree and --root do not apply to beacons under the {schedule.rule.name} rule")
        parent = choose_tree(schedule.topology, options.tree, roots, options.seed, parent)
    broadcast(schedule, parent, tally)
    # A tree rule promises that parent and child hear each other, which they cannot where their link is gone.
    dead_links = frame_of(schedule, parent).dead_links if parent is not None and schedule.rule.needs_tree else 0
    tally.sent += 2 * dead_links
    return tally.outcome("beacon", schedule.slots, dead_links=dead_links or None)


def _several(sinks: Ints) -> int | None:
    return len(sinks) if len(sinks) > 1 else None
