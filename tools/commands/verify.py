"""`slotweave verify`: check anyone's schedule."""

import typer

from ..terminal.console import print_json, working
from . import flags, rule_flags


def verify(
    source: flags.Source,
    schedule: rule_flags.ScheduleFile,
    rule: rule_flags.RuleName = None,
    hops: rule_flags.Hops = None,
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
    output: flags.ScheduleOutput = None,
) -> None:
    """Check a schedule, from slotweave or from any other tool.

    The rule, its parameters and the tree are the file's own, unless flags give others.

    \b
    Examples:
      slotweave verify grid:20x20 slots.json
      slotweave verify motes.csv slots.csv --range 8.5 --hops 3
      slotweave verify motes.csv slots.csv --range 8.5 --rule pseudo --root 1
      slotweave verify motes.csv slots.csv --range 8.5 --rho 2
    """
    from ...schedules.files import check_output, save
    from ...schedules.result import judge
    from ...schedules.saved import ScheduleFlags, open_schedule
    from ..terminal.summary import print_summary

    if output is not None:
        check_output(output, source, schedule, tree)
    topology = flags.network(source, range, seed, format, min_pdr, site)
    with working(f"Checking {schedule}"):
        given = ScheduleFlags(rule, hops, rho, alpha, beta, noise, power, tree, root or [], seed)
        opened = open_schedule(topology, schedule, given)
        checked = opened.schedule.rule
        parameters = {"rule": checked.name, **checked.parameters}
        result = judge(opened.schedule, method=opened.method, seed=seed, parameters=parameters)
    if output is not None:
        save(result, output)
    if json:
        print_json(result.to_json())
    else:
        print_summary(result, str(schedule) if opened.method == "unknown" else None)
    raise typer.Exit(0 if result.valid else 1)
