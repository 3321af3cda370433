"""A result, for a person to read."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich.text import Text

from ...schedules import Result
from ...schedules.check import MAX_LISTED
from ...topologies import Topology
from .console import console, visible

_SHOWN = 8
"""Conflicts and waiting nodes listed; `--json` has more."""


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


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
    topology = result.schedule.topology
    print_rows(
        subject or result.method,
        f" on {topology.name}: {size_of(topology)}",
        [("verdict", _verdict(result)), *_rows(result)],
    )


def _verdict(result: Result) -> Text:
    faults = []
    if result.clashes:
        more = " or more" if len(result.clashes) >= MAX_LISTED else ""
        faults.append(f"INVALID: {count(len(result.clashes), 'conflict')}{more}")
    if not result.complete:
        word = {"stall": "STALLED", "max-rounds": "STOPPED at --max-rounds", None: "INCOMPLETE"}[result.stopped]
        missing = len(result.undecided)
        faults.append(f"{word}: " + (f"{count(missing, 'node')} undecided" if missing else "nodes were still active"))
    verdict = ("; ".join(faults), "bold red") if faults else ("valid", "bold green")
    return Text.assemble(verdict, f" ({result.schedule.rule})")


def _rows(result: Result) -> Iterator[tuple[str, str]]:
    labels, colors = result.schedule.topology.labels, result.schedule.colors
    yield "slots", f"{result.slots:,} (lower bound {result.lower_bound:,}{', optimal' * result.optimal})"
    if result.rounds:
        yield "rounds", f"{result.rounds:,}"
        kinds = ", ".join(f"{name} {number:,}" for name, number in result.by_type.items() if number)
        yield "messages", f"{result.messages:,}" + f" ({kinds})" * bool(kinds)
        yield "deliveries", f"{result.deliveries:,}"
        yield "bytes", f"{result.bytes:,}" + f" (largest message {result.max_message_bytes:,})" * bool(kinds)
    if result.transport["datagrams"]:
        yield "udp", _plain(result.transport)
    for name, value in result.details.items():
        is_links = name in ("links_added", "links_removed")
        yield name.replace("_", " "), _some([f"{a} - {b}" for a, b in value]) if is_links else _plain(value)
    if absent := sorted(result.schedule.absent):
        yield "absent", _some([labels[node] for node in absent])
    for a, b, reason, seen in result.clashes[:_SHOWN]:
        shared = f"share color {colors[a]}" if colors[a] == colors[b] else f"have colors {colors[a]} and {colors[b]}"
        yield "conflict", f"{labels[a]} and {labels[b]} {shared}: {reason}" + f" (round {seen})" * (seen is not None)
    for label, account in list(result.waiting.items())[:_SHOWN]:
        yield "waiting", f"node {label} waits for {account}"
    if result.undecided:
        yield "undecided", _some(result.undecided)


def _some(items: list[Any]) -> str:
    rest = len(items) - _SHOWN
    return "; ".join(map(str, items[:_SHOWN])) + f" and {rest:,} more" * (rest > 0)


def _plain(value: Any) -> str:
    """A JSON value in a few words. A large collection is only counted."""
    if isinstance(value, dict | list) and len(value) > 12:
        return f"{len(value):,} entries"
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {_plain(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_plain, value))})"
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    return f"{value:,}" if isinstance(value, int) else f"{value:.4g}" if isinstance(value, float) else str(value)
