"""What an export is made from, and what it makes."""

from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from ...topologies.topology import Ints
from ..playback.frame import Frame
from ..playback.periodic import Periodic
from ..rules import Rule


class Deployment(NamedTuple):
    frame: Frame
    rule: Rule
    valid: bool
    traffic: Periodic
    seed: int

    @property
    def verdict(self) -> str:
        return f"{'valid' if self.valid else 'INVALID'} ({self.rule})"


class Bundle(NamedTuple):
    files: dict[str, str]
    """Text by file name."""
    ids: Ints
    """The other software's number for each node."""
    slotframe: int
    """The length of the frame there."""
    usage: str
    """What to do with the files. `FOLDER` stands for where they are."""
    starters: tuple[str, ...] = ()
    """The files that a user may have a version of, which is then left as it is."""


def template(file: str, **values: Any) -> str:
    text = (Path(__file__).parent / "templates" / file).read_text(encoding="utf-8")
    return Template(text).substitute(values) if values else text
