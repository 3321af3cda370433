"""`slotweave run`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from ..terminal.console import print_json, tell
from . import flags, watch_flags
from .flags import option

Text = str | None
Whole = int | None
Chance = float | None

_NOT_EMULATOR_OPTIONS = ("source", "range", "format", "min_pdr", "site", "output", "json", "protocol")
_WATCHING = ("dashboard", "pace", "trace", "pcap")


def run(
    source: flags.Source,
    protocol: Annotated[
        str, option("--protocol", "NAME", "serena (default), dband, vcm, oserena, drand, or your own FILE.py:Class.")
    ] = "serena",
    hops: Annotated[Whole, option("--hops", "H", "Nodes within this many links must differ (default 2).")] = None,
    rule: Annotated[Text, option("--rule", "RULE", "strict, strategic or pseudo (default: the protocol's).")] = None,
    priority: Annotated[
        Text,
        option(
            "--priority",
            "NAME",
            "SERENA's order: degree, line, column, diagonal, center, random, id, descendants, peel.",
        ),
    ] = None,
    refine: Annotated[Whole, option("--refine", "N", "Let SERENA recolor N more times, for fewer slots.")] = None,
    root: Annotated[Text, option("--root", "NODE", "The root of the tree (default: the first node).")] = None,
    tree: Annotated[
        Text, option("--tree", "KIND", "bfs (default), shortest, dfs, random, flood, or a JSON file.")
    ] = None,
    bands: Annotated[Whole, option("--bands", "D", "d-band's palettes (default: the fewest that are safe).")] = None,
    max_rounds: Annotated[Whole, option("--max-rounds", "N", "Stop a run that is still going after round N.")] = None,
    range: flags.Range = None,
    format: flags.Format = None,
    min_pdr: flags.MinPdr = None,
    site: flags.Site = None,
    seed: flags.Seed = 0,
    transport: Annotated[Text, option("--transport", "KIND", "memory (default), or udp for every message.")] = None,
    workers: Annotated[Whole, option("--workers", "N", "Split the network over N local processes.")] = None,
    scheduler: Annotated[
        Text, option("--scheduler", "ADDRESS", "Run one shard on each worker of a Dask cluster.")
    ] = None,
    bind: Annotated[
        Text, option("--bind", "HOST", "The address for this machine's sockets (default: loopback).")
    ] = None,
    port: Annotated[Whole, option("--port", "P", "Use UDP port P here, and P+1, P+2, ... for the shards.")] = None,
    clock: Annotated[Text, option("--clock", "KIND", "rounds (default), or free: no barrier between rounds.")] = None,
    delay: Annotated[Text, option("--delay", "A:B", "Each message takes from A to B rounds (default 1:1).")] = None,
    loss: Annotated[Chance, option("--loss", "P", "The chance that a receiver misses a frame.")] = None,
    duplicate: Annotated[Chance, option("--duplicate", "P", "The chance that it gets a frame twice.")] = None,
    reorder: Annotated[Chance, option("--reorder", "P", "The chance that a frame is held back.")] = None,
    raw: Annotated[bool, option("--raw", None, "Remove the link layer that repairs those faults.")] = False,
    events: Annotated[Path | None, option("--events", "FILE", "Crashes, partitions and link changes, in TOML.")] = None,
    dashboard: watch_flags.Dashboard = None,
    pace: Annotated[
        float | None, option("--pace", "SECONDS", "Slow down: each round takes at least this long.")
    ] = None,
    trace: Annotated[Path | None, option("--trace", "FILE", "Record every message, for replay and plot.")] = None,
    pcap: Annotated[Path | None, option("--pcap", "FILE", "Capture the UDP datagrams between shards.")] = None,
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
      slotweave run grid:9x9 --protocol examples/by_rank.py:ByRank --hops 1
    """
    options = {name: value for name, value in locals().items() if name not in _NOT_EMULATOR_OPTIONS + _WATCHING}
    from ...emulator import AgentError, ShardError
    from ...emulator.setup.options import Options
    from ...schedules.files import check_output, save
    from ..dashboard.watching import Watching, watch
    from ..terminal.summary import print_summary

    checked, watching = Options.of(options), Watching(dashboard, pace, trace, pcap)
    if output:
        check_output(output)
    watching.check(checked, output, [path for path in (source, tree, events, protocol.rpartition(":")[0]) if path])
    again = "repeat it with: " + shlex.join(["slotweave", *sys.argv[1:]])
    try:
        result = watch(lambda: flags.network(source, range, seed, format, min_pdr, site), protocol, options, watching)
    except (AgentError, ShardError) as error:
        tell(f"error: {error}\n{again}")
        raise typer.Exit(1) from None
    if json:
        print_json(result.to_json())
    else:
        print_summary(result)
    if output:
        save(result, output)
    if not (result.complete and result.valid):
        sys.stdout.flush()
        tell(again)
        raise typer.Exit(1)
