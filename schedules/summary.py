"""A result in words, for a terminal or a notebook. It is told from the result's JSON keys, so all three agree."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import Any

from .check import MAX_LISTED
from .rules import Rule

_SHOWN = 8
"""Conflicts and nodes listed; the JSON has more."""
_ONLY_IN_JSON = ("routes", "rim", "highways", "aggregators", "representatives")
"""Details that list nodes. A summary has no room for them."""


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


@dataclass(frozen=True)
class Summary:
    facts: dict[str, Any]
    """The result's JSON, but for the slots and parents."""
    rule: Rule
    details: dict[str, Any]
    cells: int | None

    @property
    def network(self) -> str:
        return f"{self.facts['topology']}: {count(self.facts['nodes'], 'node')}, {count(self.facts['links'], 'link')}"

    @property
    def faults(self) -> str:
        """What is wrong, or nothing."""
        facts, faults = self.facts, []
        found = [count(len(facts[f"{noun}s"]), noun) for noun in ("conflict", "orphan") if facts.get(f"{noun}s")]
        if len(facts["conflicts"]) >= MAX_LISTED:
            found[0] += " or more"
        if found:
            faults.append(f"INVALID: {', '.join(found)}")
        if not facts["complete"]:
            left = facts["undecided"]
            state = f"{count(len(left), 'node')} undecided" if left else "nodes were still active"
            faults.append(f"{self._ending}: {state}")
        return "; ".join(faults)

    @property
    def caveats(self) -> str:
        """What the rule does not judge, and yet costs packets. It stands beside the verdict."""
        facts, caveats = self.facts, []
        if exposed := facts.get("exposed"):
            caveats.append(f"{count(exposed, 'reception')} exposed")
        if short := facts.get("short_of_tries"):
            caveats.append(f"{count(short, 'link')} short of cells for retries")
        if missed := facts.get("radio", {}).get("links_missed"):
            caveats.append(f"discovery missed {count(missed, 'link')}")
        return "".join(f"; {caveat}" for caveat in caveats)

    @property
    def basis(self) -> str:
        """What follows the verdict's word."""
        return f" ({self.rule})" + "; 0 receptions exposed" * (self.facts.get("exposed") == 0)

    def rows(self) -> list[tuple[str, str]]:
        """Named values, to go below the verdict."""
        return [*self._schedule(), *self._costs(), *self._details(), *self._trouble()]

    def html(self) -> str:
        color = "#d1242f" if self.faults else "#1a7f37"
        verdict = f'<b style="color: {color}">{escape(self.faults or "valid")}</b>{escape(self.basis + self.caveats)}'
        rows = [("verdict", verdict), *((escape(name), escape(text)) for name, text in self.rows())]
        left = 'style="text-align: left"'
        caption = f"<caption {left}><b>{escape(self.facts['method'])}</b> on {escape(self.network)}</caption>"
        body = "".join(f"<tr><th {left}>{name}</th><td {left}>{text}</td></tr>" for name, text in rows)
        # Those classes keep a notebook from reading a label between dollar signs as mathematics.
        return f'<table class="tex2jax_ignore mathjax_ignore">{caption}{body}</table>'

    @property
    def _ending(self) -> str:
        stopped = self.facts.get("stopped")
        if stopped != "max-rounds":
            return "STALLED" if stopped else "INCOMPLETE"
        return "STOPPED at --max-rounds" if "max_rounds" in self.facts["parameters"] else "STOPPED for endless chatter"

    def _schedule(self) -> Iterator[tuple[str, str]]:
        facts = self.facts
        yield "slots", f"{facts['slots']:,} (lower bound {facts['lower_bound']:,}{', optimal' * facts['optimal']})"
        if self.cells is not None:
            yield "cells", f"{self.cells:,}"
        if "moved" in facts:
            yield "moved", count(facts["moved"], "node" if self.cells is None else "cell")

    def _costs(self) -> Iterator[tuple[str, str]]:
        facts = self.facts
        if facts["rounds"]:
            yield "rounds", f"{facts['rounds']:,}"
            kinds = ", ".join(f"{name} {number:,}" for name, number in facts["by_type"].items() if number)
            yield "messages", f"{facts['messages']:,}" + f" ({kinds})" * bool(kinds)
            yield "deliveries", f"{facts['deliveries']:,}"
            yield "bytes", f"{facts['bytes']:,}" + f" (largest message {facts['max_message_bytes']:,})" * bool(kinds)
        if radio := facts.get("radio"):
            yield from _on_the_radio(radio)
        if facts["transport"]["datagrams"]:
            yield "udp", _plain(facts["transport"])

    def _details(self) -> Iterator[tuple[str, str]]:
        if params := self.facts["parameters"].get("params"):
            yield "params", ", ".join(f"{name}={value}" for name, value in params.items())
        if known := self.facts.get("known"):
            yield "known", ", ".join(known)
        for name, figures in self.facts.get("measures", {}).items():
            yield "measure", f"{name}: {_plain(figures)}"
        for name, value in self.details.items():
            if name in ("links_added", "links_removed"):
                yield name.replace("_", " "), _some_links(value)
            elif name not in _ONLY_IN_JSON:
                yield name.replace("_", " "), _plain(value)
        if absent := self.facts.get("absent"):
            yield "absent", _some(absent)

    def _trouble(self) -> Iterator[tuple[str, str]]:
        facts = self.facts
        if facts.get("exposed") and self.cells is None:
            yield "exposed", "another sender of the slot is audible at the receiver; the measured rule avoids that"
        for conflict in facts["conflicts"][:_SHOWN]:
            yield "conflict", _conflict(**conflict)
        if orphans := facts.get("orphans"):
            yield "orphans", f"{_some(orphans)} (no link to the parent)"
        for label, account in list(facts.get("waiting", {}).items())[:_SHOWN]:
            yield "waiting", f"node {label} waits for {account}"
        if facts["undecided"]:
            yield "undecided", _some(facts["undecided"])


def _on_the_radio(radio: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "time", f"{radio['seconds']:,.2f} seconds ({count(radio['ticks'], 'tick')})"
    yield "frames", f"{radio['frames']:,} (largest {count(radio['max_frame_bytes'], 'byte')})"
    yield "collisions", f"{radio['collisions']:,}"
    yield "energy", f"{radio['millijoules']:,.1f} mJ a node"
    if "links_missed" in radio:
        ticks, missed = radio.get("discovery_ticks"), radio.get("missed")
        took = "unfinished" if ticks is None else count(ticks, "tick")
        named = f": {_some_links(missed, radio['links_missed'])}" if missed else ""
        yield "discovery", f"{took}, {count(radio['links_missed'], 'link')} missed{named}"


def _conflict(nodes: list[str], reason: str, round: int | None, colors: list[int] | None = None) -> str:
    if colors is not None:
        shared = f"share color {colors[0]}" if colors[0] == colors[1] else f"have colors {colors[0]} and {colors[1]}"
        reason = f"{nodes[0]} and {nodes[1]} {shared}: {reason}"
    return reason + f" (round {round})" * (round is not None)


def _some_links(links: list[list[str]], total: int | None = None) -> str:
    return _some([f"{a} - {b}" for a, b in links[:_SHOWN]], total or len(links))


def _some(items: list[str], total: int | None = None) -> str:
    rest = (total or len(items)) - _SHOWN
    return "; ".join(items[:_SHOWN]) + f" and {rest:,} more" * (rest > 0)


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
