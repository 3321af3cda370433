"""GML. networkx refuses the repeated labels and undeclared parallel edges that published files have."""

import html
import re
from typing import Any

from ....files.errors import InputError
from ....files.text import quoted
from ...topology import Topology
from ..draft import Draft
from ..source import Source
from .tokens import Tokens

_TOKEN = re.compile(r'(?>\s++|#.*+)*+(?:(?P<word>[^\s\[\]"]++)|(?P<string>"[^"]*+")|(?P<mark>.)|(?P<end>\Z))')
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(source: Source) -> Topology:
    tokens, draft, seen = Tokens(source, _TOKEN), Draft(source), False
    names: dict[int, str] = {}
    while tokens.kind != "end":
        if _key(tokens) != "graph":
            _value(tokens, 1)
            continue
        if seen:
            raise source.error(tokens.line, "a second graph starts here; keep one in a file")
        seen = True
        tokens.expect("[")
        while not tokens.accept("]"):
            _read_item(tokens, draft, names)
    if not seen:
        raise InputError(f'{source.name}: a GML file needs a "graph [ ... ]"')
    draft.warn_of_undeclared()
    draft.rename(names)
    return draft.finish()


def _read_item(tokens: Tokens, draft: Draft, names: dict[int, str]) -> None:
    line, key, value = tokens.line, _key(tokens), _value(tokens, 2)
    if key not in ("node", "edge"):
        draft.survey.directed |= (key, value) == ("directed", "1")
        draft.survey.describe({key: value})
        return
    wanted = ("id",) if key == "node" else ("source", "target")
    for field in wanted:
        if not isinstance(value, dict) or not isinstance(value.get(field), str):
            raise draft.source.error(line, f"this {key} needs one {field}")
    if key == "edge":
        draft.link(line, value["source"], value["target"], value)
        return
    if value.get("isgroup") == "1":  # a box that yEd draws around nodes
        return
    node, label = draft.add_described(line, value["id"], value), value.get("label")
    label = label if isinstance(label, str) else ""
    if names.setdefault(node, label) != label:
        raise draft.source.error(line, f"the id {quoted(value['id'])} is repeated with another label")


def _key(tokens: Tokens) -> str:
    if tokens.kind != "word" or not (tokens.text[0].isalpha() or tokens.text[0] == "_"):
        raise tokens.unexpected('a key or "]"')
    return tokens.take().lower()


def _value(tokens: Tokens, depth: int) -> Any:
    """Text, or a dictionary in which a repeated key has a list."""
    if tokens.kind == "word":
        return tokens.take()
    if tokens.kind == "string":
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), tokens.take()[1:-1])
    if not tokens.accept("["):
        raise tokens.unexpected("a value")
    tokens.check_depth(depth)
    record: dict[str, Any] = {}
    while not tokens.accept("]"):
        key, value = _key(tokens), _value(tokens, depth + 1)
        if key not in record:
            record[key] = value
        elif isinstance(record[key], list):
            record[key].append(value)
        else:
            record[key] = [record[key], value]
    return record
