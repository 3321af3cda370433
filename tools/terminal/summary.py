"""A result, for a person to read."""

from collections.abc import Sequence

from rich.text import Text

from ...schedules import Result
from ...schedules.summary import count
from ...topologies import Topology
from .console import console, visible

__all__ = ["count", "print_rows", "print_summary", "size_of"]


def size_of(topology: Topology) -> str:
    return f"{count(len(topology), 'node')}, {count(topology.link_count, 'link')}"


def print_rows(subject: str, rest: str, rows: Sequence[tuple[str, str | Text]]) -> None:
    """A heading with its subject in bold, and named values below it."""
    console().print(Text.assemble((visible(subject), "bold"), visible(rest)))
    width = max(len(name) for name, _ in rows) + 2
    for name, text in rows:
        console().print(
            Text.assemble("  ", (name.ljust(width), "dim"), visible(text) if isinstance(text, str) else text)
        )


def print_summary(result: Result, subject: str | None = None) -> None:
    summary = result.summary()
    word = (summary.faults, "bold red") if summary.faults else ("valid", "bold green")
    verdict = Text.assemble(word, summary.basis, (summary.caveats, "bold yellow"))
    print_rows(subject or result.method, f" on {summary.network}", [("verdict", verdict), *summary.rows()])
