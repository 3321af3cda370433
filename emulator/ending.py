"""When to end a run that still has work to do: at `--max-rounds`, once it is stable, or for endless chatter."""

from ..files.errors import log
from .monitor import Monitor
from .setup.options import Options

STABLE, OVERDUE = "stable", "max-rounds"


def reason_to_end(monitor: Monitor, options: Options, patience: int, next_round: int, events_left: bool) -> str | None:
    waits_for_calm = options.until_stable is not None and monitor.sound
    if waits_for_calm and not events_left:
        enough = monitor.calm_since + (options.until_stable or 0)
        if enough < next_round and enough <= (options.max_rounds or enough):
            return STABLE
    if options.max_rounds is not None:
        return OVERDUE if next_round > options.max_rounds else None
    if monitor.fruitless_rounds <= patience or (waits_for_calm and monitor.calm_since < monitor.round):
        return None
    log.warning("%s; give --max-rounds to allow more", _chatter(monitor, options, f"{patience:,} busy rounds"))
    return OVERDUE


def _chatter(monitor: Monitor, options: Options, span: str) -> str:
    if not monitor.finished:
        return f"no further node got a color in {span}"
    if options.until_stable is not None:
        return f"every node has a color, but they did not settle on valid ones in {span}"
    advice = "--until-stable K ends a protocol that never falls silent"
    return f"every node has a color, but the nodes were still active after {span}. {advice}"
