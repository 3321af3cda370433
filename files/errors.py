"""The one error for input that is at fault, and the log that carries warnings about it."""

import difflib
import logging
from collections.abc import Iterable

log = logging.getLogger("slotweave")


class InputError(ValueError):
    """A file, an option or a combination of them cannot be used. The message names the cause."""


def unknown(what: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among the choices."""
    names = list(choices)
    close = difflib.get_close_matches(str(given), names, n=1)
    hint = f' Did you mean "{close[0]}"?' if close else ""
    return InputError(f'unknown {what} "{given}": choose from {", ".join(names)}.{hint}')
