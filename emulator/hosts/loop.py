"""The event loop that a run gets when its caller has none to offer."""

import asyncio
import os
import signal
import threading
from collections.abc import Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

T = TypeVar("T")

_LIBUV_DESCRIPTORS = 12


def new_loop() -> asyncio.AbstractEventLoop:
    try:
        import uvloop
    except ImportError:
        return asyncio.SelectorEventLoop()
    _check_descriptors()
    return uvloop.new_event_loop()


def _check_descriptors() -> None:
    """libuv aborts the process if it runs out of them, or is given that of a closed standard stream."""
    with ExitStack() as spares:
        for _ in range(_LIBUV_DESCRIPTORS):
            if (spare := os.open(os.devnull, os.O_RDWR)) > 2:
                spares.callback(os.close, spare)


def complete(work: Coroutine[Any, Any, T]) -> T:
    """Run it to its end, even where a loop is already running. Ctrl-C lets it clean up, then raises as usual."""
    try:
        loop = new_loop()
    except OSError:
        work.close()
        raise
    task = loop.create_task(work)
    try:
        if _loop_is_running():
            return _in_thread(loop, task)
        with _cancel_on_interrupt(loop, task):
            return loop.run_until_complete(task)
    finally:
        loop.close()


def _loop_is_running() -> bool:
    try:
        return bool(asyncio.get_running_loop())
    except RuntimeError:
        return False


def _in_thread(loop: asyncio.AbstractEventLoop, task: asyncio.Task[T]) -> T:
    with ThreadPoolExecutor(1, thread_name_prefix="slotweave") as pool:
        try:
            return pool.submit(loop.run_until_complete, task).result()
        except KeyboardInterrupt:
            loop.call_soon_threadsafe(task.cancel)
            raise


@contextmanager
def _cancel_on_interrupt(loop: asyncio.AbstractEventLoop, task: asyncio.Task[Any]) -> Iterator[None]:
    """Unlike asyncio's own handler, this also breaks into a task that never yields, such as a looping agent."""
    interrupted = False

    def interrupt(*_: object) -> None:
        nonlocal interrupted
        interrupted, current = True, asyncio.current_task(loop)
        if current is not task:
            loop.call_soon_threadsafe(task.cancel)
        if current is not None:
            raise asyncio.CancelledError

    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except BaseException:
        if not interrupted:
            raise
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if interrupted:
        for leftover in asyncio.all_tasks(loop):
            leftover.cancel()
        with suppress(asyncio.CancelledError):
            loop.run_until_complete(asyncio.sleep(0))
        raise KeyboardInterrupt
