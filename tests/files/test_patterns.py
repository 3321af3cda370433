"""Before Python 3.11.5, a possessive repeat of a group keeps what its last, failed try consumed.

An atomic group gives that back, so `(?>ab)*+` is right on every version, and `(?:ab)*+` is not.
"""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_PIECE = re.compile(r"\\.|\[(?:\\.|[^\]\\])+\]|\(\?>|\(|\)(?:[*+?]|\{[\d,]+\})\+|\)")


def unsafe_repeats(pattern):
    opened, count = [], 0
    for piece in _PIECE.findall(pattern):
        if piece[0] == "(":
            opened.append(piece)
        elif piece[0] == ")" and opened:
            count += opened.pop() == "(" and len(piece) > 1
    return count


@pytest.mark.parametrize(("pattern", "count"), [("(?:a(b)|[)])*+", 1), ("(?>a(?:b))++", 0), (r"(a\)*+)[ab]++", 0)])
def test_an_unsafe_repeat_is_told_from_a_safe_one(pattern, count):
    assert unsafe_repeats(pattern) == count


def test_no_pattern_repeats_a_plain_group_possessively():
    sources = [path for folder in ROOT.glob("*/__init__.py") for path in folder.parent.rglob("*.py")]
    texts = [text for path in sources if re.search(r"\)[*+?]\+", text := path.read_text(encoding="utf-8"))]
    nodes = [node for text in texts for node in ast.walk(ast.parse(text))]
    strings = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    strings += [ast.unparse(node).replace("\\\\", "\\") for node in nodes if isinstance(node, ast.JoinedStr)]
    assert strings
    assert list(filter(unsafe_repeats, strings)) == []
