"""The flags that say how a protocol is run. Each is named like its field of the emulator's `Options`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from ....files.errors import InputError
from .groups import Group, option

Params = Annotated[
    list[str] | None,
    option("--param", "NAME=VALUE", "Set a parameter of the protocol. Repeat it for more.", "Protocol"),
]


def parse_params(pairs: list[str] | None) -> dict[str, str]:
    """The values stay texts, for the protocol's declarations to convert."""
    params: dict[str, str] = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not (name and equals):
            raise InputError(f'--param takes NAME=VALUE, as in --param p=0.3; not "{pair}"')
        if name in params:
            raise InputError(f"--param {name} is given twice")
        params[name] = value
    return params


@dataclass(frozen=True)
class Faults(Group):
    heading = "Faults"

    delay: Annotated[str | None, option("--delay", "A:B", "Each message takes from A to B rounds (default 1:1).")] = (
        None
    )
    loss: Annotated[float | None, option("--loss", "P", "The chance that a receiver misses a frame.")] = None
    duplicate: Annotated[float | None, option("--duplicate", "P", "The chance that it gets a frame twice.")] = None
    reorder: Annotated[float | None, option("--reorder", "P", "The chance that a frame is held back.")] = None
    raw: Annotated[bool, option("--raw", None, "Remove the link layer that repairs those faults.")] = False
    events: Annotated[Path | None, option("--events", "FILE", "Crashes, partitions and link changes, in TOML.")] = None


@dataclass(frozen=True)
class Radio(Group):
    heading = "Shared radio"

    mac: Annotated[str | None, option("--mac", "KIND", "aloha or csma: messages contend for one 802.15.4 channel.")] = (
        None
    )
    access: Annotated[float | None, option("--access", "P", "Fix the chance that a node contends in a tick.")] = None
    discover: Annotated[
        str | None, option("--discover", "TICKS|auto", "Nodes find their neighbors by hello frames first.")
    ] = None


@dataclass(frozen=True)
class Hosts(Group):
    heading = "Processes and hosts"

    transport: Annotated[str | None, option("--transport", "KIND", "memory (default), or udp for every message.")] = (
        None
    )
    workers: Annotated[int | None, option("--workers", "N", "Split the network over N local processes.")] = None
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run one shard on each worker of a Dask cluster.")
    ] = None
    bind: Annotated[
        str | None, option("--bind", "HOST", "The address for this machine's sockets (default: loopback).")
    ] = None
    port: Annotated[int | None, option("--port", "P", "Use UDP port P here, and P+1, P+2, ... for the shards.")] = None
    clock: Annotated[str | None, option("--clock", "KIND", "rounds (default), or free: no barrier between rounds.")] = (
        None
    )
    timeout: Annotated[
        float | None,
        option(
            "--timeout",
            "SECONDS",
            "How long one agent call or a silent shard may take (default 15), "
            "and the wait for a cluster's workers (default 120).",
        ),
    ] = None
