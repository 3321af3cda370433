"""The table of built-in protocols, and the loading of users' own."""

import inspect
import linecache
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ...agents import Agent, Params
from ...agents.dband import DBand
from ...agents.drand import Drand
from ...agents.flood import flooded
from ...agents.oserena import Oserena
from ...agents.ranks import BY_POSITION
from ...agents.refine import RefiningSerena
from ...agents.repair import RepairingSerena
from ...agents.serena import Serena
from ...agents.vcm import Vcm
from ...files.errors import InputError, unknown


def _serena(params: Params, links_change: bool) -> type[Agent]:
    if params.refine or params.priority == "peel":
        return RefiningSerena
    local = params.priority in ("degree", "random", "id", *BY_POSITION)
    return RepairingSerena if links_change and local and params.rule == "strict" else Serena


@dataclass(frozen=True)
class Protocol:
    agent: Callable[[Params, bool], type[Agent]]
    """Picks the class, given the parameters and whether links will change."""
    rules: tuple[str, ...]
    """The first is the default."""
    options: tuple[str, ...] = ()
    """Which of hops, priority, refine and bands it takes."""
    on_grid: bool = False


PROTOCOLS = {
    "serena": Protocol(_serena, ("strict", "strategic", "pseudo"), ("hops", "priority", "refine")),
    "dband": Protocol(lambda *_: DBand, ("pseudo",), ("bands",)),
    "vcm": Protocol(lambda *_: Vcm, ("strict",), ("hops",), on_grid=True),
    "oserena": Protocol(lambda *_: Oserena, ("strict", "strategic"), ("hops", "priority")),
    "drand": Protocol(lambda *_: Drand, ("strict",)),
}


class Script(NamedTuple):
    """A user's protocol file, as text, so that it can travel to other hosts."""

    path: str
    text: str
    class_name: str

    def load(self) -> type[Agent]:
        module = ModuleType(f"slotweave_protocol_{Path(self.path).stem}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module
        linecache.cache[self.path] = (len(self.text), None, self.text.splitlines(keepends=True), self.path)
        if (folder := str(Path(self.path).resolve().parent)) not in sys.path:
            sys.path.append(folder)
        try:
            exec(compile(self.text, self.path, "exec"), module.__dict__)
        except (Exception, SystemExit) as error:
            own = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.path]
            line = own[-1] if own else getattr(error, "lineno", 1)
            raise InputError(f"{self.path} line {line}: {type(error).__name__}: {error}") from error
        if not hasattr(module, self.class_name):
            defined = [name for name, value in vars(module).items() if _is_agent(value)]
            raise InputError(
                f'{self.path} has no class "{self.class_name}"; its agents: {", ".join(defined) or "none"}'
            )
        return _checked(getattr(module, self.class_name))


class Program(NamedTuple):
    """What every node runs, in a form that can be sent to a shard."""

    source: type[Agent] | Script
    floods: bool = False

    def load(self) -> type[Agent]:
        agent = self.source.load() if isinstance(self.source, Script) else self.source
        return flooded(agent) if self.floods else agent


def find_protocol(protocol: str | type[Agent]) -> tuple[str, Protocol, Script | None]:
    """The name and description of a built-in protocol, an `Agent` class or `FILE.py:Class`."""
    if isinstance(protocol, str) and protocol in PROTOCOLS:
        return protocol, PROTOCOLS[protocol], None
    script = _read_script(protocol) if isinstance(protocol, str) else None
    agent = script.load() if script else _checked(protocol)
    return agent.__name__, Protocol(lambda *_: agent, ("strict", "strategic", "pseudo"), ("hops",)), script


def repairs(agent: type[Agent]) -> bool:
    """Whether it wants to hear of links that come and go."""
    return agent.link_up is not Agent.link_up or agent.link_down is not Agent.link_down


def _read_script(text: str) -> Script:
    if text.endswith(".py"):
        raise InputError(f"--protocol {text} needs the name of a class, as in {text}:MyAgent")
    path, _, class_name = text.rpartition(":")
    if not path:
        raise unknown("protocol", text, [*PROTOCOLS, "FILE.py:Class"])
    try:
        return Script(path, decode_source(Path(path).read_bytes()), class_name)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not Python source in UTF-8") from None


def _is_agent(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Agent) and value is not Agent


def _checked(agent: Any) -> type[Agent]:
    if not _is_agent(agent):
        raise InputError(f"the protocol {agent!r} is not a subclass of slotweave.agents.Agent")
    for handler in ("start", "receive", "wake", "flush", "link_up", "link_down"):
        if inspect.iscoroutinefunction(getattr(agent, handler)):
            raise InputError(f"{agent.__name__}.{handler} must be a plain method, not async: the emulator drives it")
    messages = agent.messages
    if not isinstance(messages, tuple | list) or not all(
        isinstance(m, type) and hasattr(m, "_fields") for m in messages
    ):
        raise InputError(f"{agent.__name__}.messages must be a tuple of NamedTuple classes, such as (Claim,)")
    return agent
