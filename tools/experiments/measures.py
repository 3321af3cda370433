"""The numbers that experiments take from a result."""

from typing import Any

from ...schedules import Result
from ...schedules.playback import play
from .settings import SETTINGS

_SIZES = ("nodes", "links", "slots", "lower_bound")
_COSTS = ("rounds", "messages", "deliveries", "bytes", "max_message_bytes")
_REPAIR = ("recolored", "recovery_rounds", "invalid_rounds")
GATHERING = ("max_delay", "mean_delay", "lost")
RADIO = ("ticks", "seconds", "frames", "collisions", "max_frame_bytes", "millijoules")
COSTS_ON_RADIO = ("seconds", "frames", "collisions", "millijoules")
"""Those of them that a table shows."""
DISCOVERY = ("discovery_ticks", "links_missed")

USUAL = (*_SIZES, *_COSTS, *_REPAIR, *GATHERING)
"""Every results file has these columns. It gains the others when a run has them."""
MEASURES = (*USUAL, "exposed", "cells", "moved", *RADIO, *DISCOVERY)
STATUSES = ("valid", "invalid", "stall", "max-rounds", "failed")

RESERVED = frozenset({*SETTINGS, *MEASURES, "status", "error", "inputs", "format", "label", "name", "over_bound"})
"""The names that mean the same in every row."""


def column_of(declared: str) -> str:
    """Where the mean of a protocol's own measure goes."""
    return f"measures.{declared}" if declared in RESERVED else declared


def measure(result: Result, *, gather: bool, sink: Any = None) -> dict[str, Any]:
    """Its status and the measures that apply: a planner takes no rounds, rather than zero rounds."""
    status, cells = result.stopped or ("valid" if result.valid else "invalid"), result.schedule.cells
    numbers = {
        **{name: getattr(result, name) for name in (*_SIZES, *_COSTS * bool(result.rounds), "exposed", "moved")},
        **{name: result.details.get(name) for name in _REPAIR},
        "cells": None if cells is None else len(cells),
        **{name: (result.radio or {}).get(name) for name in RADIO + DISCOVERY},
        **{column_of(name): figures["mean"] for name, figures in result.measures.items()},
        **(_gathering(result, sink) if gather and status == "valid" else {}),
    }
    return {"status": status} | {name: number for name, number in numbers.items() if number is not None}


def _gathering(result: Result, sink: Any) -> dict[str, Any]:
    """Where readings are lost, the delay of the rest would flatter the schedule, and is left out."""
    played = play(result, "gather", root=sink)
    delays = {"max_delay": played.max_delay, "mean_delay": round(played.mean_delay, 3)}
    return delays | {"lost": 0} if played.delivered == played.sent else {"lost": played.sent - played.delivered}
