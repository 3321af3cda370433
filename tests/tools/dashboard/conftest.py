import pytest
from rich.console import Console

from slotweave.emulator.emulation import WatchedEmulation
from slotweave.emulator.hosts.loop import new_loop
from slotweave.emulator.tracing import kinds_of
from slotweave.tools.dashboard.controls import Controls
from slotweave.tools.dashboard.drawing.frame import Composer, Surround
from slotweave.tools.dashboard.drawing.look import Look
from slotweave.tools.dashboard.feeds import LiveFeed, TraceFeed, follow
from slotweave.tools.dashboard.keys import Mouse
from slotweave.tools.dashboard.state.pacing import Pacer
from slotweave.tools.dashboard.state.scene import Scene
from slotweave.tools.dashboard.state.view import View
from slotweave.tools.traces.reader import Trace


class Seat:
    """A paused dashboard with no terminal and no thread: after each key, the run follows."""

    def __init__(self, loop, scene, pacer, feed, size, look):
        self.scene, self.pacer, self.feed, self.size, self._loop = scene, pacer, feed, size, loop
        self.composer = Composer(scene, look, Console())
        self.controls = Controls(scene, pacer, self.composer, View(), steerable=True)
        self.controls.size = size
        self.press("")

    @property
    def lines(self):
        surround = Surround(note=self.controls.note, prompt=self.controls.prompt, help=self.controls.help)
        return self.composer.live(*self.size, self.pacer.place, self.controls.view, surround)

    @property
    def text(self):
        return "\n".join("".join(segment.text for segment in line) for line in self.lines)

    @property
    def map(self):
        return self.composer.map(self.controls.view, *self.size)

    @property
    def drawing(self):
        """The text of the map alone."""
        rows = self.text.split("\n")[2:-2]
        return "\n".join(row[: self.map.viewport.columns + 1] for row in rows)

    @property
    def snapshot(self):
        return self.scene.snapshot(self.pacer.place)

    @property
    def wishes(self):
        return self.composer.wishes(self.controls.view, *self.size)

    def press(self, *keys):
        for key in keys:
            self.controls.press(key)
            self._loop.run_until_complete(follow(self.pacer, self.feed, lambda: self.wishes))
        return self.text

    def point(self, text, *actions):
        row, line = next((row, line) for row, line in enumerate(self.drawing.split("\n")) if text in line)
        return self.press(*(Mouse(action, line.index(text), row + 2) for action in actions))


class Seats:
    def __init__(self):
        self._loop, self._open = new_loop(), []

    def __call__(self, network, protocol="serena", *, size=(80, 24), look=Look(), **options):  # noqa: B008
        emulation = WatchedEmulation(network, protocol, **options)
        self._open.append(self._loop.run_until_complete(emulation.__aenter__()))
        scene = Scene(emulation.scenario.method, emulation.monitor, kinds_of(emulation.message_classes))
        pacer = Pacer(scene, paused=True)
        seat = Seat(self._loop, scene, pacer, LiveFeed(emulation, emulation.step, scene, pacer), size, look)
        seat.result = lambda: self._loop.run_until_complete(emulation.result())
        return seat

    def replaying(self, file, *, size=(80, 24)):
        trace = Trace(file, "run.trace")
        scene = Scene(trace.method, trace.monitor(), trace.kinds)
        pacer = Pacer(scene, paused=True, rewinds=trace.can_rewind)
        return Seat(self._loop, scene, pacer, TraceFeed(trace, scene), size, Look())

    def close(self):
        for emulation in reversed(self._open):
            self._loop.run_until_complete(emulation.__aexit__(None, None, None))
        self._loop.close()


@pytest.fixture(scope="module")
def seats():
    yield (seats := Seats())
    seats.close()
