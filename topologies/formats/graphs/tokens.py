"""A stream of tokens with one of lookahead, for the parsers of DOT and GML."""

import re

from ....files.errors import InputError
from ....files.limits import MAX_DEPTH, TOO_DEEP
from ....files.text import TextFile, quoted


class Tokens:
    """`pattern` skips blanks and comments, then matches one named group, the token's `kind`. `end` is the last."""

    def __init__(self, file: TextFile, pattern: re.Pattern[str]) -> None:
        self.file, self._pattern = file, pattern
        self.kind = self.text = ""
        self.start = self._counted = 0
        self._line = 1
        self.resume(0)

    def resume(self, offset: int) -> None:
        """Go on with the token at that offset."""
        found = self._pattern.match(self.file.text, offset)
        assert found and found.lastgroup
        self.kind = kind = found.lastgroup
        self.text = found[kind]
        self.start, self._end = found.span(kind)

    def take(self) -> str:
        text = self.text
        self.resume(self._end)
        return text

    def accept(self, mark: str) -> bool:
        return self.text == mark and bool(self.take())

    def expect(self, mark: str) -> None:
        if not self.accept(mark):
            raise self.unexpected(f'"{mark}"')

    @property
    def line(self) -> int:
        self._line += self.file.text.count("\n", self._counted, self.start)
        self._counted = self.start
        return self._line

    def unexpected(self, wanted: str) -> InputError:
        if self.text == '"':
            return self.file.error(self.line, "a quote is not closed")
        found = "the end of the file" if self.kind == "end" else quoted(self.text)
        return self.file.error(self.line, f"expected {wanted}, not {found}")

    def check_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self.file.error(self.line, TOO_DEEP)
