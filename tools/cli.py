"""The `slotweave` command: its table of subcommands, and how failures become exit statuses."""

import errno
import io
import logging
import sys
from importlib import import_module

import click

from ..files.errors import InputError, in_command_words, unknown
from .commands.flags.command import Command
from .terminal.console import WarningPrinter, tell, visible
from .terminal.outlets import guard_outlets, lost_output
from .terminal.signals import cursor_guarded

COMMANDS = (
    *("run", "plan", "verify", "play", "export", "topology", "vectors"),
    *("plot", "replay", "check", "compare", "sweep", "reproduce"),
)
"""Each names a module of `commands`, and the function in it."""

EXTRAS = {"matplotlib": "plot", "distributed": "cluster", "dask": "cluster"}


class _Commands(click.Group):
    """Only the command that is asked for is imported."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Command:
        if cmd_name not in COMMANDS:
            raise unknown("command", cmd_name, COMMANDS)
        return Command(getattr(import_module(f".commands.{cmd_name}", __package__), cmd_name))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="slotweave", message="%(prog)s %(version)s", help="Print the version.")
def slotweave() -> None:
    """Emulate distributed TDMA slot scheduling, and check the schedule.

    \b
    Examples:
      slotweave run random:500,degree=10
      slotweave run motes.csv --range 8.5 --protocol dband --output slots.csv
      slotweave verify motes.csv slots.csv --range 8.5 --rule pseudo
    """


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
            slotweave(prog_name="slotweave", standalone_mode=False)
    except SystemExit as ending:
        return ending.code
    except (KeyboardInterrupt, click.Abort):
        return 130
    except click.ClickException as error:
        error.show(text := io.StringIO())
        tell(text.getvalue().rstrip())
        return 2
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
