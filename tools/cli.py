"""The `slotweave` command: its table of subcommands, and how failures become exit statuses."""

import io
import logging
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from .terminal.console import WarningPrinter, tell, visible
from .terminal.signals import cursor_guarded

COMMANDS = ("run", "plan", "verify", "play", "topology", "vectors", "plot", "replay", "compare", "sweep", "reproduce")
"""Each names a module of `commands`, and the function in it."""

EXTRAS = {"matplotlib": "plot", "distributed": "cluster", "dask": "cluster"}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"slotweave {version('slotweave')}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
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


for _name in COMMANDS:
    app.command(_name)(getattr(import_module(f".commands.{_name}", __package__), _name))


def main() -> None:
    """Exit with 0 for complete and valid, 1 for invalid or failed, 2 for bad usage or input, 130 when interrupted."""
    logging.getLogger("slotweave").handlers[:] = [WarningPrinter()]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with cursor_guarded():
            app(prog_name="slotweave")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except MemoryError:
        tell("error: this machine ran out of memory")
        sys.exit(1)
    except ModuleNotFoundError as error:
        extra = EXTRAS.get((error.name or "").partition(".")[0])
        if extra is None:
            raise
        tell(f'error: this needs the {extra} extra. Install it with: pip install "slotweave[{extra}]"')
        sys.exit(2)
    except ValueError as error:
        from ..files.errors import InputError

        if not isinstance(error, InputError):
            raise
        tell(f"error: {visible(error)}")
        sys.exit(2)
