"""The two ways in which a run can fail once it has started."""

import traceback
from pathlib import Path

_ENGINE = Path(__file__).parent
_OWN_FOLDERS = (_ENGINE, _ENGINE / "radio", _ENGINE.parent.with_name("transport"))


class AgentError(RuntimeError):
    """An agent raised an exception."""

    def __init__(self, node: str, round: int, traceback: str) -> None:
        super().__init__(node, round, traceback)
        self.node, self.round, self.traceback = node, round, traceback

    def __str__(self) -> str:
        when = f"in round {self.round}" if self.round else "at the start (round 0)"
        return f"the agent of node {self.node} failed {when}:\n{self.traceback}"


class ShardError(RuntimeError):
    """A shard died, froze, could not be reached, or runs another version."""


def users_traceback(error: BaseException) -> str:
    """The traceback without the emulator's own frames."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if Path(frame.filename).parent not in _OWN_FOLDERS]
    return "".join(report.format()).rstrip()
