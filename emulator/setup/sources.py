"""A user's own Python modules as text, so that they can travel to hosts that do not have the files."""

import ast
import linecache
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, resolve_name
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

_OWN = "slotweave"


class Source(NamedTuple):
    path: str
    """Of the file; of the folder, for a package that has no `__init__.py`."""
    text: str
    is_package: bool = False

    def run_in(self, module: ModuleType) -> None:
        module.__file__ = self.path
        linecache.cache[self.path] = (len(self.text), None, self.text.splitlines(keepends=True), self.path)
        exec(compile(self.text, self.path, "exec", dont_inherit=True), module.__dict__)


def gather(names: Iterable[str], own_package: str | None = None) -> dict[str, Source]:
    """These modules and all that they import, by name. Installed libraries are left out, apart from `own_package`."""
    sources: dict[str, Source] = {}
    pending, specs = list(names), {}
    while pending:
        name = pending.pop()
        top = name.partition(".")[0]
        if name in sources or top in (_OWN, "__main__") or top in sys.stdlib_module_names:
            continue
        if top not in specs:
            specs[top] = _spec(top)
        if (root := _source(specs[top])) is None or (top != own_package and _is_installed(root.path)):
            continue
        if source := _source(_spec(name)):
            sources[name] = source
            package = name if source.is_package else name.rpartition(".")[0]
            pending += [*filter(None, [name.rpartition(".")[0]]), *imported_by(source.text, package)]
    return dict(sorted(sources.items()))


@lru_cache(maxsize=256)
def imported_by(text: str, package: str = "") -> tuple[str, ...]:
    """Every module that the text may import, inside functions too."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return ()  # running it will say where
    return tuple(name for node in ast.walk(tree) for name in _named_in(node, package))


def _named_in(node: ast.AST, package: str) -> Iterator[str]:
    with suppress(ImportError):
        match node:
            case ast.Import(names=aliases):
                yield from (alias.name for alias in aliases)
            case ast.ImportFrom(module=module, names=aliases, level=level):
                base = resolve_name("." * level + (module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in aliases))
            case ast.Call(
                func=ast.Name(id="import_module" | "__import__") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(name)), *_],
            ):
                yield resolve_name(name, package)


def _spec(name: str) -> ModuleSpec | None:
    """Where a module lies on this machine, found without running it or its packages."""
    package, path = name.rpartition(".")[0], None
    if package:
        if not (outer := _spec(package)) or outer.submodule_search_locations is None:
            return None
        path = list(outer.submodule_search_locations)
    for finder in sys.meta_path:
        with suppress(ImportError, ValueError, AttributeError, KeyError):
            if finder is not _carried and (spec := finder.find_spec(name, path)):
                return spec
    folders = [str(folder) for each in path or () if (folder := Path(each, name.rpartition(".")[2])).is_dir()]
    return _package_spec(ModuleSpec(name, None), folders) if folders else None


def _package_spec(spec: ModuleSpec, folders: list[str]) -> ModuleSpec:
    spec.submodule_search_locations = folders
    return spec


def _source(spec: ModuleSpec | None) -> Source | None:
    if spec is None:
        return None
    folders = spec.submodule_search_locations
    if spec.origin is None:
        return Source(next(iter(folders)), "", True) if folders else None
    with suppress(OSError, SyntaxError, UnicodeError):
        if spec.origin.endswith(".py"):
            return Source(spec.origin, decode_source(Path(spec.origin).read_bytes()), folders is not None)
    return None


@cache
def _libraries() -> tuple[Path, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return tuple(Path(folder) for folder in folders if Path(folder) != Path(sys.prefix))


def _is_installed(path: str) -> bool:
    file = Path(path)
    return not {"site-packages", "dist-packages"}.isdisjoint(file.parts) or any(map(file.is_relative_to, _libraries()))


class _Carried(MetaPathFinder, Loader):
    """Imports modules from the text that came with a protocol."""

    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}

    def find_spec(self, fullname: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if (source := self.sources.get(fullname)) is None:
            return None
        spec, place = ModuleSpec(fullname, self, origin=source.path, loader_state=source), Path(source.path)
        folder = place.parent if place.suffix == ".py" else place
        return _package_spec(spec, [str(folder)]) if source.is_package else spec

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        module.__spec__.loader_state.run_in(module)

    def get_code(self, name: str) -> object:
        """For `python -m` and `runpy`."""
        return compile(self.sources[name].text, self.sources[name].path, "exec", dont_inherit=True)


_carried = _Carried()


def install(sources: Mapping[str, Source]) -> None:
    """Have `import` find these modules. Copies from an earlier protocol go, as a worker outlives many runs.

    A module that the user's own program imported from the same file stays, with whatever was set on it.
    """
    if any(_is_stale(sys.modules[name], source) for name, source in sources.items() if name in sys.modules):
        for name in sources:
            if getattr(getattr(sys.modules.get(name), "__spec__", None), "loader", None) is _carried:
                del sys.modules[name]
    _carried.sources = dict(sources)
    if sources and _carried not in sys.meta_path:
        sys.meta_path.insert(0, _carried)


def _is_stale(module: ModuleType, source: Source) -> bool:
    spec = getattr(module, "__spec__", None)
    return spec is not None and spec.loader is _carried and spec.loader_state != source
