"""Every node makes its packets once in each period, at moments of its own, as sensors do."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...files.errors import InputError
from ..rules.physical import check_number
from .forwarding import Forwarding
from .frame import Frame
from .tally import Tally

SLOT_SECONDS = 0.01
MAX_PACKETS = 100_000_000

# How long a radio is on, in seconds, by the default timing of IEEE 802.15.4 TSCH at 32 microseconds a byte.
_PACKET, _ACKNOWLEDGMENT = (6 + 127) * 32e-6, (6 + 19) * 32e-6
_LISTENING_IN_VAIN = 2200e-6
_SENDING = _PACKET + 200e-6 + _ACKNOWLEDGMENT
_RECEIVING = _LISTENING_IN_VAIN / 2 + _PACKET + _ACKNOWLEDGMENT

_BATCH = 50_000


@dataclass(frozen=True)
class Periodic:
    period: float
    duration: float
    """For how many seconds packets are made."""
    queue: int
    retries: int

    @classmethod
    def of(
        cls,
        period: float | None = None,
        duration: float | None = None,
        queue: int | None = None,
        retries: int | None = None,
    ) -> "Periodic":
        """Check what is given. The default queue and retries are those of TSCH-Sim."""
        period = 10 if period is None else period
        check_number("period", period, SLOT_SECONDS, 1e6)
        duration = period * max(100, math.ceil(600 / period)) if duration is None else duration
        check_number("duration", duration, period, 1e9)
        queue = 16 if queue is None else _whole("queue", queue, 1, 1_000_000)
        retries = 7 if retries is None else _whole("retries", retries, 0, 254)
        return cls(float(period), round(float(duration), 6), queue, retries)


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"--{name} must be a whole number from {least} to {most:,}, not {value!r}")
    return int(value)


def play_periodic(frame: Frame, traffic: Periodic, seed: int, tally: Tally) -> dict[str, Any]:
    """The findings that only this traffic has, by their names in `Playback`."""
    packets = round(int(frame.demand.sum()) * traffic.duration / traffic.period)
    if packets > MAX_PACKETS:
        raise InputError(f"that is {packets:,} packets, and the limit is {MAX_PACKETS:,}; try a shorter --duration")
    forwarding = Forwarding(frame, tally, traffic.queue, traffic.retries, seed)
    forwarding.run(_births(frame, traffic, seed), packets)
    tally.elapsed = max(tally.elapsed, round(traffic.duration / SLOT_SECONDS))

    sent, heard = np.array([(node.sent, node.heard) for node in forwarding.nodes]).T
    listening = forwarding.listening()
    tally.energy = tally.transmissions + int(listening.sum())
    seconds_on = sent * _SENDING + heard * _RECEIVING + (listening - heard) * _LISTENING_IN_VAIN
    duty_cycles = seconds_on / (tally.elapsed * SLOT_SECONDS)
    labels, loads = frame.topology.labels, frame.loads * frame.length * SLOT_SECONDS / traffic.period
    findings = asdict(traffic) | {
        "delivery": tally.delivered / tally.sent if tally.sent else 1.0,
        "lost": forwarding.lost,
        "peak_queue": forwarding.peak_queue,
        "duty_cycle": float(duty_cycles.sum() / max(frame.present.sum(), 1)),
        "busiest": labels[int(duty_cycles.argmax())],
        "busiest_duty_cycle": float(duty_cycles.max()),
    }
    if tally.delivered:
        findings["mean_latency"] = round((tally.total_delay / tally.delivered - 1) * SLOT_SECONDS, 6)
        findings["max_latency"] = round((tally.max_delay - 1) * SLOT_SECONDS, 6)
    if loads.any():
        findings |= {"bottleneck": labels[int(loads.argmax())], "load": round(float(loads.max()), 6)}
    return findings


def _births(frame: Frame, traffic: Periodic, seed: int) -> Iterator[tuple[int, int]]:
    """Each packet as the first slot in which it could leave, and its node. It is made at any moment of its period."""
    sources, random = np.repeat(np.arange(len(frame.demand)), frame.demand), np.random.default_rng(seed)
    if not len(sources):
        return
    periods, step = math.ceil(traffic.duration / traffic.period), max(1, _BATCH // len(sources))
    for first in range(0, periods, step):
        numbers = np.arange(first, min(first + step, periods))[:, np.newaxis]
        seconds = ((numbers + random.random((len(numbers), len(sources)))) * traffic.period).ravel()
        order = np.argsort(seconds)[: np.count_nonzero(seconds < traffic.duration)]
        slots = np.ceil(seconds[order] / SLOT_SECONDS).astype(np.int64)
        yield from zip(slots.tolist(), sources[order % len(sources)].tolist(), strict=True)
