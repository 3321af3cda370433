"""`slotweave export`: write a schedule or a timetable for other software."""

import shlex
from pathlib import Path
from typing import Annotated

from ..terminal.console import print_json, working
from . import flags
from .play import Periodic

To = Annotated[str, flags.option("--to", "NAME", "contiki-ng: C source. tsch-sim: a simulation.", "Target")]
Output = Annotated[Path, flags.option("--output", "FOLDER", "Where the files go. Yours there are kept.", "Target")]


def export(
    source: flags.Source,
    schedule: flags.ScheduleFile,
    to: To,
    output: Output,
    periodic: Periodic,
    rules: flags.Rules,
    timetables: flags.Timetables,
    network: flags.Network,
    json: flags.Json = False,
) -> None:
    """Write a schedule or a timetable for Contiki-NG or TSCH-Sim, with its routes and a table of node ids.

    A schedule with no tree gets a breadth-first one; --tree and --root choose another. An invalid schedule is exported
    too, with a warning and exit status 1.

    \b
    Examples:
      slotweave export motes.csv cells.json --to tsch-sim --output sim --period 2
      slotweave export motes.csv slots.json --to contiki-ng --output firmware --root 1
    """
    from dataclasses import replace

    from ...schedules.exports.folder import Folder
    from ...schedules.exports.targets import bundle_for, check_target
    from ...schedules.playback import PlayOptions
    from ...schedules.result import judge
    from ...schedules.saved import open_saved
    from ..terminal.summary import print_rows, size_of

    options = PlayOptions(tree=rules.tree, root=rules.root, **periodic.given)
    check_target(to, options)
    folder = Folder(output, to)
    with working(f"Exporting {schedule}"):
        opened = open_saved(source, schedule, uses_tree=True, **rules.given, **timetables.given, **network.given)
        result = judge(opened.schedule)
        bundle = bundle_for(to, result, opened.document, replace(options, seed=opened.seed), str(schedule))
        written = folder.write(bundle.files, bundle.starters)
    if json:
        facts = {"to": to, "output": str(output), "files": written, "valid": result.valid, "rule": result.rule}
        print_json(facts | {"nodes": result.nodes, "slots": result.slots, "slotframe": bundle.slotframe})
    else:
        topology = opened.schedule.topology
        rows = [
            ("verdict", f"{'valid' if result.valid else 'INVALID'} ({opened.schedule.rule})"),
            ("slots", f"{result.slots:,}, in a slotframe of {bundle.slotframe:,}"),
            ("wrote", f"{', '.join(written)} in {output}"),
            *(("kept", f"your own {name}") for name in bundle.starters if name not in written),
            ("next", bundle.usage.replace("FOLDER", shlex.quote(str(output)))),
        ]
        print_rows(to, f" from {schedule} on {topology.name}: {size_of(topology)}", rows)
    raise SystemExit(0 if result.valid else 1)
