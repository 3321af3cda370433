"""The settings of an experiment's run. They are named like the flags, and each is one cell of a results file."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from ...files.errors import flag_of

Value = str | int | float | bool
Settings = dict[str, Value]

NETWORK = {
    **{"topology": str, "range": float, "file_format": str},
    **{"min_pdr": float, "interfere_pdr": float, "min_signal": float, "site": str},
}
FOR_EITHER = {"rule": str, "hops": int, "tree": str, "root": str, "channels": int, "demand": int, "keep": str}
FOR_PROTOCOLS = {
    **{"priority": str, "refine": int, "bands": int, "params": str, "max_rounds": int, "until_stable": int},
    **{"transport": str, "clock": str, "delay": str, "loss": float, "duplicate": float, "reorder": float},
    **{"raw": bool, "events": str, "mac": str, "access": float, "discover": str},
}
FOR_PLANNERS = {"routing": str, **dict.fromkeys(("cell", "rho", "alpha", "beta", "noise", "power"), float)}

SETTINGS: dict[str, type] = {
    **{"protocol": str, "method": str},
    **(NETWORK | FOR_EITHER | FOR_PROTOCOLS | FOR_PLANNERS),
    **{"gather": bool, "seed": int},
}
"""Each with its type, in the order of the columns. `params` holds a protocol's parameters, as in `p=0.3 wait=2`."""

SINCE_FORMAT_2 = frozenset(
    {"interfere_pdr", "min_signal", "channels", "demand", "keep", "params", "until_stable", "mac", "access", "discover"}
)
"""In a row of format 1, a column of such a name is a variable or a note."""

PARAMETER = "params."
"""What starts the key of a parameter wherever its own name may be taken."""


def as_text(value: Value | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def joined(params: Mapping[str, Any]) -> Settings:
    """The `params` setting that holds these, or nothing."""
    pairs = [f"{name}={'none' if value is None else as_text(value)}" for name, value in sorted(params.items())]
    return {"params": shlex.join(pairs)} if pairs else {}


def parted(params: Value) -> dict[str, str]:
    return {name: value for name, _, value in (pair.partition("=") for pair in shlex.split(str(params)))}


def as_flags(settings: Mapping[str, Value]) -> list[str]:
    words = []
    for name, value in settings.items():
        if name == "params":
            words += [word for pair in shlex.split(str(value)) for word in ("--param", pair)]
        elif value is not False:
            words += [flag_of(name.removeprefix("file_")), *([] if value is True else [as_text(value)])]
    return words


def name_of(given: Mapping[str, Value], shown: Iterable[str], called: Value | None = None) -> str:
    """What runs, or what it is `called`, with the `shown` settings and variables: `serena --refine 16`."""
    apart = {key: given[key] for key in shown if key in given and (called or key not in ("protocol", "method"))}
    place = ["on", str(apart.pop("topology"))] if "topology" in apart else []
    variables = [
        f"{key.removeprefix(PARAMETER)}={as_text(apart.pop(key))}" for key in list(apart) if key not in SETTINGS
    ]
    return " ".join([str(called or given.get("method") or given["protocol"]), *as_flags(apart), *place, *variables])
