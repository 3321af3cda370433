"""The dashboard itself. It draws from a thread, so that it stays alive through a long round or a looping agent."""

import _thread
import asyncio
import signal
import threading
import time
from typing import Self

from .controls import Controls
from .drawing.frame import Composer, Hint, Surround
from .feeds import Feed, follow
from .screen import Screen
from .state.pacing import Pacer
from .state.scene import Scene
from .state.view import View, Wishes

_FRAME_SECONDS = 1 / 30
_TICK_SECONDS = 0.25
_LONGEST_PAUSE = 5.0
_DRAWING_SHARE = 0.025
"""The most of the processor that drawing takes from a run at full speed."""
_SUMMARY_LINES, _STILL_HEIGHTS = 11, (8, 30)


class Dashboard:
    def __init__(self, scene: Scene, pacer: Pacer, *, focus: int | None = None, steerable: bool = True) -> None:
        self._scene, self._pacer, self._focus, self._steerable = scene, pacer, focus, steerable
        self._screen, self._wishes = Screen(), Wishes()
        self._thread = threading.Thread(target=self._draw, name="slotweave-dashboard", daemon=True)
        self._over = self._quitting = self._finished = False
        self._next_frame = 0.0, 0.0

    def __enter__(self) -> Self:
        screen = self._screen.__enter__()
        try:
            self._composer = Composer(self._scene, screen.look, screen.console)
            view = View(focus=self._focus)
            self._controls = Controls(self._scene, self._pacer, self._composer, view, steerable=self._steerable)
            self._wishes = self._composer.wishes(view, *screen.size)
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
                (width, height), (least, most) = self._screen.size, _STILL_HEIGHTS
                height = min(max(height - _SUMMARY_LINES, least), most)
                self._screen.leave([*self._composer.still(width, height, self._controls.view), []])
        finally:
            self._screen.__exit__()

    async def play(self, feed: Feed) -> None:
        """Until the user lets it go past its end. The loop runs meanwhile, so shards hear from us through any pause."""
        while await follow(self._pacer, feed, lambda: self._wishes):
            await asyncio.sleep(self._pacer.nap)

    def finish(self, outcome: str, bound: int | None = None) -> None:
        """Have the last picture stay in the terminal."""
        self._scene.conclude(outcome, bound)
        self._finished = not self._over

    def hand_over(self) -> None:
        """Leave the terminal to someone else. The run goes on unseen, at full speed."""
        self._over = True
        if threading.current_thread() is not self._thread:
            self._thread.join()
        self._screen.hand_over()
        with self._scene.lock:
            self._wishes = Wishes()
            self._pacer.leave()

    def _draw(self) -> None:
        try:
            self._draw_until_over()
        except Exception:
            self.hand_over()  # or a paused run would wait for keys that nobody reads
            raise

    def _draw_until_over(self) -> None:
        screen, controls, drawn_size, drawn, drawn_tick = self._screen, self._controls, None, None, -1
        while not self._over:
            screen.resume()
            keys = screen.keyboard.read(_FRAME_SECONDS if drawn_size else 0)
            size = controls.size = screen.size
            for key in keys:
                controls.press(key)
            if controls.quits and not self._quitting:
                self._quit()
            state, tick = (self._scene.version, self._pacer.place), int(time.monotonic() / _TICK_SECONDS)
            is_due = tick != drawn_tick if state == drawn else self._can_afford_a_frame()
            if is_due or keys or size != drawn_size or screen.is_blank:
                start = time.thread_time()
                self._wishes = self._composer.wishes(controls.view, *size)
                screen.show(self._composer.live(*size, state[1], controls.view, self._surround(tick)), size)
                if state != drawn:
                    earned = self._work() + (time.thread_time() - start) / _DRAWING_SHARE
                    self._next_frame = earned, time.monotonic() + _LONGEST_PAUSE
                drawn_size, drawn, drawn_tick = size, state, tick

    def _surround(self, tick: int) -> Surround:
        pacer, controls, state = self._pacer, self._controls, ""
        if pacer.is_seeking:
            state = "seeking"
        elif pacer.paused:
            behind = self._scene.history.latest - pacer.place
            state = "paused at the end" if self._is_at_the_end else "paused" + f", {behind:,} back" * (behind > 0)
        pace = (
            "free clock" if not self._steerable else f"{pacer.seconds:g} s a round" if pacer.seconds else "full speed"
        )
        note = controls.note or self._screen.last_printed
        return Surround(tick, state, self._hints(), pace, note, controls.prompt, controls.help)

    def _hints(self) -> list[Hint]:
        """Where they do not all fit, the last two stay and those before them go."""
        if not self._screen.keyboard.works:
            return [("Ctrl-C", "quit")]
        space = "finish" if self._is_at_the_end else "resume" if self._pacer.paused else "pause"
        timing = [("space", space), ("n", "step"), ("b", "back"), ("+ -", "pace")] * self._steerable
        looking = [("i o", "zoom"), ("Tab", "node"), ("/", "find"), ("c", "color"), ("m", "messages"), ("]", "slot")]
        return [*timing, *looking, ("?", "keys"), ("q", "quit")]

    @property
    def _is_at_the_end(self) -> bool:
        return self._scene.has_ended and self._pacer.place >= self._scene.history.latest

    def _can_afford_a_frame(self) -> bool:
        earned, latest = self._next_frame
        return self._pacer.is_slowed or self._work() >= earned or time.monotonic() >= latest

    def _work(self) -> float:
        """Seconds that the run has worked. Processor time keeps the share true on a busy machine, but omits shards."""
        return time.monotonic() if self._scene.latest.record.shards else time.process_time()

    def _quit(self) -> None:
        """A run that is over keeps its result. Otherwise do as Ctrl-C does: a real signal wakes a sleeping thread."""
        self._quitting = True
        if self._scene.phase == "ended" and self._pacer.paused:
            with self._scene.lock:
                self._pacer.leave()
        elif hasattr(signal, "pthread_kill"):
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        else:
            _thread.interrupt_main()
