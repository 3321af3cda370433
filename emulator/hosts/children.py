"""Worker processes on this machine, from both sides. Each takes orders on one pipe and answers on another."""

import errno
import io
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, TextIO

from ...files.errors import InputError

Child = subprocess.Popen[bytes]


def spawn(module: str, *arguments: str) -> Child:
    try:
        # In a process group of its own, a worker is not hit by the Ctrl-C that is meant for us.
        return subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            process_group=0 if os.name == "posix" else None,
        )
    except OSError as error:
        advice = ", or raise the limit with ulimit -n" if error.errno == errno.EMFILE else ""
        raise InputError(f"cannot start another process: {error.strerror}; give fewer --workers{advice}") from None


def fate(status: int) -> str:
    return f"was killed by signal {-status}" if status < 0 else f"exited with {status}"


def is_stopped(child: Child) -> bool:
    """Whether a signal such as SIGSTOP is known to hold it."""
    with suppress(AttributeError, ChildProcessError):
        return os.waitid(os.P_PID, child.pid, os.WSTOPPED | os.WNOHANG | os.WNOWAIT) is not None
    return False


def end(child: Child) -> None:
    """Its answers are left for their reader to close."""
    assert child.stdin
    child.kill()
    child.wait()
    with suppress(OSError):
        child.stdin.close()


class _Forgiving(io.FileIO):
    """A reader that has gone, or a full disk, is no fault of an agent that prints."""

    def write(self, data: Any) -> int:
        with suppress(OSError):
            super().write(data)
        return len(data)


def take_pipes() -> tuple[BinaryIO, TextIO]:
    """In a worker: its orders and its answers, moved out of the reach of agents that print or read.

    Standard input is left empty for one more reason. On Windows, loading numpy or scipy deadlocks while another
    thread waits there, and a worker has a thread that waits on its orders.
    """
    nothing = os.open(os.devnull, os.O_RDWR)  # first, so that it takes the place of a closed standard error
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    # Whole lines, so that those of two workers do not mix.
    sys.stdout = sys.stderr = io.TextIOWrapper(
        _Forgiving(2, "w", closefd=False),
        getattr(sys.stderr, "encoding", None),
        "backslashreplace",
        line_buffering=True,
    )
    return orders, answers


@contextmanager
def no_debugger() -> Iterator[None]:
    """Where there is no terminal, an agent's `breakpoint()` fails and says what to do."""
    before = sys.breakpointhook
    if before is _refuse_breakpoint or os.environ.get("PYTHONBREAKPOINT"):
        yield
        return
    sys.breakpointhook = _refuse_breakpoint
    try:
        yield
    finally:
        sys.breakpointhook = before


def _refuse_breakpoint(*_: object, **__: object) -> None:
    raise RuntimeError(
        "breakpoint() needs the terminal, which a worker does not have: "
        "use slotweave run without --workers and --scheduler; the same seed gives the same run"
    )
