"""What the names in a table's header mean, in the vocabulary of whoever reads the table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

UNIT = re.compile(r"\s?[(\[]([^()\[\]]{0,20})[)\]]|\s?(%)")


class Column(NamedTuple):
    at: int
    rank: int
    unit: str


@dataclass(frozen=True)
class Vocabulary:
    names: Sequence[tuple[str, str]]
    """A role, and a pattern for its names in lower case without punctuation. For one role, the earlier entry wins."""
    numeric: Sequence[str]
    """The roles of columns that hold numbers. One of them makes a line a header, if numbers stand below it."""
    pairs: Sequence[tuple[str, str]]
    """The roles that make a line a header when both are there."""
    key: str
    """The role of the column that names each row."""

    def columns_of(self, names: Sequence[str]) -> dict[str, list[Column]]:
        """The columns that could play each role, best first."""
        found: dict[str, list[Column]] = {}
        for at, name in enumerate(names[:200]):
            name = name[:100].casefold()
            word, marked = re.sub(r"[\W_]", "", UNIT.sub("", name)), UNIT.search(name)
            for rank, (role, pattern) in enumerate(self.names):
                if match := re.fullmatch(pattern, word):
                    unit = (marked[1] or marked[2] if marked else match.groupdict().get("unit")) or ""
                    found.setdefault(role, []).append(Column(at, rank, re.sub("met(er|re)s?", "m", unit.strip())))
                    break
        return {role: sorted(columns, key=lambda column: column.rank) for role, columns in found.items()}

    def has_pair(self, roles: dict[str, list[Column]]) -> bool:
        return any(a in roles and b in roles for a, b in self.pairs)
