"""A run as it stood in one round, and an animation of its rounds."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from io import BytesIO
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from ...emulator.engine.reports import Sent
from ...emulator.tracing import Round
from ...files.output import atomic
from ...schedules.check import Conflict
from ...schedules.saved import Opened
from ...schedules.schedule import Schedule
from ...topologies.layout import places
from ..terminal.summary import count
from ..traces.reader import Trace, open_trace
from . import timetable
from .figures import ALARM, Picture, paints_of, shortened, title_of
from .history import History
from .network import Map, undecided_in
from .page import Page, compose
from .view import View

MOST_FRAMES = 60

_MOST_ARROWS, _MOST_LINKS_WITH_ARROWS = 600, 2000
_FRAME_MILLISECONDS, _LAST_MILLISECONDS, _ALL_MILLISECONDS = (120, 700), 2500, 12_000
_FRAME_PIXELS = 840


class Moment(NamedTuple):
    round: int
    schedule: Schedule
    conflicts: Sequence[Conflict]
    sent: Sequence[Sent]
    """The messages that set out in this round."""


class Film:
    """Some rounds of a trace, drawn with every node in the same place."""

    def __init__(self, path: Path, rounds: Sequence[int], history: History, view: View) -> None:
        self._path, self._rounds, self._view = path, rounds, view
        self._last, self._slots = int(history.rounds[-1]), int(history.slots.max())
        self._sent: defaultdict[int, list[Sent]] = defaultdict(list)
        with open_trace(path, warn=False) as trace:
            self._trace, self._points, wanted = trace, places(trace.topology), set(rounds)
            for record in trace.records() if trace.topology.link_count <= _MOST_LINKS_WITH_ARROWS else ():
                if isinstance(record, Sent) and record.round in wanted:
                    self._sent[record.round].append(record)

    def pictures(self) -> Iterator[Picture]:
        with open_trace(self._path, warn=False) as trace:
            for moment in self._moments(trace):
                yield compose(lambda page, moment=moment: self._draw(page, moment), self._view.size)

    def _moments(self, trace: Trace) -> Iterator[Moment]:
        """Each shares the monitor's arrays, so it holds only until the next."""
        monitor, ahead = trace.monitor(), list(reversed(self._rounds))
        for record in chain(trace.records(messages=False), [None]):
            while ahead and (record is None or ahead[-1] < record.round):
                yield Moment(now := ahead.pop(), monitor.schedule, list(monitor.conflicts.values()), self._sent[now])
            if not ahead:
                break
            if isinstance(record, Round):
                trace.show(record, monitor)

    def _draw(self, page: Page, moment: Moment) -> None:
        schedule, trace = moment.schedule, self._trace
        present = len(schedule.topology) - len(schedule.absent)
        facts = [
            f"round {moment.round:,} of {self._last:,}",
            f"{present - len(undecided_in(schedule)):,} of {present:,} decided",
            count(len(moment.conflicts), "conflict") if moment.conflicts else count(schedule.slots, "slot"),
        ]
        page.head(title_of(trace.method, trace.topology), facts, alarming=bool(moment.conflicts))
        if self._view.chart == "timetable":
            timetable.Chart(schedule, moment.conflicts, self._view.slot, self._slots).draw(page)
            return
        opened = Opened(schedule, {})
        drawn = Map(page, opened, trace.name, self._points, moment.conflicts, self._view.slot, backdrop=True)
        if sum(len(sent.receivers) for sent in moment.sent) > _MOST_ARROWS or drawn.sheet.diameter < 6:
            drawn.sheet.left_out += ["messages"] * bool(moment.sent)
        else:
            self._messages(drawn, moment.sent)
        drawn.explain()

    def _messages(self, drawn: Map, messages: Sequence[Sent]) -> None:
        """Each is a short arrow that leaves its sender, to the right of its link."""
        copies = defaultdict(set)
        for sent in messages:
            for receiver, arrivals in zip(sent.receivers, sent.arrivals or [True] * len(sent.receivers), strict=True):
                copies[sent.kind if arrivals else -1].add((sent.sender, receiver))
        lanes: defaultdict[tuple[int, int], int] = defaultdict(int)
        for kind, links in sorted(copies.items()):
            name = "lost" if kind < 0 else shortened(self._trace.kinds[kind].name, 14)
            paint, pairs = ALARM if kind < 0 else tuple(0.8 * paints_of(kind)), sorted(links)
            lanes.update({pair: lanes[pair] + 1 for pair in pairs})
            drawn.sheet.darts(
                name, np.array(pairs), np.array([lanes[pair] for pair in pairs]), paint, 1.2 * drawn.stroke
            )


def save_animation(pictures: Iterator[Picture], path: Path, advance: Callable[[], object]) -> Picture:
    """A GIF that rests on its last frame, which is returned. Keys differ, so frames are padded to the highest."""
    frames, picture = [], None
    for picture in pictures:
        picture.savefig(image := BytesIO(), format="tiff", dpi=max(_FRAME_PIXELS / picture.get_figwidth(), 100))
        frames.append(Image.open(image).convert("RGB"))
        advance()
    assert picture
    size = frames[0].width, max(frame.height for frame in frames)
    for number, frame in enumerate(frames):
        (padded := Image.new("RGB", size, "white")).paste(frame)
        frames[number] = padded.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    pace = int(np.clip(_ALL_MILLISECONDS / len(frames), *_FRAME_MILLISECONDS))
    durations = [pace] * (len(frames) - 1) + [_LAST_MILLISECONDS]
    with atomic(path) as file:
        frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0)
    return picture
