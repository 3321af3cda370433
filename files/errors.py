"""The one error for input that is at fault, and the log that carries warnings about it."""

import inspect
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

log = logging.getLogger("slotweave")

_Function = TypeVar("_Function", bound=Callable[..., Any])
_in_python = ContextVar("in_python", default=False)
_commands: list[None] = []
"""One entry for each command that is running. It is no context variable, because a command's threads count too."""
_PROSE = (
    "a|and|applies|as|can|cannot|chooses|decides|does|for|gives|has|if|in|instead|is|means|must|names|needs|of|on|only"
    "|or|overrides|sets|takes|that|the|to|was|with|would"
)
"""Words after a flag that are not its value."""
_FLAG = re.compile(
    rf"""(?P<verbatim>"[^"\n]*"|\bslotweave\ [a-z]+\ [^`\n]*)
    | (?<![\w/.-])--(?:
        (?P<choice>format|mac|method|priority|protocol|rule|traffic|transport|tree)
        \ (?!(?:{_PROSE})\b)(?P<word>[a-z][\w-]*)
      | (?P<flag>[a-z]+(?:-[a-z]+)*)(?:\ (?P<number>-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?)(?![\w:]))? )""",
    re.X,
)


class InputError(ValueError):
    """A file, an option or a combination of them cannot be used. The message names the cause."""


class Inapplicable(InputError):
    """A flag has no meaning for this input."""

    def __init__(self, message: str, keyword: str = "") -> None:
        super().__init__(message)
        self.keyword = keyword


def inapplicable(keyword: str, what: str) -> Inapplicable:
    return Inapplicable(f"{flag_of(keyword)} does not apply to {what}", keyword)


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices."""
    import difflib

    names = list(choices)
    close = difflib.get_close_matches(str(given), names, n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    return InputError(f'unknown {what} "{given}": choose from {", ".join(names)}.{hint}')


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


class in_python_words:
    """A block or a decorator for what Python calls: its errors and warnings say `min_pdr=`, not `--min-pdr`."""

    def __enter__(self) -> None:
        self._token = _in_python.set(True)

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        _in_python.reset(self._token)
        if isinstance(error, InputError) and not _commands:
            error.args = (_as_keywords(str(error)),)

    def __call__(self, function: _Function) -> _Function:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            with in_python_words():
                return function(*arguments, **keywords)

        @wraps(function)
        async def call_and_wait(*arguments: Any, **keywords: Any) -> Any:
            with in_python_words():
                return await function(*arguments, **keywords)

        return cast(_Function, call_and_wait if inspect.iscoroutinefunction(function) else call)


@contextmanager
def in_command_words() -> Iterator[None]:
    """A block or a decorator under which flags stay flags, whatever it calls."""
    _commands.append(None)
    try:
        yield
    finally:
        _commands.pop()


def _as_keywords(text: str) -> str:
    def keyword(found: re.Match[str]) -> str:
        if found["verbatim"]:
            return found[0]
        if found["choice"]:
            return f'{found["choice"]}="{found["word"]}"'
        name = "params" if found["flag"] == "param" else found["flag"].replace("-", "_")
        return f"{name}={found['number'] or ''}"

    return _FLAG.sub(keyword, text)


def _reword(record: logging.LogRecord) -> bool:
    if _in_python.get() and not _commands:
        record.msg, record.args = _as_keywords(record.getMessage()), None
    return True


log.addFilter(_reword)
