"""The `slotweave` command: its table of subcommands, and how failures become exit statuses."""

import errno
import logging
import sys
from importlib import import_module
from typing import Annotated

import typer

from ..files.errors import InputError, in_command_words
from .commands.flags.groups import spread
from .commands.flags.help import GroupedHelp
from .terminal.console import WarningPrinter, tell, visible
from .terminal.outlets import guard_outlets, lost_output
from .terminal.signals import cursor_guarded

COMMANDS = (
    *("run", "plan", "verify", "play", "export", "topology", "vectors"),
    *("plot", "replay", "check", "compare", "sweep", "reproduce"),
)
"""Each names a module of `commands`, and the function in it."""

EXTRAS = {"matplotlib": "plot", "distributed": "cluster", "dask": "cluster"}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"slotweave {version('slotweave')}")
        raise typer.Exit


def slotweave(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Emulate distributed TDMA slot scheduling, and check the schedule.

    \b
    Examples:
      slotweave run random:500,degree=10
      slotweave run motes.csv --range 8.5 --protocol dband --output slots.csv
      slotweave verify motes.csv slots.csv --range 8.5 --rule pseudo
    """


def application(asked: str | None = None) -> typer.Typer:
    """With only the command that is `asked` for, if there is such a one: each takes time to set up."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})(slotweave)
    for name in [asked] if asked in COMMANDS else COMMANDS:
        command = getattr(import_module(f".commands.{name}", __package__), name)
        app.command(name, cls=GroupedHelp)(spread(command))
    return app


def main() -> None:
    """Exit with 0 for complete and valid, 1 for invalid or failed, 2 for bad usage or input, 130 when interrupted."""
    logging.getLogger("slotweave").handlers[:] = [WarningPrinter()]
    guard_outlets()
    status = _status()
    if failure := lost_output():
        tell(f"error: cannot write standard output: {failure.strerror}")
        status = status or 2
    sys.exit(status)


def _status() -> str | int | None:
    try:
        with cursor_guarded(), in_command_words():
            application(*sys.argv[1:2])(prog_name="slotweave")
    except SystemExit as ending:
        return ending.code
    except KeyboardInterrupt:
        return 130
    except MemoryError:
        tell("error: this machine ran out of memory")
        return 1
    except ModuleNotFoundError as error:
        extra = EXTRAS.get((error.name or "").partition(".")[0])
        if extra is None:
            raise
        tell(f'error: this needs the {extra} extra. Install it with: pip install "slotweave[{extra}]"')
        return 2
    except InputError as error:
        from ..emulator.setup.values import ParameterError

        tell(f"error: {error if isinstance(error, ParameterError) else visible(error)}")
        return 2
    except OSError as error:
        if error.errno not in (errno.EMFILE, errno.ENFILE):
            raise
        tell("error: too many open files; raise the limit (ulimit -n)")
        return 1
    return 0
