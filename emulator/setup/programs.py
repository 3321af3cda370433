"""What every node runs, in a form that can be sent to a shard: a class, a file or a module, with what it imports."""

import dataclasses
import inspect
import pickle
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module, invalidate_caches
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ...agents import Agent
from ...agents.declarations import NEEDS, declared
from ...agents.flood import flooded
from ...files.errors import InputError, unknown
from .sources import Source, gather, imported_by, install

_HANDLERS = ("start", "receive", "wake", "flush", "link_up", "link_down")
_GIVEN = {name for name in (*dir(Agent), "id", "neighbors", "params") if not name.startswith("__")}


class Script(NamedTuple):
    """A user's protocol as text: `FILE.py:Class` or `package.module:Class`."""

    path: str
    """The file, or the module's name."""
    text: str | None
    """None for a module, which is among the `modules`."""
    class_name: str
    modules: Mapping[str, Source]
    """The user's own modules that it imports."""

    @property
    def texts(self) -> dict[str, str]:
        """All the source that decides what it does, by module. A file itself is under the empty name."""
        own = {} if self.text is None else {"": self.text}
        return own | {name: source.text for name, source in self.modules.items()}

    @property
    def files(self) -> list[str]:
        return [self.path] * (self.text is not None) + [source.path for source in self.modules.values()]

    def load(self) -> type[Agent]:
        install(self.modules)
        with self._blamed():
            if self.text is None:
                module = import_module(self.path)
            else:
                module = sys.modules[name] = ModuleType(name := f"slotweave_protocol_{Path(self.path).stem}")
                _search_also(Path(self.path).parent)
                Source(self.path, self.text).run_in(module)
        if not hasattr(module, self.class_name):
            defined = [name for name, value in vars(module).items() if _is_agent(value)]
            raise InputError(
                f'{self.path} has no class "{self.class_name}"; its agents: {", ".join(defined) or "none"}'
            )
        return checked(getattr(module, self.class_name))

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
            places += [(error.filename, error.lineno)] if isinstance(error, SyntaxError) else []
            path, line = next((place for place in reversed(places) if place[0] in self.files), (self.path, 1))
            raise InputError(f"{path} line {line}: {type(error).__name__}: {error}") from error


def read_script(text: str, folder: Path | None = None) -> Script:
    """`text` holds a colon. A module is also looked for in `folder`, which is by default the current one."""
    path, _, class_name = text.rpartition(":")
    invalidate_caches()
    if names_module(text) and not Path(path).is_file():
        _search_also(folder or Path())
        modules = gather([path], own_package=path.partition(".")[0])
        if path not in modules and not path.startswith("slotweave."):
            raise InputError(f"cannot read {path}: there is no such file, and no such module in Python source")
        return Script(path, None, class_name, modules)
    try:
        source = decode_source(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (SyntaxError, UnicodeError):
        raise InputError(f"{path} is not Python source in UTF-8") from None
    _search_also(Path(path).parent)
    return Script(path, source, class_name, gather(imported_by(source)))


def names_module(text: str) -> bool:
    """Whether it has the shape of `package.module:Class`, and not that of `FILE.py:Class`."""
    path = text.rpartition(":")[0]
    return all(map(str.isidentifier, path.split("."))) and not path.endswith(".py")


_searched: list[str] = []


def _search_also(folder: Path) -> None:
    """It goes last on the path, but before the folders of earlier protocols, whose modules may have the same names."""
    name = str(folder.resolve())
    if name in _searched or name not in sys.path:
        _searched[:] = [name, *(other for other in _searched if other != name)]
        sys.path[:] = [*(other for other in sys.path if other not in _searched), *_searched]


class Program(NamedTuple):
    source: type[Agent] | Script
    floods: bool = False

    @property
    def files(self) -> list[str]:
        return self.source.files if isinstance(self.source, Script) else []

    def load(self) -> type[Agent]:
        agent = self.source.load() if isinstance(self.source, Script) else self.source
        return flooded(agent) if self.floods else agent

    def __reduce__(self) -> tuple[Any, ...]:
        """A user's class goes by value, with the modules that it leans on: they may not exist at the other end."""
        module = None if isinstance(self.source, Script) else sys.modules.get(self.source.__module__)
        if module is None or module.__name__.startswith("slotweave."):
            return Program, tuple(self)
        import cloudpickle

        used = [v.__name__ if inspect.ismodule(v) else getattr(v, "__module__", None) for v in vars(module).values()]
        modules = gather(name for name in (module.__name__, *used) if isinstance(name, str))
        cloudpickle.register_pickle_by_value(module)
        try:
            return _unpacked, (modules, cloudpickle.dumps(self.source), self.floods)
        finally:
            cloudpickle.unregister_pickle_by_value(module)


def _unpacked(modules: Mapping[str, Source], data: bytes, floods: bool) -> Program:
    install(modules)
    return Program(pickle.loads(data), floods)


def repairs(agent: type[Agent]) -> bool:
    """Whether it wants to hear of links that come and go."""
    return agent.link_up is not Agent.link_up or agent.link_down is not Agent.link_down


def _is_agent(value: Any) -> bool:
    return isinstance(value, type) and issubclass(value, Agent) and not value.__module__.startswith("slotweave.agents.")


def _is_message(cls: Any) -> bool:
    if dataclasses.is_dataclass(cls):
        return isinstance(cls, type) and vars(cls).get("__dataclass_params__", cls.__dataclass_params__).frozen  # pyright: ignore
    return isinstance(cls, type) and hasattr(cls, "_fields")


def checked(agent: Any) -> type[Agent]:
    if not (isinstance(agent, type) and issubclass(agent, Agent)) or agent is Agent:
        raise InputError(f"the protocol {agent!r} is not a subclass of slotweave.agents.Agent")
    for handler in _HANDLERS:
        if inspect.iscoroutinefunction(getattr(agent, handler)):
            raise InputError(f"{agent.__name__}.{handler} must be a plain method, not async: the emulator drives it")
    if not isinstance(agent.messages, tuple | list) or not all(map(_is_message, agent.messages)):
        raise InputError(
            f"{agent.__name__}.messages must be a tuple of NamedTuple classes or frozen dataclasses, such as (Claim,)"
        )
    declaration = declared(agent)
    for name in _GIVEN.intersection([*declaration.parameters, *declaration.knowns, *declaration.measures]):
        raise InputError(f"{agent.__name__}.{name} cannot be declared: every agent has that name already")
    for need in set(declaration.traits.needs or ()).difference(NEEDS):
        raise unknown(f"need of {agent.__name__}", need, NEEDS)
    if not declaration.rules:
        raise InputError(f"{agent.__name__} declares no rule")
    return agent
