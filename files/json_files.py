"""Parse JSON within the limits, without losing a repeated key."""

import json
import re
from typing import Any

import numpy as np

from .errors import InputError
from .limits import MAX_DEPTH, TOO_DEEP
from .text import TextFile, quoted

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b'"[{]}', b"\x00\x01\x01\xff\xff")


def parse_json(file: TextFile, repeats: list[str] | None = None) -> Any:
    """A key that an object repeats is added to `repeats`. Without that list, it is an error if its values differ."""

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            seen = set()
            for key, value in pairs:
                if repeats is None and value is not found[key] and value != found[key]:
                    raise InputError(f"{file.name}: {quoted(key)} is repeated with another value")
                if repeats is not None and key in seen:
                    repeats.append(key)
                seen.add(key)
        return found

    if _depth(file.text) > MAX_DEPTH:
        raise InputError(f"{file.name}: {TOO_DEEP}")
    try:
        return json.loads(file.text, object_pairs_hook=as_object)
    except json.JSONDecodeError as error:
        raise file.error(error.lineno, f"not valid JSON at column {error.colno}: {_cause(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{file.name}: a number has thousands of digits") from None


def json_label(file: TextFile, where: str, value: Any) -> str:
    """The label for a JSON id. The list `[3, 4]` is `3,4`, as the tuple that networkx wrote it from would be."""
    if isinstance(value, str) and value and (value.isascii() or not re.search("[\ud800-\udfff]", value)):
        return value
    if type(value) is int:
        return str(value)
    if isinstance(value, float) and np.isfinite(value):
        return str(value).removesuffix(".0")
    if isinstance(value, list) and value:
        return ",".join(json_label(file, where, part) for part in value)
    raise file.error(where, "a node's id is missing" if value is None else f"{json.dumps(value)[:60]} is not a node id")


def _depth(text: str) -> int:
    """The deepest nesting, as far as 127."""
    marks = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"").translate(_STEPS, _NOT_STRUCTURE)
    steps = np.frombuffer(marks, dtype=np.int8)
    in_string = np.logical_xor.accumulate(steps == 0)
    return int(np.cumsum(steps[~in_string], dtype=np.int8).max(initial=0))


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip()[-1:], error.doc[error.pos :][:40].strip()
    if not rest:
        return "the file ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if (before == "," and rest[0] in "]}") or "trailing comma" in error.msg:
        return "a comma follows the last item"
    return f"{error.msg.removesuffix(' at').lower()} at {quoted(rest.splitlines()[0])}"
