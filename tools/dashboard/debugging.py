"""Let `breakpoint()` in an agent have the terminal."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any


@contextmanager
def debuggable(hand_over: Callable[[], object]) -> Iterator[None]:
    """Within the block, `breakpoint()` first calls `hand_over`. PYTHONBREAKPOINT keeps its meaning."""
    before = sys.breakpointhook

    def stop(*arguments: Any, **keywords: Any) -> Any:
        if (choice := os.environ.get("PYTHONBREAKPOINT", "")) == "0":
            return None
        hand_over()
        if choice not in ("", "pdb.set_trace"):
            return sys.__breakpointhook__(*arguments, **keywords)
        return _debugger().set_trace(sys._getframe(1))

    sys.breakpointhook = stop
    try:
        yield
    finally:
        sys.breakpointhook = before


def _debugger() -> Any:
    import pdb

    class Debugger(pdb.Pdb):
        def do_quit(self, arg: str) -> bool:
            """End the run as Ctrl-C does. Failing only this agent would stop at the next node's breakpoint."""
            self.set_quit()
            signal.raise_signal(signal.SIGINT)
            return True

        do_q = do_exit = do_EOF = do_quit

    if "-" in sys.argv[1:] and not os.isatty(0):  # the network has used up standard input
        with suppress(OSError, AttributeError):
            sys.stdin = Path(os.ctermid()).open(encoding="utf-8")  # noqa: SIM115
    return Debugger(nosigint=True)
