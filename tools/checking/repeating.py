"""Word the command that shows a failure again, and find the code that such a command names."""

import inspect
import os
import runpy
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...emulator.setup.protocols import SPELLINGS
from ...emulator.setup.values import as_text
from ...files.errors import InputError, flag_of
from .cases import Case


def repeat_of(protocol: Any, options: Mapping[str, Any], expect: Any, case: Case) -> str:
    """A call in Python, where the protocol or the expectation is in no file that a command could load."""
    named, expected = _name_of(protocol), expect and _name_of(expect)
    if not named or (expect and not expected):
        keywords = {**options, **({"expect": expect} if expect else {}), "case": str(case)}
        return f"check({', '.join([_as_code(protocol), *(f'{k}={_as_code(v)}' for k, v in keywords.items())])})"
    words = ["slotweave", "check", named]
    params = {name: options[name] for name in SPELLINGS if name in options} | dict(options.get("params", {}))
    for name, value in options.items():
        if name not in ("params", *SPELLINGS):
            text = ":".join(map(str, value)) if isinstance(value, tuple | list) else str(value)
            words += [flag_of(name)] if value is True else [flag_of(name), text]
    words += [word for name, value in params.items() for word in ("--param", f"{name}={as_text(value)}")]
    return shlex.join([*words, *(["--expect", expected] if expected else []), "--case", str(case)])


def find_expectation(text: str) -> Callable[..., object]:
    path, _, name = text.rpartition(":")
    if not Path(path).is_file():
        raise InputError(f'--expect is FILE.py:function, with a file that exists; not "{text}"')
    try:
        function = runpy.run_path(path).get(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: {type(error).__name__}: {error}") from error
    if not callable(function):
        raise InputError(f'{path} has no function "{name}"')
    return function


def _name_of(thing: Any) -> str | None:
    """`FILE.py:name`. Not for the main script, which would run its check again on being loaded."""
    if isinstance(thing, str):
        return thing
    module, name = inspect.getmodule(thing), getattr(thing, "__name__", "")
    if module is None or module.__name__ == "__main__" or getattr(module, name, None) is not thing:
        return None
    if module.__name__.startswith("slotweave.") or "__file__" not in vars(module):
        return f"{module.__name__}:{name}" if isinstance(thing, type) else None
    path = vars(module)["__file__"]
    with suppress(ValueError):
        path = Path(path).relative_to(Path.cwd())
    return f"{os.fspath(path)}:{name}"


def _as_code(value: Any) -> str:
    return getattr(value, "__name__", None) or repr(value)
