"""A function as a click command, with its flags under their headings in `--help`."""

import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from types import NoneType, UnionType
from typing import Annotated, Any, get_args, get_origin

import click

from ...terminal.console import visible
from .groups import Flag, Group


class Command(click.Command):
    def __init__(self, function: Callable[..., None]) -> None:
        super().__init__(function.__name__, callback=self._call, help=inspect.getdoc(function))
        self._function = function
        self._flags: dict[str, Flag] = {}
        self._groups: dict[str, tuple[type[Group], list[str]]] = {}
        self._typed: list[str] = []
        for parameter in inspect.signature(function).parameters.values():
            kind, *notes = get_args(hint) if get_origin(hint := parameter.annotation) is Annotated else (hint,)
            if isinstance(kind, type) and issubclass(kind, Group):
                self._add_group(parameter.name, kind, [name for note in notes for name in note.names])
            else:
                self._add(parameter)

    def _add_group(self, name: str, group: type[Group], left_out: list[str]) -> None:
        members = [member for member in inspect.signature(group).parameters.values() if member.name not in left_out]
        self._groups[name] = group, [member.name for member in members]
        for member in members:
            self._add(member, group.heading)

    def _add(self, parameter: inspect.Parameter, heading: str | None = None) -> None:
        kind, flag = get_args(parameter.annotation)
        if isinstance(kind, UnionType):
            (kind,) = set(get_args(kind)) - {NoneType}
        many, required = get_origin(kind) is list, parameter.default is parameter.empty
        traits: dict[str, Any] = {"is_flag": True} if kind is bool else {"type": get_args(kind)[0] if many else kind}
        traits |= {"required": True} if required else {"required": False, "default": parameter.default}
        self._flags[parameter.name] = flag._replace(heading=heading or flag.heading)
        if flag.spelling is None:
            self.params.append(click.Argument([parameter.name], metavar=flag.metavar, **traits))
        else:
            traits |= {"multiple": many, "metavar": flag.metavar, "help": flag.text}
            self.params.append(click.Option([flag.spelling, parameter.name], **traits))

    def _call(self, **values: Any) -> None:
        values = {name: (list(value) or None) if isinstance(value, tuple) else value for name, value in values.items()}
        for key, (group, names) in self._groups.items():
            values[key] = group(**{name: values.pop(name) for name in names})
        self._function(**values)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        self._typed = list(args)  # --help is answered before any other flag is read
        return super().parse_args(ctx, args)

    def format_arguments(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """They are among the options."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            flag = self._flags.get(parameter.name or "", Flag("--help", None, "", "Output"))
            line = parameter.get_help_record(ctx) if flag.spelling else (str(flag.metavar), flag.text)
            sections.setdefault(flag.heading, []).extend(filter(None, [line]))
        for heading, lines in sections.items():
            with formatter.section(heading):
                formatter.write_dl(lines)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The parameters of the protocol that is named."""
        protocol = self.make_parser(ctx).parse_args(list(self._typed))[0].get("protocol")
        if not isinstance(protocol, str):
            return
        from ....emulator.setup.protocols import find_protocol
        from ....emulator.setup.values import parameter_lines

        with redirect_stdout(sys.stderr):
            method, declaration, _ = find_protocol(protocol)
        lines = [visible(line).partition("  ") for line in parameter_lines(declaration)]
        with formatter.section(f"Parameters of {visible(method)}, for --param, with their defaults"):
            formatter.write_dl([(head, text.strip()) for head, _, text in lines] or [("none", "")])
