"""Flags, and groups of them.

A command is a function whose parameters are annotated with an `option` or an `argument`. Flags that belong together
are stated once, as a frozen dataclass; a command takes them all by annotating one parameter with that class.
"""

from dataclasses import dataclass, fields
from typing import Any, ClassVar, NamedTuple


class Flag(NamedTuple):
    spelling: str | None
    """None for an argument."""
    metavar: str | None
    text: str
    heading: str


def option(spelling: str, metavar: str | None, text: str, heading: str = "Options") -> Flag:
    """One that belongs to no group may still be shown under a group's `heading`."""
    return Flag(spelling, metavar, text, heading)


def argument(metavar: str, help: str) -> Flag:
    return Flag(None, metavar, help, "Arguments")


@dataclass(frozen=True)
class Group:
    """Each field is a flag, and is None or False where the user did not give it."""

    heading: ClassVar[str]

    @property
    def given(self) -> dict[str, Any]:
        """The flags that the user gave, by the name of their Python keyword."""
        return {
            field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not field.default
        }


class Without:
    """`Annotated[Rules, Without("hops")]` takes a group without some of its flags."""

    def __init__(self, *names: str) -> None:
        self.names = names
