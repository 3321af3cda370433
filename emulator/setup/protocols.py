"""The table of built-in protocols. It is the only place where the emulator names one."""

from pathlib import Path
from typing import NamedTuple

from ...agents import Agent
from ...agents.beacon import Beacon
from ...agents.cascade import Cascade
from ...agents.dband import DBand
from ...agents.declarations import Declaration, declared
from ...agents.drand import Drand
from ...agents.serena.choice import AnySerena
from ...agents.serena.oserena import Oserena
from ...agents.vcm import Vcm
from ...files.errors import InputError, unknown
from .programs import Script, checked, read_script

PROTOCOLS: dict[str, Declaration] = {
    "serena": declared(AnySerena),
    "dband": declared(DBand),
    "vcm": declared(Vcm),
    "oserena": declared(Oserena),
    "drand": declared(Drand),
    "beacon": declared(Beacon),
    "cascade": declared(Cascade),
}
DEFAULT = next(iter(PROTOCOLS))
VARIANTS = {"serena": ({"priority": "peel"},)}
"""Settings that `compare` shows beside a protocol's defaults."""

SPELLINGS = ("priority", "refine", "bands")
"""Parameters that also have a flag, a keyword, a key in a result's `parameters` and a field of `Params`."""


class Found(NamedTuple):
    method: str
    declaration: Declaration
    script: Script | None = None


def find_protocol(protocol: str | type[Agent] | Script, folder: Path | None = None) -> Found:
    """A built-in name, an `Agent` class, `FILE.py:Class` or `package.module:Class`; see `read_script` for `folder`."""
    if isinstance(protocol, str):
        if protocol in PROTOCOLS:
            return Found(protocol, PROTOCOLS[protocol])
        if protocol.endswith(".py"):
            raise InputError(f"--protocol {protocol} needs the name of a class, as in {protocol}:MyAgent")
        if not protocol.rpartition(":")[0]:
            raise unknown("protocol", protocol, [*PROTOCOLS, "FILE.py:Class", "package.module:Class"])
        protocol = read_script(protocol, folder)
    script = protocol if isinstance(protocol, Script) else None
    agent = script.load() if script else checked(protocol)
    return Found(agent.__name__, declared(agent), script)
