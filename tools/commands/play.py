"""`slotweave play`: send traffic over a schedule or a timetable, slot by slot."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from ..terminal.console import print_json, working
from . import flags

if TYPE_CHECKING:
    from ...schedules.playback import Playback

Traffic = Annotated[
    str,
    flags.option(
        "--traffic",
        "KIND",
        "beacon (default): every slot or cell is used once. gather: one reading from each node travels to the root. "
        "periodic: readings keep coming, and wait in queues.",
        "Traffic",
    ),
]


@dataclass(frozen=True)
class Periodic(flags.Group):
    heading = "Periodic traffic"

    period: Annotated[
        float | None,
        flags.option("--period", "SECONDS", "Each node makes a packet, or its demand, this often (default 10)."),
    ] = None
    duration: Annotated[
        float | None,
        flags.option("--duration", "SECONDS", "Make packets for this long (default: 100 periods, and at least 600)."),
    ] = None
    queue: Annotated[int | None, flags.option("--queue", "N", "The packets that a node can hold (default 16).")] = None
    retries: Annotated[int | None, flags.option("--retries", "N", "Tries after a packet's first (default 7).")] = None


def play(
    source: flags.Source,
    schedule: flags.ScheduleFile,
    *,
    traffic: Traffic = "beacon",
    periodic: Periodic,
    rules: Annotated[flags.Rules, flags.Without("hops")],
    timetables: flags.Timetables,
    network: flags.Network,
    json: flags.Json = False,
) -> None:
    """Send traffic over a schedule or a timetable, and measure delivery, delay and energy.

    Transmissions in one slot collide as the rule has it: by links, as measured, by --rho, or by SINR. The exit status
    is 1 if a packet is lost, other than a beacon off the tree of a pseudo-schedule.

    \b
    Examples:
      slotweave play grid:20x20 slots.json
      slotweave play grid:20x20 slots.json --rho 2
      slotweave play disk:30 orchid.json --traffic gather
      slotweave play motes.csv cells.json --traffic periodic --period 2
    """
    from dataclasses import replace

    from ...files.errors import log
    from ...schedules.check import count_exposed, find_conflicts
    from ...schedules.playback import PlayOptions, play_schedule
    from ...schedules.saved import open_saved

    # A radio's flags choose the radio alone: the schedule keeps its own rule, and so the order of its slots.
    radio = rules.rule if rules.rule in ("interference", "sinr") else None
    options = PlayOptions(**rules.given | {"rule": radio}, **periodic.given)
    options.check(traffic)
    tree = {"tree": rules.tree, "root": rules.root} if rules.rule in ("pseudo", "strategic") else {}
    with working(f"Playing {schedule}") as task:
        opened = open_saved(source, schedule, rule=rules.rule, **tree, **timetables.given, **network.given)
        played = play_schedule(
            opened.schedule, opened.document, traffic, replace(options, seed=opened.seed), str(schedule), task
        )
        rule = opened.schedule.rule
        off_tree = rule.name == "pseudo" and played.tree_collisions == 0
        sound = played.sent - played.delivered == (played.collisions if off_tree else 0)
        if sound and find_conflicts(opened.schedule):
            log.warning(f"{schedule} is INVALID ({rule}), though this traffic did not show it; verify says why")
        elif sound and played.radio == "links" and (exposed := count_exposed(opened.schedule)):
            log.warning(f"{exposed:,} reception(s) are exposed to senders too weak for a link; try --rule measured")
    if json:
        print_json(played.to_json())
    else:
        _print(played, sound, f"{schedule} on {opened.schedule.topology.name}")
    raise SystemExit(0 if sound else 1)


def _print(played: "Playback", sound: bool, subject: str) -> None:
    from rich.text import Text

    from ..terminal.summary import count, print_rows

    packets = count(played.sent, "reading" if played.traffic == "gather" else "packet")
    # Rounded down, so that only a delivery of everything reads 100%.
    share = f" ({1000 * played.delivered // played.sent / 10:g}%)" if played.period and played.sent else ""
    sinks = f", to {played.sinks:,} sinks" if played.sinks else ""
    delivered = Text(f"{played.delivered:,} of {packets}{share}{sinks}", "bold green" if sound else "bold red")
    on_tree = "" if played.tree_collisions is None else f" ({played.tree_collisions:,} on tree links)"
    rows = [("delivered", delivered), ("collisions", f"{played.collisions:,}{on_tree}")]
    if played.dead_links:
        rows.append(("dead links", f"the network lacks {count(played.dead_links, 'link')} of the tree"))
    if played.missing_cells:
        rows.append(("missing cells", f"{played.missing_cells:,}, for the packets of one frame"))
    rows += _periodic_rows(played) if played.period else _rows(played)
    print_rows(played.traffic, f" over {subject}", [*rows, ("radio", played.radio)])


def _rows(played: "Playback") -> Iterator[tuple[str, str]]:
    from ..terminal.summary import count

    yield "delay", f"mean {played.mean_delay:,.1f}, most {count(played.max_delay, 'slot')}"
    yield "cycles", f"{played.cycles:,} of {count(played.frame, 'slot')}"
    yield "energy", f"{count(played.energy, 'awake slot')}, {count(played.transmissions, 'transmission')}"


def _periodic_rows(played: "Playback") -> Iterator[tuple[str, str]]:
    causes = {"queue": "at full queues", "retries": "out of retries", "no_cell": "at nodes with no cell"}
    if lost := [f"{number:,} {causes[cause]}" for cause, number in (played.lost or {}).items() if number]:
        yield "lost", ", ".join(lost)
    if played.delivered:
        yield "latency", f"mean {played.mean_latency:,.3f} s, most {played.max_latency:,.2f} s"
    yield "peak queue", f"{played.peak_queue:,} of {played.queue:,}"
    busiest = f"the busiest node, {played.busiest}, has {played.busiest_duty_cycle:.2%}"
    yield "duty cycle", f"mean {played.duty_cycle:.2%}; {busiest}"
    if played.load:
        overloaded = ": OVERLOADED" * (played.load > 1)
        yield "load", f"node {played.bottleneck} needs {played.load:,.0%} of its cells{overloaded}"
    yield "traffic", f"every {played.period:,g} s for {played.duration:,g} s, retries {played.retries}"
    yield "frame", f"{played.frame:,} x 10 ms"
