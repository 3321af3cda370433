"""The table of targets, and what every export shares: the warnings and the table of labels."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ...files.cells import as_cell
from ...files.errors import InputError, inapplicable, log, unknown
from ..playback.frame import Frame
from ..playback.periodic import Periodic
from ..playback.playing import PlayOptions, choose_frame
from ..result import Result
from . import contiki_ng, tsch_sim
from .deployment import Bundle, Deployment


class Target(NamedTuple):
    bundle: Callable[[Deployment], Bundle]
    options: tuple[str, ...]
    """Those of periodic traffic that it takes."""


TARGETS = {
    "contiki-ng": Target(contiki_ng.bundle, ("queue", "retries")),
    "tsch-sim": Target(tsch_sim.bundle, ("period", "duration", "queue", "retries")),
}


def check_target(target: str, options: PlayOptions) -> None:
    if target not in TARGETS:
        raise unknown("target", target, TARGETS)
    for option in options.periodic:
        if option not in TARGETS[target].options:
            raise inapplicable(option, f"{target}, where your own program makes the packets")
    options.check("periodic")


def bundle_for(target: str, result: Result, details: Mapping[str, Any], options: PlayOptions, name: str) -> Bundle:
    """`name` is that of the schedule's file, and `details` are all its keys."""
    schedule = result.schedule
    frame = choose_frame(schedule, details, options, name)
    if not len(frame.cells):
        raise InputError(f"{name} has nothing to export: no node has both a parent and a slot")
    deployment = Deployment(frame, schedule.rule, result.valid, Periodic.of(**options.periodic), options.seed)
    bundle = TARGETS[target].bundle(deployment)
    _warn(result, frame, name)
    rows = sorted(zip(bundle.ids.tolist(), schedule.topology.labels, strict=True))
    table = "".join(["label,id\n", *(f"{as_cell(label, ',')},{number}\n" for number, label in rows)])
    return bundle._replace(files=bundle.files | {"nodes.csv": table})


def _warn(result: Result, frame: Frame, name: str) -> None:
    if not result.valid:
        log.warning(f"{name} is INVALID ({result.schedule.rule}), and is exported as it is; verify says why")
    elif result.exposed:
        log.warning(f"{name} has {result.exposed:,} exposed reception(s), where packets can collide")
    if result.valid and (result.hops < 2):
        log.warning(f"{name} keeps only neighbors apart, so packets can collide at a node between two senders")
    if len(frame.sinks) > 1:
        log.warning(f"the network is in parts, so {len(frame.sinks):,} sinks collect its packets")
