"""`slotweave run`."""

import shlex
import sys
from contextlib import redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ..terminal.console import print_json, tell
from ..terminal.streams import STDERR, STDOUT, diverted
from . import flags, watch_flags
from .flags import option

if TYPE_CHECKING:
    from ...emulator.setup.options import Options

Text = str | None
Whole = int | None

Protocol = Annotated[
    str,
    option(
        "--protocol",
        "NAME",
        "serena (default), dband, vcm, oserena, drand, beacon, cascade, or your own FILE.py:Class or "
        "package.module:Class. With --help, it lists the protocol's parameters.",
        "Protocol",
    ),
]


@dataclass(frozen=True)
class Tuning(flags.Group):
    heading = "Protocol"

    priority: Annotated[
        Text,
        option(
            "--priority",
            "NAME",
            "SERENA's order: degree, line, column, diagonal, center, random, id, descendants, peel.",
        ),
    ] = None
    refine: Annotated[Whole, option("--refine", "N", "Let SERENA recolor N more times, for fewer slots.")] = None
    bands: Annotated[Whole, option("--bands", "D", "d-band's palettes (default: the fewest that are safe).")] = None
    keep: flags.Keep = None
    max_rounds: Annotated[Whole, option("--max-rounds", "N", "Stop a run that is still going after round N.")] = None
    until_stable: Annotated[
        Whole, option("--until-stable", "K", "End as a success once the schedule has been valid for K rounds.")
    ] = None


@dataclass(frozen=True)
class Goal(flags.Group):
    heading = "Rule"

    rule: Annotated[Text, option("--rule", "NAME", "strict, strategic or pseudo (default: the protocol's).")] = None
    hops: flags.Hops = None
    tree: Annotated[Text, option("--tree", "KIND", "bfs (default), shortest, dfs, random, flood, or a JSON file.")] = (
        None
    )
    root: Annotated[Text, option("--root", "NODE", "The root of the tree (default: the first node).")] = None


@dataclass(frozen=True)
class Audience(flags.Group):
    heading = "Watching"

    dashboard: watch_flags.Dashboard = None
    pace: Annotated[float | None, option("--pace", "SECONDS", "Slow down: each round takes at least this long.")] = None
    paused: watch_flags.Paused = False
    focus: watch_flags.Focus = None
    trace: Annotated[Path | None, option("--trace", "FILE", "Record every message, for replay and plot.")] = None
    pcap: Annotated[Path | None, option("--pcap", "FILE", "Capture the UDP datagrams between shards.")] = None


def run(
    source: flags.Source,
    *,
    protocol: Protocol = "serena",
    param: flags.Params = None,
    tuning: Tuning,
    goal: Goal,
    timetables: flags.Timetables,
    network: flags.Network,
    faults: flags.Faults,
    radio: flags.Radio,
    hosts: flags.Hosts,
    audience: Audience,
    output: flags.ScheduleOutput = None,
    json: flags.Json = False,
) -> None:
    """Emulate a distributed protocol, and check its schedule.

    \b
    Examples:
      slotweave run random:500,degree=10 --pace 0.05
      slotweave run motes.csv --range 8.5 --protocol dband --output slots.csv
      slotweave run grid:20x20 --range 2 --hops 3 --protocol vcm
      slotweave run random:200 --loss 0.3 --delay 1:4 --workers 2 --trace lossy.trace
      slotweave run random:100,degree=12 --mac csma --discover auto
      slotweave run motes.csv --range 8.5 --protocol cascade --channels 4 --output cells.json
      slotweave run random:200 --protocol examples/johansson.py:Johansson --param p=0.7
    """
    from ...emulator import AgentError, ShardError
    from ...emulator.setup.options import Options
    from ...schedules.files import save
    from ..dashboard.watching import Watching, watched
    from ..terminal.summary import print_summary

    options = tuning.given | goal.given | timetables.given | faults.given | radio.given | hosts.given
    options |= {"seed": network.seed or 0} | ({"params": flags.parse_params(param)} if param else {})
    checked, watching = Options.of(options), Watching(**audience.given)
    sources = _check_protocol(protocol, checked, output)
    watching.check(checked, output, [*filter(None, (source, goal.tree, tuning.keep, faults.events)), *sources])
    again = "repeat it with: " + shlex.join(["slotweave", *sys.argv[1:]])
    try:
        with watched(lambda: network.load(source), protocol, options, watching) as result:
            if output:
                save(result, output)
            if json:
                print_json(result.to_json())
            else:
                print_summary(result)
    except (AgentError, ShardError) as error:
        tell(f"error: {error}\n{again}")
        raise SystemExit(1) from None
    if not (result.complete and result.valid):
        sys.stdout.flush()
        tell(again)
        raise SystemExit(1)


def _check_protocol(protocol: str, options: "Options", output: Path | None) -> list[str]:
    """Refuse what needs no network to be refused. Returns the files that hold a user's protocol."""
    from ...emulator.setup.protocols import find_protocol
    from ...emulator.setup.values import parameter_values
    from ...schedules.files import check_output
    from ...schedules.rules import Rule

    with diverted(STDOUT, STDERR), redirect_stdout(sys.stderr):
        method, declaration, script = find_protocol(protocol)
    parameter_values(method, declaration, options.params or {}, options.spelled)
    if output:
        check_output(output, timetable=Rule(options.rule or declaration.rules[0]).has_cells)
    return script.files if script else []
