"""Rows as programs print them, `a -> b`, `(a, b)` and `(0, 0) (0, 1)`, rewritten line for line as a plain table."""

import re
from dataclasses import replace

from ..source import Source

ARROW = r"[ \t]*+(?:<?[-=]{1,2}>|<--?|--|[→↔])[ \t]*+|[ \t]++-[ \t]++"
_PART = r"""(?:[-+.\w]++|'[^'\n]*+'|"[^"\n]*+")"""
_TUPLE = rf"\({_PART}(?:, ?{_PART})+\)"
_END = rf"""(?:{_TUPLE}|"[^"\n]*+"|'[^'\n]*+'|[^\s,;"'()\[\]]+?)"""
_REST = r"(?:[ \t,;:]++(?P<rest>[-+.\d][-+.\deE]*+%?|\{.*\}))?[ \t,;]*+(?:#.*+)?"

_ARROWS = rf"[ \t]*+(?P<a>{_END})(?:{ARROW})(?P<b>{_END}){_REST}"
_BRACKETS = rf"[ \t]*+(?:\(|\[(?!\())(?P<a>{_END}), *+(?P<b>{_END})(?:, *+(?P<rest>[^()\n]*?))?[)\]],?[ \t]*+"
_TUPLE_NODES = rf"(?m)\{{.*\}}|\"[^\"\n]*+\"|(?<![^\s,;])(?P<node>{_TUPLE})(?![^\s,;])"
_ROW = re.compile(r"^(?![ \t]*+(?:[#%]|//|$)).{1,2000}$", re.M)


def has_arrows(source: Source) -> bool:
    """`a--b 3` is no arrow with a weight: it links a label that has dashes."""
    row = _first_row(source)
    link = re.search(r"[→↔]|[-=]>|<-|--| - ", row) and re.fullmatch(_ARROWS, row)
    return bool(link and not (link["rest"] and re.match(r"\s*+\S+--[^\s>]", row)))


def plain(source: Source) -> Source:
    """The same source, unless it is in one of the notations. A row that is not stays, for the table to refuse."""
    if has_arrows(source):
        return _rewritten(source, _ARROWS)
    start = source.text[: 1 << 15]
    if "(" not in start and "[" not in start:
        return source
    if re.fullmatch(_BRACKETS, _first_row(source)):
        return _rewritten(source, _BRACKETS)
    if re.search(rf"(?m)^(?:[^\s#%,;]++ )?{_TUPLE}[ \t,;]", start):
        text = re.sub(_TUPLE_NODES, lambda found: _cell(found[0]) if found["node"] else found[0], source.text)
        return replace(source, text=text)
    return source


def label_from(text: str) -> str:
    """A tuple is written as networkx nodes are elsewhere: `(3, 4)` is `3,4`."""
    if text.startswith("("):
        return ",".join(part.strip().strip("'\"") for part in text[1:-1].split(","))
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text


def _first_row(source: Source) -> str:
    row = _ROW.search(source.text[: 1 << 18])
    return row[0] if row else ""


def _rewritten(source: Source, pattern: str) -> Source:
    notation = re.compile(pattern)

    def in_cells(row: re.Match[str]) -> str:
        link = notation.fullmatch(row[0])
        if link is None:
            return row[0]
        rest = link["rest"] or ""
        return " ".join((_cell(link["a"]), _cell(link["b"]), rest if "{" in rest else rest.replace(",", " ")))

    return replace(source, text=_ROW.sub(in_cells, source.text))


def _cell(text: str) -> str:
    return '"' + label_from(text).replace('"', '""') + '"'
