"""`slotweave play`: send traffic over a schedule, slot by slot."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..terminal.console import print_json, working
from . import flags, rule_flags

if TYPE_CHECKING:
    from ...schedules.playback import Playback

Traffic = Annotated[
    str,
    flags.option(
        "--traffic", "KIND", "beacon (default): everyone broadcasts once. gather: all readings travel to the root."
    ),
]


def play(
    source: flags.Source,
    schedule: rule_flags.ScheduleFile,
    traffic: Traffic = "beacon",
    rule: rule_flags.RuleName = None,
    tree: rule_flags.Tree = None,
    root: rule_flags.Roots = None,
    rho: rule_flags.Rho = None,
    alpha: rule_flags.Alpha = None,
    beta: rule_flags.Beta = None,
    noise: rule_flags.Noise = None,
    power: rule_flags.Power = None,
    range: flags.Range = None,
    format: flags.Format = None,
    min_pdr: flags.MinPdr = None,
    site: flags.Site = None,
    seed: flags.Seed = 0,
    json: flags.Json = False,
) -> None:
    """Send traffic over a schedule, and measure delivery, delay and energy.

    Transmissions in one slot collide as the schedule's rule has it: by links, by --rho, or by SINR. The exit status is
    1 if a packet is lost, other than a beacon off the tree of a pseudo-schedule.

    \b
    Examples:
      slotweave play grid:20x20 slots.json
      slotweave play grid:20x20 slots.json --rho 2
      slotweave play disk:30 orchid.json --range 2 --traffic gather
    """
    from ...schedules.playback import PlayOptions, play_schedule
    from ...schedules.saved import ScheduleFlags, open_schedule

    topology = flags.network(source, range, seed, format, min_pdr, site)
    with working(f"Playing {schedule}"):
        opened = open_schedule(topology, schedule, ScheduleFlags(rule))
        radio = rule if rule in ("interference", "sinr") else None
        options = PlayOptions(radio, None, rho, alpha, beta, noise, power, tree, root, seed)
        played = play_schedule(*opened, traffic, options, str(schedule))
    off_tree = opened.schedule.rule.name == "pseudo" and played.tree_collisions == 0
    sound = played.sent - played.delivered == (played.collisions if off_tree else 0)
    if json:
        print_json(played.to_json())
    else:
        _print(played, sound, f"{schedule} on {topology.name}")
    raise typer.Exit(0 if sound else 1)


def _print(played: "Playback", sound: bool, subject: str) -> None:
    from rich.text import Text

    from ..terminal.summary import count, print_rows

    packets = count(played.sent, "reading" if played.traffic == "gather" else "packet")
    on_tree = "" if played.tree_collisions is None else f" ({played.tree_collisions:,} on tree links)"
    rows = {
        "delivered": Text(f"{played.delivered:,} of {packets}", "bold green" if sound else "bold red"),
        "collisions": f"{played.collisions:,}{on_tree}",
        "delay": f"mean {played.mean_delay:,.1f}, most {count(played.max_delay, 'slot')}",
        "cycles": f"{played.cycles:,} of {count(played.frame, 'slot')}",
        "energy": f"{count(played.energy, 'awake slot')}, {count(played.transmissions, 'transmission')}",
        "radio": played.radio,
    }
    print_rows(played.traffic, f" over {subject}", list(rows.items()))
