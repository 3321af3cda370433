"""What the events of a run have done so far."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ....emulator.monitor import Monitor
from ....emulator.setup.events import Change, Link
from ....emulator.tracing import Round
from ....schedules.schedule import UNDECIDED
from ....topologies.topology import Ints
from ...traces.transcript import events_in


class Repair(NamedTuple):
    round: int = 0
    """Of the latest event."""
    event: str = ""
    new_links: Sequence[Link] = ()
    recolored: frozenset[int] = frozenset()
    since: int | None = None
    """The round from which the schedule has been incomplete or invalid."""
    took: int = 0
    """The rounds that the latest repair took."""

    def after(self, record: Round, monitor: Monitor, held: Ints) -> "Repair":
        """`held` is each node's last color before this round, which a crash does not wipe."""
        repair = self._disturbed(record.change, monitor.topology.labels) if record.change else self
        if changed := [node for node, color in record.decisions if held[node] not in (UNDECIDED, color)]:
            repair = repair._replace(recolored=repair.recolored.union(changed))
        if not monitor.sound and repair.since is None:
            return repair._replace(since=repair.round)
        if monitor.sound and repair.since is not None:
            return repair._replace(took=record.round - repair.since, since=None)
        return repair

    def _disturbed(self, change: Change, labels: Sequence[str]) -> "Repair":
        events = list(events_in(change))
        if len(events) == 1 and len(nodes := events[0][1]) <= 2:
            event = " ".join([events[0][0], *(labels[node] for node in nodes)])
        else:
            verbs = Counter(verb for verb, _ in events)
            event = ", ".join(verb + f" ×{number:,}" * (number > 1) for verb, number in verbs.items())
        new_links = [(nodes[0], nodes[1]) for verb, nodes in events if verb == "link-up"]
        return self._replace(round=change.round, event=event, new_links=new_links, took=0)
