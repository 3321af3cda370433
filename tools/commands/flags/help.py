"""A command's `--help`: its flags under their headings."""

from typing import Any

from typer.core import TyperCommand


class GroupedHelp(TyperCommand):
    """Typer shows headings only through rich, which is slow to import and reads markup in the texts."""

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
