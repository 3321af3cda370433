"""Turn what a user gives into the values that a protocol declares, by their declared types."""

import math
import sys
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from ...agents import Agent
from ...agents.declarations import Declaration, Parameter
from ...files.errors import Inapplicable, InputError, unknown

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_NOUNS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


class ParameterError(InputError):
    """Its text has several lines: the cause, then the protocol's parameters."""


class Kind(NamedTuple):
    """The values that one attribute may hold."""

    type: Any
    """bool, int, float or str. Anything else is taken as it comes."""
    optional: bool = False
    least: float | None = None
    most: float | None = None
    choices: Sequence[Any] | None = None

    def __str__(self) -> str:
        if self.choices is not None:
            return f"one of {', '.join(map(as_text, self.choices))}"
        least = "" if self.least is None else f" {'of at least' if self.most is None else 'from'} {self.least:,}"
        most = "" if self.most is None else f" {'of at most' if self.least is None else 'to'} {self.most:,}"
        return _NOUNS[self.type] + least + most

    def convert(self, value: Any) -> Any:
        """Raises `ValueError` for a value that does not fit. Nothing is rounded or cut to make it fit."""
        if self.optional and (value is None or (isinstance(value, str) and value.lower() == "none")):
            return value if self.choices and value in self.choices else None
        if self.type not in _NOUNS:
            return value
        value = _as_type(self.type, value.item() if isinstance(value, np.generic) else value)
        too_low, too_high = self.least is not None and value < self.least, self.most is not None and value > self.most
        if too_low or too_high or (self.choices is not None and value not in self.choices):
            raise ValueError
        return value


def _as_type(wanted: type, value: Any) -> Any:
    if wanted is bool:
        if (truth := _TRUTHS.get(str(value).strip().lower())) is None:
            raise ValueError
        return truth
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError
    if wanted is str:
        return as_text(value)
    if wanted is int and (isinstance(value, Integral) or str(value).strip().lstrip("+-").isdecimal()):
        return int(str(value))
    if not math.isfinite(number := float(str(value))) or (wanted is int and not number.is_integer()):
        raise ValueError
    return wanted(number)


def as_text(value: Any) -> str:
    """As it is typed on the command line."""
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def kind_of(agent: type[Agent], name: str, declared: Parameter | None = None) -> Kind:
    """From the attribute's annotation, or else from its default."""
    hint, default = _annotation(agent, name), None if declared is None else declared.default
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    types = [member for member in members if member not in (NoneType, None, Any)]
    wanted = float if set(types) == {int, float} else types[0] if len(types) == 1 else tuple(types) or type(default)
    choices = None if declared is None else declared.choices
    if get_origin(wanted) is Literal:
        choices, wanted = choices or get_args(wanted), type(get_args(wanted)[0])
    if declared is None:
        return Kind(wanted, NoneType in members or not types, choices=choices)
    if wanted not in _NOUNS:
        raise InputError(f"{agent.__name__}.{name}: annotate a parameter as bool, int, float, str or a Literal")
    return Kind(wanted, NoneType in members or default is None, declared.least, declared.most, choices)


def _annotation(agent: type[Agent], name: str) -> Any:
    for base in agent.__mro__:
        if (hint := vars(base).get("__annotations__", getattr(base, "__annotations__", {})).get(name)) is not None:
            names = {"Literal": Literal} | getattr(sys.modules.get(base.__module__), "__dict__", {})
            try:
                return get_type_hints(SimpleNamespace(__annotations__={name: hint}), names)[name]
            except (NameError, SyntaxError, TypeError, AttributeError):
                return None
    return None


def parameter_lines(declaration: Declaration) -> list[str]:
    """One line of help for each parameter."""
    heads = {name: f"{name}={as_text(each.default)}" for name, each in declaration.parameters.items()}
    width = max(map(len, heads.values()), default=0)
    return [
        f"{heads[name]:{width}}  {each.help.rstrip('.')} ({kind_of(declaration.agent, name, each)})"
        for name, each in declaration.parameters.items()
    ]


def parameter_values(
    method: str, declaration: Declaration, given: Mapping[str, Any], spelled: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """Every parameter's value. `spelled` are those that were given by a flag of their own."""
    parameters, spelled = declaration.parameters, spelled or {}

    def refusal(cause: object) -> InputError:
        lines = [f"  {line}" for line in parameter_lines(declaration)]
        heading = f"The parameters of {method}:" if lines else f"{method} declares no parameters."
        return ParameterError("\n".join([str(cause).replace("\n", "\\n"), heading, *lines]))

    for name in sorted(spelled.keys() - parameters.keys()):
        raise Inapplicable(f"--{name} does not apply to {method}", name)
    for name in given:
        if name not in parameters:
            raise refusal(unknown("parameter", name, parameters) if parameters else f'unknown parameter "{name}"')
    values = {}
    for name, declared in parameters.items():
        kind, value = kind_of(declaration.agent, name, declared), {**given, **spelled}.get(name, declared.default)
        try:
            values[name] = kind.convert(value)
        except (ValueError, OverflowError):
            subject = f"--{name}" if name in spelled else f"the {'parameter' if name in given else 'default of'} {name}"
            if kind.choices is not None:
                raise refusal(unknown(subject.removeprefix("the "), value, map(as_text, kind.choices))) from None
            raise refusal(f"{subject} must be {kind}, not {value!r:.60}") from None
    return values
