"""The rows at the top of the panel: how far the run is, and the monitor's verdict."""

from collections.abc import Iterator

import numpy as np
from rich.style import Style
from rich.text import Text

from ....schedules.check import MAX_LISTED
from ...terminal.summary import count
from ..state.scene import Snapshot
from .charts import NAME_WIDTH, bar, brief, named, percent, sides
from .look import Look


def slots_used(snapshot: Snapshot) -> np.ndarray:
    """The slot of each node that has one, or of each cell of a timetable."""
    colors, _, _, cells = snapshot.nodes
    if cells:
        return np.array([slot for taken in cells.values() for slot, _ in taken], dtype=np.int64)
    return colors[colors >= 0]


def status_rows(snapshot: Snapshot, phase: str, width: int, look: Look) -> list[Text]:
    moment, bold = snapshot.moment, look.bright
    decided, present = int((snapshot.nodes.colors >= 0).sum()), len(moment.topology) - len(moment.absent)
    done = look.good + Style(bold=False) if decided >= present else look.accent
    off = f", {len(moment.absent):,} off" * bool(moment.absent)
    used, bound = int(slots_used(snapshot).max(initial=-1)) + 1, moment.bound
    slots = look.styled((f"{used:,}", bold), (f"  lower bound {bound or 0:,}" * bool(bound), look.muted))
    if phase == "valid" and used == bound and slots.cell_len + NAME_WIDTH + 9 <= width:
        slots.append(", optimal", look.muted)
    is_over = phase not in ("starting", "running") and not snapshot.behind
    rows = [
        ("decided", look.styled((f"{decided:,}", bold), (f" of {present:,}{off}", look.muted))),
        ("round", _round(snapshot, is_over, look)),
        ("slots", slots),
        ("monitor", _verdict(snapshot, present - decided, is_over, look)),
        *_radio(snapshot, look),
        *_repair(snapshot, look),
    ]
    progress = sides(bar(decided, present, width - 5, done, look), Text(percent(decided, present), bold), width)
    return [progress, *(named(name, value, look) for name, value in rows)]


def _round(snapshot: Snapshot, is_over: bool, look: Look) -> Text:
    """The summary counts rounds up to the last decision, which messages may outlast."""
    moment, last = snapshot.moment, int(snapshot.nodes.decided_in.max())
    if moment.record.radio:
        note = f"  {moment.record.radio['seconds']:,.2f} s"
    else:
        note = f"  last decision in {last:,}" * (is_over and 0 < last < moment.round)
    return look.styled((f"{moment.round:,}", look.bright), (note, look.muted))


def _verdict(snapshot: Snapshot, undecided: int, is_over: bool, look: Look) -> Text:
    moment, labels = snapshot.moment, snapshot.moment.topology.labels
    if conflicts := moment.conflicts:
        a, b = next(iter(conflicts))
        number = count(len(conflicts), "conflict") + " or more" * (len(conflicts) >= MAX_LISTED)
        return look.styled((f"✗ {number}", look.alarm), (f"  {labels[a]} and {labels[b]}", look.muted))
    if orphans := moment.orphans:
        return look.styled((f"✗ {count(len(orphans), 'orphan')}", look.alarm), (f"  {labels[orphans[0]]}", look.muted))
    if undecided and is_over:
        return look.styled((f"✗ {undecided:,} undecided", look.alarm))
    return look.styled(("✓ no conflicts so far" if undecided else "✓ valid", look.good))


def _radio(snapshot: Snapshot, look: Look) -> Iterator[tuple[str, Text]]:
    if radio := snapshot.moment.record.radio:
        frames, collisions = brief(int(radio["frames"])), brief(int(radio["collisions"]))
        yield "frames", look.styled((frames, look.bright), (f"  {collisions} collisions", look.muted))
        yield "energy", look.styled((f"{radio['millijoules']:,.1f}", look.bright), (" mJ a node", look.muted))


def _repair(snapshot: Snapshot, look: Look) -> Iterator[tuple[str, Text]]:
    if repair := snapshot.moment.repair:
        yield "event", look.styled((repair.event, look.notice), (f"  round {repair.round:,}", look.muted))
        recolored = f"{len(repair.recolored):,} recolored"
        if repair.since is None:
            yield "repair", look.styled(recolored + f", took {count(repair.took, 'round')}" * bool(repair.took))
        else:
            so_far = count(snapshot.moment.round - repair.since, "round")
            yield "repair", look.styled((f"{recolored}, {so_far} so far", look.notice))
