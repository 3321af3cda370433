"""What a reader is given."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...files.errors import InputError, log
from ...files.json_files import parse_json
from ...files.tables import Table
from ...files.text import TextFile
from ..columns import network_table


@dataclass(frozen=True)
class Source(TextFile):
    """A topology file with the flags it was named with. What detection has parsed, the reader finds ready."""

    range: float | None = None
    format: str | None = None
    min_pdr: float | None = None
    site: str | None = None
    min_signal: float | None = None

    @cached_property
    def table(self) -> Table:
        return network_table(self)

    @cached_property
    def json(self) -> Any:
        return parse_json(self)

    def warn(self, text: str) -> None:
        log.warning(f"{self.name}: {text}")

    def seems(self, what: str, advice: str = "save its links or its positions as a table") -> InputError:
        """The error for a file that no reader accounts for."""
        return InputError(f"{self.name} looks like {what}; {advice}")
