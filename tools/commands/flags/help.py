"""A command's `--help`: its flags under their headings, and the parameters of the protocol that is named."""

import sys
from contextlib import redirect_stdout
from typing import Any

from typer.core import TyperCommand

from ...terminal.console import visible


class GroupedHelp(TyperCommand):
    """Typer shows headings only through rich, which is slow to import and reads markup in the texts."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["arguments"] = list(args)  # --help is answered before any other flag is read
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        protocol = self.make_parser(ctx).parse_args(list(ctx.meta["arguments"]))[0].get("protocol")
        if isinstance(protocol, str):
            from ....emulator.setup.protocols import find_protocol
            from ....emulator.setup.values import parameter_lines

            with redirect_stdout(sys.stderr):
                method, declaration, _ = find_protocol(protocol)
            rows = [tuple(map(str.strip, visible(line).split("  ", 1))) for line in parameter_lines(declaration)]
            with formatter.section(f"Parameters of {visible(method)}, for --param, with their defaults"):
                formatter.write_dl(rows or [("none", "")])

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if line := parameter.get_help_record(ctx):
                plain = "Arguments" if parameter.param_type_name == "argument" else "Options"
                sections.setdefault(getattr(parameter, "rich_help_panel", None) or plain, []).append(line)
        if len(sections.get("Options", ())) == 1:  # --help alone needs no heading of its own
            sections.setdefault("Output", []).extend(sections.pop("Options"))
        for heading, lines in sections.items():
            with formatter.section(heading):
                formatter.write_dl(lines)
