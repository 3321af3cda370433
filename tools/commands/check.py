"""`slotweave check`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from ..terminal.console import print_json
from . import flags
from .flags import option
from .run import Goal, Tuning


@dataclass(frozen=True)
class Search(flags.Group):
    heading = "Search"

    budget: Annotated[float | None, option("--budget", "SECONDS", "How long to search (default 60).")] = None
    nodes: Annotated[int | None, option("--nodes", "N", "The most nodes in a network (default 60).")] = None
    samples: Annotated[
        int | None, option("--samples", "N", "How many random networks to try (default: as many as fit).")
    ] = None
    seed: Annotated[int | None, option("--seed", "N", "Seed of the search (default 0).")] = None
    churn: Annotated[
        bool | None,
        option("--churn/--no-churn", None, "Add random link changes and crashes (default: if the agent handles them)."),
    ] = None
    expect: Annotated[
        str | None, option("--expect", "FILE.py:function", "Also fail where this function of a result gives false.")
    ] = None
    case: Annotated[str | None, option("--case", "JSON", "Run only this case, as a failed check prints it.")] = None


def check(
    protocol: Annotated[
        str, flags.argument(metavar="PROTOCOL", help="A built-in protocol, FILE.py:Class or package.module:Class.")
    ],
    *,
    param: flags.Params = None,
    tuning: Annotated[Tuning, flags.Without("keep")],
    goal: Annotated[Goal, flags.Without("tree", "root")],
    tree: Annotated[
        str | None, option("--tree", "KIND", "bfs (default), shortest, dfs, random, flood, or all.", "Rule")
    ] = None,
    timetables: flags.Timetables,
    search: Search,
    delay: Annotated[
        str | None, option("--delay", "A:B", "Each message takes from A to B rounds (default: any number).", "Faults")
    ] = None,
    faults: Annotated[flags.Faults, flags.Without("delay")],
    radio: flags.Radio,
    output: Annotated[
        Path | None, option("--output", "FOLDER", "Save a failure's network, trace and report.", flags.OUTPUT)
    ] = None,
    json: flags.Json = False,
) -> None:
    """Hunt for a network and a timing on which a protocol fails, and shrink it.

    It tries every delivery order on small networks, and random networks with delays and the faults that you ask for.
    A protocol that relies on lockstep rounds says so with --delay 1:1.

    \b
    Examples:
      slotweave check mine.py:MyAgent --hops 1
      slotweave check dband --param bands=2 --output failure
      slotweave check serena --loss 0.2 --budget 300
    """
    from ..checking import checker
    from ..checking.report import CheckFailed

    given = tuning.given | goal.given | timetables.given | search.given | faults.given | radio.given
    try:
        report = checker.check(
            protocol, params=flags.parse_params(param), tree=tree, delay=delay, output=output, progress=True, **given
        )
    except CheckFailed as failed:
        report = failed.report
    if json:
        print_json(report.to_json())
    else:
        print(report)
    raise SystemExit(0 if report.ok else 1)
