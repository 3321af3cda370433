"""`slotweave verify`: check anyone's schedule."""

from ..terminal.console import print_json, working
from . import flags


def verify(
    source: flags.Source,
    schedule: flags.ScheduleFile,
    rules: flags.Rules,
    timetables: flags.Timetables,
    network: flags.Network,
    output: flags.ScheduleOutput = None,
    json: flags.Json = False,
) -> None:
    """Check a schedule or a timetable, from slotweave or from any other tool.

    The rule, the tree and the way that the network is read are the file's own, unless flags give others.

    \b
    Examples:
      slotweave verify motes.csv slots.json
      slotweave verify motes.csv slots.csv --range 8.5 --hops 3
      slotweave verify motes.csv slots.csv --range 8.5 --rule pseudo --root 1
      slotweave verify motes.csv cells.csv --range 8.5 --channels 4
      slotweave verify trace.k7 slots.json --rule measured
    """
    from ... import schedules
    from ...schedules.files import check_output
    from ..terminal.summary import print_summary

    if output is not None:
        check_output(output, source, schedule, rules.tree)
    with working(f"Checking {schedule}"):
        result = schedules.verify(source, schedule, **rules.given, **timetables.given, **network.given)
    if output is not None:
        schedules.save(result, output)
    if json:
        print_json(result.to_json())
    else:
        print_summary(result, str(schedule) if result.method == "unknown" else None)
    raise SystemExit(0 if result.valid else 1)
