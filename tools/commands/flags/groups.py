"""Flags that belong together are stated once, as a frozen dataclass, and `--help` shows them under one heading.

A command takes a whole group by annotating one parameter with its class. It is then called with an instance.
"""

import inspect
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, fields
from functools import wraps
from typing import Annotated, Any, ClassVar, get_args, get_origin

import typer


def option(name: str, metavar: str | None, text: str, heading: str | None = None) -> Any:
    """A flag. One that belongs to no group may still be shown under a group's `heading`."""
    return typer.Option(name, metavar=metavar, help=text, show_default=False, rich_help_panel=heading)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


@dataclass(frozen=True)
class Group:
    """Each field is a flag, and is None or False where the user did not give it."""

    heading: ClassVar[str]

    @property
    def given(self) -> dict[str, Any]:
        """The flags that the user gave, by the name of their Python keyword."""
        values = {field.name: (getattr(self, field.name), field.default) for field in fields(self)}
        return {name: value for name, (value, default) in values.items() if value is not default and value != []}


class Without:
    """`Annotated[Rules, Without("hops")]` takes a group without some of its flags."""

    def __init__(self, *names: str) -> None:
        self.names = names


def spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer wants it, with one parameter for each flag."""
    flat: list[inspect.Parameter] = []
    groups: dict[str, tuple[type[Group], list[str]]] = {}
    for parameter in inspect.signature(command).parameters.values():
        kind, *notes = get_args(hint) if get_origin(hint := parameter.annotation) is Annotated else (hint,)
        if isinstance(kind, type) and issubclass(kind, Group):
            members = list(_members(kind, [name for note in notes for name in note.names]))
            groups[parameter.name] = kind, [member.name for member in members]
            flat += members
        else:
            flat.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @wraps(command)
    def gather(**values: Any) -> None:
        whole = {key: kind(**{name: values.pop(name) for name in names}) for key, (kind, names) in groups.items()}
        command(**values, **whole)

    gather.__dict__["__signature__"] = inspect.Signature(flat)
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather


def _members(group: type[Group], left_out: list[str]) -> Iterator[inspect.Parameter]:
    for member in inspect.signature(group).parameters.values():
        if member.name not in left_out:
            kind, flag = map(copy, get_args(member.annotation))
            flag.rich_help_panel = group.heading
            yield member.replace(kind=member.KEYWORD_ONLY, annotation=Annotated[kind, flag])
