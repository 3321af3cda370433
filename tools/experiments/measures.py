"""The numbers that experiments take from a result."""

from typing import Any

from ...schedules import Result
from ...schedules.playback import play

_SIZES = ("nodes", "links", "slots", "lower_bound")
_COSTS = ("rounds", "messages", "deliveries", "bytes", "max_message_bytes")
_REPAIR = ("recolored", "recovery_rounds", "invalid_rounds")
GATHERING = ("max_delay", "mean_delay", "lost")

MEASURES = (*_SIZES, *_COSTS, *_REPAIR, *GATHERING)
STATUSES = ("valid", "invalid", "stall", "max-rounds", "failed")


def measure(result: Result, *, gather: bool, sink: str | None = None) -> dict[str, Any]:
    """Its status and the measures that apply: a planner takes no rounds, rather than zero rounds."""
    status = result.stopped or ("valid" if result.valid else "invalid")
    numbers = {name: getattr(result, name) for name in _SIZES + _COSTS * bool(result.rounds)}
    numbers |= {name: result.details[name] for name in _REPAIR if result.details.get(name) is not None}
    return {"status": status} | numbers | (_gathering(result, sink) if gather and status == "valid" else {})


def _gathering(result: Result, sink: str | None) -> dict[str, Any]:
    """Where readings are lost, the delay of the rest would flatter the schedule, and is left out."""
    played = play(result, "gather", root=sink)
    delays = {"max_delay": played.max_delay, "mean_delay": round(played.mean_delay, 3)}
    return delays | {"lost": 0} if played.delivered == played.sent else {"lost": played.sent - played.delivered}
