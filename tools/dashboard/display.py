"""The dashboard itself. It draws from a thread, so that it stays alive through a long round or a looping agent."""

import _thread
import signal
import threading
import time
from collections.abc import Sequence
from typing import Self

from ...emulator.emulation import Step
from ...emulator.engine.reports import ShardStatus
from ...emulator.monitor import Monitor
from .frame import Composer
from .pacing import Pacer
from .scene import Scene
from .screen import Screen

_FRAME_SECONDS = 1 / 30
_TICK_SECONDS = 0.25
_LONGEST_PAUSE = 2.0
_DRAWING_SHARE = 0.025
"""The most of the processor that drawing takes from a run at full speed."""
_SUMMARY_LINES, _STILL_HEIGHTS = 10, (8, 30)
_CONTROLS = {
    **dict.fromkeys((" ", "p"), Pacer.toggle),
    **dict.fromkeys(("n", "s", ".", "right"), Pacer.step),
    **dict.fromkeys(("+", "=", "up"), Pacer.faster),
    **dict.fromkeys(("-", "_", "down"), Pacer.slower),
}


class Dashboard:
    """Without a pacer, the only key is the one that quits."""

    def __init__(self, method: str, monitor: Monitor, pacer: Pacer | None) -> None:
        self._scene, self._pacer, self._screen = Scene(method, monitor), pacer, Screen()
        self._thread = threading.Thread(target=self._draw, name="slotweave-dashboard", daemon=True)
        self._over = self._quitting = self._finished = False
        self._next_frame = 0.0, 0.0

    def __enter__(self) -> Self:
        screen = self._screen.__enter__()
        try:
            self._composer = Composer(self._scene, screen.look, screen.console, self._pacer)
            self._thread.start()
        except BaseException:
            self._over = True
            screen.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._screen.ignore_interrupts()
            self._over = True
            self._thread.join()
            if self._finished:
                width, height = self._screen.size
                least, most = _STILL_HEIGHTS
                self._screen.leave([*self._composer.still(width, min(max(height - _SUMMARY_LINES, least), most)), []])
        finally:
            self._screen.__exit__()

    def observe(self, step: Step, shards: Sequence[ShardStatus]) -> None:
        self._scene.observe(step, shards)

    def check(self) -> None:
        self._scene.phase = "checking"

    def finish(self, outcome: str, bound: int | None = None) -> None:
        """Have the last picture stay in the terminal."""
        if bound is None:
            self._scene.update_bound()
        self._scene.phase, self._scene.bound, self._finished = outcome, bound or self._scene.bound, True

    def _draw(self) -> None:
        screen, drawn_size, drawn_steps, drawn_tick = self._screen, None, -1, -1
        while not self._over:
            screen.resume()
            keys = screen.keyboard.read(_FRAME_SECONDS if drawn_size else 0)
            for key in keys:
                self._press(key)
            size, steps, tick = screen.size, self._scene.steps, int(time.monotonic() / _TICK_SECONDS)
            is_due = tick != drawn_tick if steps == drawn_steps else self._can_afford_a_frame()
            if is_due or keys or size != drawn_size or screen.is_blank:
                start = time.thread_time()
                screen.show(self._composer.live(*size, tick, screen.last_printed, keys=screen.keyboard.works), size)
                if steps != drawn_steps:
                    earned = self._work() + (time.thread_time() - start) / _DRAWING_SHARE
                    self._next_frame = earned, time.monotonic() + _LONGEST_PAUSE
                drawn_size, drawn_steps, drawn_tick = size, steps, tick

    def _can_afford_a_frame(self) -> bool:
        pacer, (earned, latest) = self._pacer, self._next_frame
        return bool(pacer and (pacer.paused or pacer.seconds)) or self._work() >= earned or time.monotonic() >= latest

    def _work(self) -> float:
        """Seconds that the run has worked. Processor time keeps the share true on a busy machine, but omits shards."""
        return time.monotonic() if self._scene.shards else time.process_time()

    def _press(self, key: str) -> None:
        if key == "q" and not self._quitting:
            self._quitting = True
            _interrupt()
        elif self._pacer and key in _CONTROLS:
            _CONTROLS[key](self._pacer)


def _interrupt() -> None:
    """Do as Ctrl-C does. A real signal also wakes a main thread that is asleep."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
    else:
        _thread.interrupt_main()
