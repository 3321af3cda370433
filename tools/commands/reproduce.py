"""`slotweave reproduce`: recompute the results of the papers."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ..terminal.console import console, print_json, tell
from . import flags

if TYPE_CHECKING:
    from ..reproductions.report import Report

Name = Annotated[
    str | None, flags.argument(metavar="[NAME]", help="A name from --list, or vcm or orchid for all of a paper.")
]


def reproduce(
    name: Name = None,
    full: Annotated[bool, flags.option("--full", None, "Use the papers' sample sizes. This takes hours.")] = False,
    plots: Annotated[Path | None, flags.option("--plots", "FOLDER", "Save the plots there, as NAME.png.")] = None,
    output: Annotated[Path | None, flags.option("--output", "FILE", "Save the findings: .json.")] = None,
    names: Annotated[bool, flags.option("--list", None, "List the reproductions, and run none.")] = False,
    json: flags.Json = False,
) -> None:
    """Recompute the papers' results, and print published beside measured.

    Where the two differ, the known cause is given. The exit status is 1 if no cause accounts for a difference.

    \b
    Examples:
      slotweave reproduce --plots figures
      slotweave reproduce vcm
      slotweave reproduce orchid-delay --full --output delay.json
    """
    from json import dumps

    from ...files.errors import InputError
    from ...files.output import write_lines
    from ..reproductions.catalog import REPRODUCTIONS, select
    from ..reproductions.display import print_report, save_plot
    from ..reproductions.report import FULL, QUICK

    chosen = {key: REPRODUCTIONS[key] for key in select(name)}
    if names:
        if full or plots or output:
            raise InputError("--full, --plots and --output do not apply with --list, which runs nothing")
        _list({key: reproduction.title for key, reproduction in chosen.items()}, json)
        return
    pictures = [key for key, reproduction in chosen.items() if reproduction.has_plot]
    if plots is not None and not pictures:
        raise InputError(f"--plots does not apply to {name}: the paper has no plot of it")
    _prepare(output, plots, pictures)

    reports: dict[str, Report] = {}
    for number, (key, reproduction) in enumerate(chosen.items(), start=1):
        tell(f"[{number}/{len(chosen)}] {key}")
        reports[key] = report = reproduction.measure(FULL if full else QUICK)
        if output is not None:  # after each one, so that an interruption keeps what hours have found
            write_lines(output, [dumps(_document(reports, full))])
        if plots is not None and report.plot is not None:
            save_plot(report.plot, plots / f"{key}.png")
        if not json:
            print_report(key, reproduction.title, report)
    document = _document(reports, full)
    if json:
        print_json(document)
    else:
        totals = "{reproduced} reproduced; not reproduced: {explained} for a known cause, {unexplained} for none"
        console().print(totals.format_map(document))
    if pictures:
        tell("--plots FOLDER would also save the plots" if plots is None else f"The plots are in {plots}")
    raise SystemExit(1 if document["unexplained"] else 0)


def _document(reports: "dict[str, Report]", full: bool) -> dict[str, Any]:
    from ..reproductions.catalog import REPRODUCTIONS

    findings = [finding for report in reports.values() for finding in report.findings]
    return {
        "format": 1,
        "full": full,
        "reproduced": sum(finding.reproduced is True for finding in findings),
        "explained": sum(finding.why is not None for finding in findings),
        "unexplained": sum(finding.unexplained for finding in findings),
        "reproductions": {key: {"title": REPRODUCTIONS[key].title, **reports[key].to_json()} for key in reports},
    }


def _list(titles: dict[str, str], json: bool) -> None:
    if json:
        print_json(titles)
    else:
        print("\n".join(f"{key:20}{title}" for key, title in titles.items()))


def _prepare(output: Path | None, plots: Path | None, pictures: list[str]) -> None:
    """Report now what would keep the results from being saved."""
    from ...files.errors import InputError
    from ...files.output import check_writable

    if output is not None:
        if output.suffix.lower() != ".json":
            raise InputError(f"--output {output}: the findings are saved as .json; --plots FOLDER saves the plots")
        check_writable(output)
    if plots is not None:
        import_module("matplotlib")
        try:
            plots.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {plots}: {error.strerror}") from None
        for name in pictures:
            check_writable(plots / f"{name}.png")
